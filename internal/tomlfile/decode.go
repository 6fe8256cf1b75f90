package tomlfile

import (
	"encoding"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/suggest"
)

// Decode stores v in what target points to: a float64, int, bool, string or
// [encoding.TextUnmarshaler], or a pointer to, slice of or struct of these.
// A struct's keys are its fields' toml tags; fields whose keys are absent
// keep their values, and a key without a field is an error.
func (v Value) Decode(target any) error {
	to := reflect.ValueOf(target).Elem()
	return v.decode(to, keysOf(to.Type(), v.Key()))
}

// decode is given every key of the whole target, so that it can point a key in
// the wrong table to the right one.
func (v Value) decode(to reflect.Value, keys []string) error {
	if target, ok := to.Addr().Interface().(encoding.TextUnmarshaler); ok {
		return v.decodeText(target)
	}
	switch to.Kind() {
	case reflect.Float64:
		return store(to, v.Float)
	case reflect.Int:
		return store(to, v.Int)
	case reflect.Bool:
		return store(to, v.Bool)
	case reflect.String:
		return store(to, v.Text)
	case reflect.Pointer:
		if to.IsNil() {
			to.Set(reflect.New(to.Type().Elem()))
		}
		return v.decode(to.Elem(), keys)
	case reflect.Slice:
		return v.decodeList(to, keys)
	case reflect.Struct:
		return v.decodeTable(to, keys)
	}
	return fmt.Errorf("tomlfile: cannot decode into %s", to.Type())
}

func store[T any](to reflect.Value, get func() (T, error)) error {
	x, err := get()
	if err == nil {
		to.Set(reflect.ValueOf(x).Convert(to.Type()))
	}
	return err
}

func (v Value) decodeText(target encoding.TextUnmarshaler) error {
	text, err := v.Text()
	if err != nil {
		return err
	}
	if err := target.UnmarshalText([]byte(text)); err != nil {
		return v.Errorf("%w", err)
	}
	return nil
}

func (v Value) decodeList(to reflect.Value, keys []string) error {
	if !v.IsList() {
		return v.wrongType("a list in [brackets]")
	}
	items := v.Items()
	to.Set(reflect.MakeSlice(to.Type(), len(items), len(items)))
	for i, item := range items {
		if err := item.decode(to.Index(i), keys); err != nil {
			return err
		}
	}
	return nil
}

func (v Value) decodeTable(to reflect.Value, keys []string) error {
	if !v.IsTable() {
		return v.wrongType("a table")
	}
	fields := fieldsOf(to.Type())
	for _, entry := range v.Entries() {
		i := slices.IndexFunc(fields, func(f reflect.StructField) bool { return strings.EqualFold(f.Name, entry.Name()) })
		if i < 0 {
			return entry.Unknown(keys)
		}
		if err := entry.decode(to.FieldByIndex(fields[i].Index), keys); err != nil {
			return err
		}
	}
	return nil
}

// Unknown returns the error for a key that is not among the dotted keys. It
// names the same key in another table if there is one, or else the nearest.
func (v Value) Unknown(keys []string) error {
	if guess := suggest.NearestKey(v.Key(), keys); guess != "" {
		return v.Errorf("unknown key%s", suggest.Hint(guess))
	}
	var siblings []string
	for _, key := range keys {
		name, inTable := strings.CutPrefix(key, strings.TrimSuffix(v.Key(), v.Name()))
		if inTable && !strings.Contains(name, ".") {
			siblings = append(siblings, name)
		}
	}
	if siblings == nil {
		return v.Errorf("unknown key")
	}
	return v.Errorf("unknown key (choices: %s)", strings.Join(siblings, ", "))
}

// fieldsOf returns the fields that TOML can set, each named by its key.
func fieldsOf(t reflect.Type) []reflect.StructField {
	var fields []reflect.StructField
	for _, f := range reflect.VisibleFields(t) {
		if key, _, _ := strings.Cut(f.Tag.Get("toml"), ","); key != "" && key != "-" && f.IsExported() {
			f.Name = key
			fields = append(fields, f)
		}
	}
	return fields
}

// keysOf returns the dotted keys and tables within a type.
func keysOf(t reflect.Type, prefix string) []string {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct {
		return nil
	}
	var keys []string
	for _, f := range fieldsOf(t) {
		key := strings.TrimPrefix(prefix+"."+f.Name, ".")
		keys = append(append(keys, key), keysOf(f.Type, key)...)
	}
	return keys
}
