package vehicle

import (
	"embed"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/internal/tomlfile"
	"github.com/hevsim/hevsim/internal/userpath"
)

const fileFormat = "hevsim-vehicle/1"

//go:embed cars/*.toml
var cars embed.FS

// Names returns the names of the built-in cars. The first is the default.
func Names() []string {
	names := []string{"prius-2010", "prius-1998", "paper"}
	files, _ := fs.ReadDir(cars, "cars") // The folder is embedded, so it is there.
	for _, file := range files {
		if name := strings.TrimSuffix(file.Name(), ".toml"); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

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
	v, err := decode(root, name, nil)
	if err != nil {
		return nil, err
	}
	// A built-in car counts as written out in full, whatever it is made from.
	v.origin.source, v.origin.scales = source, nil
	if _, derived := root.Find("base"); derived {
		v.origin.source = append(asComment(source), v.writeOut()...)
	}
	return v, nil
}

// Load returns the built-in car with the given name, or else reads the TOML
// file with that path, and the bases and maps that it names. An error names
// the file, the line and the key.
func Load(nameOrPath string) (*Vehicle, error) {
	path, isFile := userpath.Resolve("", nameOrPath, IsBuiltin)
	if !isFile {
		return Builtin(nameOrPath)
	}
	return loadFile(path, nil)
}

// With returns a variant of v: the car of a file that has v as its base and
// gives these keys, from [Keys], these values, in TOML. Text needs no quotes.
//
//	v.With(map[string]string{"chassis.mass_kg": "1800", "battery.scale": "2"})
func (v *Vehicle) With(changes map[string]string) (*Vehicle, error) {
	l, err := layerOfChanges(changes)
	if err != nil {
		return nil, err
	}
	return l.build(v, v.Name())
}

// loadFile reads a vehicle file. The files in derived have led to it, each being
// the base of the one before.
func loadFile(path string, derived []string) (*Vehicle, error) {
	root, err := tomlfile.Read(path)
	if err != nil {
		return nil, err
	}
	return decode(root, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), append(slices.Clip(derived), path))
}

// decode makes a vehicle of a file's contents. It takes the given name unless the
// file has one. The file's path is the last in chain, which is nil for a built-in car.
func decode(root tomlfile.Value, name string, chain []string) (*Vehicle, error) {
	if format, ok := root.Find("format"); ok {
		if text, _ := format.Text(); !strings.EqualFold(text, fileFormat) {
			return nil, format.Errorf("this hevsim reads vehicles of format %q", fileFormat)
		}
	}
	dir := ""
	if chain != nil {
		dir = filepath.Dir(chain[len(chain)-1])
	}
	l, err := layerOfFile(root, dir)
	if err != nil {
		return nil, err
	}
	var base *Vehicle
	if key, ok := root.Find("base"); ok {
		if base, err = loadBase(key, dir, chain); err != nil {
			return nil, err
		}
	}
	return l.build(base, name)
}

// loadBase returns the car that the key base names.
func loadBase(key tomlfile.Value, dir string, chain []string) (*Vehicle, error) {
	name, err := key.Text()
	if err != nil {
		return nil, err
	}
	path, isFile := userpath.Resolve(dir, name, IsBuiltin)
	if !isFile {
		base, err := Builtin(name)
		if err != nil {
			return nil, key.Errorf("%w", err)
		}
		return base, nil
	}
	// The files themselves are compared, since one file has many paths.
	if i := slices.IndexFunc(chain, func(earlier string) bool { return sameFile(earlier, path) }); i >= 0 {
		return nil, key.Errorf("%s refers to itself: %s", fault.Quote(name), strings.Join(append(slices.Clone(chain[i:]), path), " -> "))
	}
	base, err := loadFile(path, chain)
	if err != nil && !userpath.IsRegular(path) {
		return nil, key.Errorf("%w", err)
	}
	return base, err
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
