package vehicle

import (
	"embed"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/memo"
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/internal/tomlfile"
	"github.com/hevsim/hevsim/internal/userpath"
	"github.com/hevsim/hevsim/vehicle/internal/mapfile"
	"github.com/hevsim/hevsim/vehicle/internal/mapfit"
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
	v, err := new(Loader).decode(root, name, nil, nil)
	if err != nil {
		return nil, err
	}
	// A built-in car counts as written out in full, whatever it is made from.
	whole := layer{draft: draft{Spec: v.spec}}
	v.origin = origin{builtin: name, source: source, numbers: whole.numbers()}
	if _, derived := root.Find("base"); derived {
		v.origin.source = append(asComment(source), v.writeOut()...)
	}
	return v, nil
}

// Load returns the built-in car with the given name, or else reads the TOML
// file with that path, and the bases and maps that it names. An error names
// the file, the line and the key.
func Load(nameOrPath string) (*Vehicle, error) { return new(Loader).Load(nameOrPath) }

// A Loader loads variants of cars. It reads each file and fits each map only once.
// The zero Loader is ready to use, by one goroutine at a time.
type Loader struct {
	files memo.Map[string, tomlfile.Value] // by path
	cars  memo.Map[string, *Vehicle]       // without changes, by built-in name or path
	maps  memo.Map[mapRequest, *mapfile.Map]
	fits  memo.Map[fitRequest, *mapfit.Fit]
}

// Load is like the function [Load], as if the car's file had been edited. Each set of
// changes gives keys, from [Keys], values in TOML, and overrules the sets before it.
// Text needs no quotes. An error of a change has no file, and the key as its place.
//
//	loader.Load("prius-2010", map[string]string{"chassis.mass_kg": "1800", "battery.scale": "2"})
func (ld *Loader) Load(nameOrPath string, changes ...map[string]string) (*Vehicle, error) {
	changed := slices.ContainsFunc(changes, func(set map[string]string) bool { return len(set) > 0 })
	path, isFile := userpath.Resolve("", nameOrPath, IsBuiltin)
	if isFile && changed {
		return ld.loadFile(path, nil, changes)
	}
	v, err := ld.unchanged(path, isFile, nil)
	if err != nil || !changed {
		return v, err
	}
	variant, err := newLayer(ld, tomlfile.Value{}, "").build(v, v.Name(), changes)
	if err != nil {
		return nil, err
	}
	variant.origin.builtin = v.origin.builtin
	return variant, nil
}

// unchanged returns a built-in car, or that of a file; see [Loader.loadFile].
func (ld *Loader) unchanged(nameOrPath string, isFile bool, derived []string) (*Vehicle, error) {
	return ld.cars.Get(nameOrPath, func() (*Vehicle, error) {
		if isFile {
			return ld.loadFile(nameOrPath, derived, nil)
		}
		return Builtin(nameOrPath)
	})
}

// loadFile reads a vehicle file. The files in derived have led to it, each being
// the base of the one before.
func (ld *Loader) loadFile(path string, derived []string, changes []map[string]string) (*Vehicle, error) {
	root, err := ld.files.Get(path, func() (tomlfile.Value, error) { return tomlfile.Read(path) })
	if err != nil {
		return nil, err
	}
	return ld.decode(root, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), append(slices.Clip(derived), path), changes)
}

// decode makes a vehicle of a file's contents. It takes the given name unless the
// file has one. The file's path is the last in chain, which is nil for a built-in car.
func (ld *Loader) decode(root tomlfile.Value, name string, chain []string, changes []map[string]string) (*Vehicle, error) {
	if format, ok := root.Find("format"); ok {
		if text, _ := format.Text(); !strings.EqualFold(text, fileFormat) {
			return nil, format.Errorf("this hevsim reads vehicles of format %q", fileFormat)
		}
	}
	dir := ""
	if chain != nil {
		dir = filepath.Dir(chain[len(chain)-1])
	}
	l := newLayer(ld, root, dir)
	err := l.addFile()
	if err != nil {
		return nil, err
	}
	var base *Vehicle
	if key, ok := root.Find("base"); ok {
		if base, err = ld.loadBase(key, dir, chain); err != nil {
			return nil, err
		}
	}
	return l.build(base, name, changes)
}

// loadBase returns the car that the key base names.
func (ld *Loader) loadBase(key tomlfile.Value, dir string, chain []string) (*Vehicle, error) {
	name, err := key.Text()
	if err != nil {
		return nil, err
	}
	path, isFile := userpath.Resolve(dir, name, IsBuiltin)
	// The files themselves are compared, since one file has many paths.
	if i := slices.IndexFunc(chain, func(earlier string) bool { return sameFile(earlier, path) }); isFile && i >= 0 {
		return nil, key.Errorf("%s refers to itself: %s", fault.Quote(name), strings.Join(append(slices.Clone(chain[i:]), path), " -> "))
	}
	base, err := ld.unchanged(path, isFile, chain)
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
