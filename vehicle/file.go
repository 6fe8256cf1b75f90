package vehicle

import (
	"bytes"
	"embed"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/internal/tomlfile"
)

const fileFormat = "hevsim-vehicle/1"

//go:embed cars/*.toml
var cars embed.FS

// file is the top level of a vehicle's TOML.
type file struct {
	Format string `toml:"format"`
	Spec
}

// Names returns the names of the built-in cars.
func Names() []string { return []string{"prius-2010", "prius-1998", "paper"} }

// IsBuiltin reports whether [Builtin] knows the name.
func IsBuiltin(name string) bool {
	_, err := suggest.Match("vehicle", name, Names())
	return err == nil
}

// Builtin returns a built-in car. Letter case does not matter.
func Builtin(name string) (*Vehicle, error) {
	name, err := suggest.Match("vehicle", name, Names())
	if err != nil {
		return nil, err
	}
	source, err := cars.ReadFile("cars/" + name + ".toml")
	if err != nil {
		return nil, err
	}
	root, err := tomlfile.Parse(name, source)
	if err != nil {
		return nil, err
	}
	v, err := decode(root, name)
	if err != nil {
		return nil, err
	}
	v.source = source
	return v, nil
}

// Load returns the built-in car with the given name, or else reads the TOML
// file with that path. An error names the file, the line and the key.
func Load(nameOrPath string) (*Vehicle, error) {
	_, err := os.Stat(nameOrPath)
	if mistyped := err != nil && !strings.ContainsAny(nameOrPath, `./\`); mistyped || IsBuiltin(nameOrPath) {
		return Builtin(nameOrPath)
	}
	root, err := tomlfile.Read(nameOrPath)
	if err != nil {
		return nil, err
	}
	return decode(root, strings.TrimSuffix(filepath.Base(nameOrPath), filepath.Ext(nameOrPath)))
}

// TOML returns the car as a file that [Load] reads back exactly. A built-in car
// comes with comments on its sources.
func (v *Vehicle) TOML() []byte {
	if v.source != nil {
		return slices.Clone(v.source)
	}
	var text bytes.Buffer
	encoder := toml.NewEncoder(&text)
	encoder.Indent = ""
	_ = encoder.Encode(file{fileFormat, v.spec}) // Numbers and strings into memory cannot fail.
	return text.Bytes()
}

// decode makes a vehicle of a file's contents. It takes the given name unless
// the file has one.
func decode(root tomlfile.Value, name string) (*Vehicle, error) {
	if format, ok := root.Find("format"); ok {
		if text, _ := format.Text(); !strings.EqualFold(text, fileFormat) {
			return nil, format.Errorf("this hevsim reads vehicles of format %q", fileFormat)
		}
	}
	f := file{Spec: Spec{Name: name}}
	if err := root.Decode(&f); err != nil {
		return nil, err
	}
	for _, key := range requiredKeys() {
		if value, ok := root.Find(key); !ok {
			return nil, value.Errorf("is missing; \"hevsim vehicle prius-2010\" prints a complete file")
		}
	}
	v, err := New(f.Spec)
	if bad, ok := errors.AsType[*fault.Error](err); ok {
		value, _ := root.Find(bad.Place)
		return nil, value.Errorf("%w", bad.Err)
	}
	return v, err
}

// requiredKeys lists the keys of every table but the optional ones. A figure
// that was left out must not pass as zero.
func requiredKeys() []string {
	var keys []string
	for table := range reflect.TypeFor[Spec]().Fields() {
		if table.Type.Kind() != reflect.Struct {
			continue
		}
		for field := range table.Type.Fields() {
			if key, _, optional := strings.Cut(field.Tag.Get("toml"), ","); !optional {
				keys = append(keys, table.Tag.Get("toml")+"."+key)
			}
		}
	}
	return keys
}
