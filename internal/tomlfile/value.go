package tomlfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/textenc"
)

// A Value is a table, list, number, string or boolean that knows where it was
// written. All errors of its methods are bad input and name that place.
type Value struct {
	src   *source
	path  []string // the key's parts, as written
	index string   // the position within lists, such as "[2][1]", counted from 1
	table string   // within a list of tables, the place of the value's own, such as "test[2]"
	raw   any      // as the parser gave it
	bare  string   // a flag's unquoted text, which may serve as a string whatever it looks like
}

// Key returns the dotted key as it was written, such as "mpc.r1".
func (v Value) Key() string { return strings.Join(v.path, ".") }

// Name returns the last part of the key.
func (v Value) Name() string {
	if len(v.path) == 0 {
		return ""
	}
	return v.path[len(v.path)-1]
}

// Errorf returns bad input that names the value's file, line and key.
func (v Value) Errorf(format string, args ...any) error {
	if v.src == nil {
		return fault.At("", v.Key(), format, args...)
	}
	if v.mayBeGarbled() {
		format += " (" + textenc.Doubt + ")"
	}
	if v.table != "" { // The parser keeps no lines within a list of tables.
		return fault.At(v.src.name, v.place(), format, args...)
	}
	place := v.place()
	line := v.src.line(v.path)
	if leaves := v.Leaves(); line == 0 && leaves != nil { // a table that only a dotted key implies
		line = v.src.line(leaves[0].path)
	}
	if line > 0 && place != "" {
		place = fault.Line(line) + ": " + place
	} else if v.src.top == nil {
		place = v.Key() + v.index
	}
	return fault.At(v.src.name, place, format, args...)
}

func (v Value) mayBeGarbled() bool {
	return v.src != nil && v.src.guessed && !textenc.IsASCII(fmt.Sprint(v.Key(), v.raw))
}

// Warnings tells of a table whose text may have been decoded wrongly. Comments do not count.
func (v Value) Warnings() []string {
	if v.mayBeGarbled() {
		return []string{v.src.name + ": " + textenc.Doubt}
	}
	return nil
}

// place returns the key with its positions in lists, such as "test[2].cycle".
func (v Value) place() string {
	if v.table != "" {
		return v.table + "." + toml.Key{v.Name()}.String() + v.index
	}
	return toml.Key(v.path).String() + v.index
}

// child returns the entry of table v that has the given name and contents.
func (v Value) child(name string, raw any) Value {
	entry := Value{src: v.src, path: append(slices.Clip(v.path), name), raw: raw}
	if v.index != "" || v.table != "" {
		entry.table = v.place()
	}
	return entry
}

// IsTable reports whether v is a table.
func (v Value) IsTable() bool {
	_, ok := v.raw.(map[string]any)
	return ok
}

// IsList reports whether v is a list.
func (v Value) IsList() bool {
	switch v.raw.(type) {
	case []any, []map[string]any:
		return true
	}
	return false
}

// Entries returns the values of a table in the order of the file, and nil for
// anything else.
func (v Value) Entries() []Value {
	table, _ := v.raw.(map[string]any)
	var entries []Value
	rank := make(map[string]int, len(table))
	for name, raw := range table {
		entry := v.child(name, raw)
		entries = append(entries, entry)
		rank[name] = v.src.order[toml.Key(entry.path).String()]
	}
	slices.SortFunc(entries, func(a, b Value) int {
		return cmp.Or(cmp.Compare(rank[a.Name()], rank[b.Name()]), cmp.Compare(a.Name(), b.Name()))
	})
	return entries
}

// Leaves is like Entries, but replaces each table by its own leaves.
func (v Value) Leaves() []Value {
	var leaves []Value
	for _, entry := range v.Entries() {
		if entry.IsTable() {
			leaves = append(leaves, entry.Leaves()...)
		} else {
			leaves = append(leaves, entry)
		}
	}
	return leaves
}

// Find returns the value under a dotted key, in any letter case. If the key is
// absent, the value serves only to call Errorf, which then names the key and
// the line of its table.
func (v Value) Find(key string) (found Value, ok bool) {
	for name := range strings.SplitSeq(key, ".") {
		entries := v.Entries()
		i := slices.IndexFunc(entries, func(e Value) bool { return strings.EqualFold(e.Name(), name) })
		if ok = i >= 0; ok {
			v = entries[i]
		} else {
			v = v.child(name, nil)
		}
	}
	return v, ok
}

// Items returns the items of a list. Any other value is a list of itself.
func (v Value) Items() []Value {
	var items []Value
	add := func(raw any) {
		index := fmt.Sprintf("%s[%d]", v.index, len(items)+1)
		items = append(items, Value{src: v.src, path: v.path, index: index, table: v.table, raw: raw})
	}
	switch list := v.raw.(type) {
	case []any:
		for _, raw := range list {
			add(raw)
		}
	case []map[string]any:
		for _, raw := range list {
			add(raw)
		}
	default:
		return []Value{v}
	}
	return items
}

// Float returns a finite number.
func (v Value) Float() (float64, error) {
	switch x := v.raw.(type) {
	case int64:
		return float64(x), nil
	case float64:
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return 0, v.wrongType("a finite number")
		}
		return x, nil
	}
	return 0, v.wrongType("a number")
}

// Int returns a whole number, which may be written as 20.0 or 1e5.
func (v Value) Int() (int, error) {
	x, err := v.Float()
	switch {
	case err != nil || x != math.Trunc(x):
		return 0, v.wrongType("a whole number")
	case math.Abs(x) > min(1<<53, math.MaxInt):
		return 0, v.Errorf("%g is too large", x)
	}
	return int(x), nil
}

// Bool returns true or false.
func (v Value) Bool() (bool, error) {
	switch b := v.raw.(type) {
	case bool:
		return b, nil
	case string:
		if strings.EqualFold(b, "true") || strings.EqualFold(b, "false") {
			return strings.EqualFold(b, "true"), nil
		}
	}
	return false, v.wrongType("true or false")
}

// Text returns a string.
func (v Value) Text() (string, error) {
	if text, ok := v.raw.(string); ok {
		return text, nil
	}
	if v.bare != "" {
		return v.bare, nil
	}
	return "", v.wrongType("text in quotes")
}

func (v Value) wrongType(want string) error {
	got := "a date or time"
	switch raw := v.raw.(type) {
	case string:
		got = "the text " + fault.Quote(raw)
	case bool, int64, float64:
		got = strings.ToLower(fmt.Sprint(raw))
	case map[string]any:
		got = "a table"
	case []any, []map[string]any:
		got = "a list"
	}
	return v.Errorf("want %s, got %s", want, got)
}

// checkCase refuses two keys of one table that differ only in letter case.
func (v Value) checkCase() error {
	if _, ofTables := v.raw.([]map[string]any); ofTables {
		for _, item := range v.Items() {
			if err := item.checkCase(); err != nil {
				return err
			}
		}
		return nil
	}
	seen := map[string]string{}
	for _, entry := range v.Entries() {
		folded := strings.ToLower(strings.ToUpper(entry.Name()))
		if first, ok := seen[folded]; ok {
			return entry.Errorf("the key is set twice, also as %s; letter case does not tell keys apart", fault.Quote(first))
		}
		seen[folded] = entry.Name()
		if err := entry.checkCase(); err != nil {
			return err
		}
	}
	return nil
}
