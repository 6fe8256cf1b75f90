package scenario

import (
	"crypto/sha256"
	"os"
	"path/filepath"
	"strings"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

// InputDir is the folder, beside a saved scenario, that holds copies of the user's files.
const InputDir = "inputs"

// A File is a copy of a user's file, as it was when the run read it.
type File struct {
	Name string // within InputDir
	Data []byte
	sum  [sha256.Size]byte
}

func newFile(name string, data []byte) *File {
	return &File{Name: strings.ToValidUTF8(name, "_"), Data: data, sum: sha256.Sum256(data)}
}

// An input is a vehicle or a cycle, with its file unless it is built in.
type input[T any] struct {
	value *T
	file  *File
}

type (
	vehicleInput = input[vehicle.Vehicle]
	cycleInput   = input[drivecycles.Cycle]
)

// inputs loads each vehicle and cycle once, however many runs use it.
type inputs struct {
	vehicles cache[string, *vehicleInput]
	cycles   cache[cycleKey, *cycleInput]
	trips    cache[tripKey, *mpc.Trip]
	notes    []string
}

type cycleKey struct {
	path    string
	options drivecycles.Options
}

type cache[K comparable, V any] map[K]V

func (c *cache[K, V]) get(key K, load func() (V, error)) (V, error) {
	if value, ok := (*c)[key]; ok {
		return value, nil
	}
	value, err := load()
	if err == nil {
		if *c == nil {
			*c = cache[K, V]{}
		}
		(*c)[key] = value
	}
	return value, err
}

func (in *inputs) vehicle(name string, list settings) (*vehicleInput, error) {
	path, isFile := list.path("vehicle", name, vehicle.IsBuiltin)
	return in.vehicles.get(path, func() (*vehicleInput, error) {
		if !isFile {
			v, err := vehicle.Builtin(name)
			return &vehicleInput{value: v}, list.blame(err, "vehicle")
		}
		v, err := vehicle.Load(path)
		if err != nil {
			return nil, list.blameMissing(err, "vehicle", path)
		}
		return &vehicleInput{v, newFile("vehicle.toml", v.TOML())}, nil
	})
}

func (in *inputs) cycle(name string, options drivecycles.Options, list settings) (*cycleInput, error) {
	path, isFile := list.path("cycle", name, drivecycles.IsBuiltin)
	return in.cycles.get(cycleKey{path, options}, func() (*cycleInput, error) {
		if !isFile {
			c, err := drivecycles.Builtin(name)
			return &cycleInput{value: c}, list.blame(err, "cycle")
		}
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
			return nil, fault.At(path, "", "results keep a copy of the cycle, so it must be a file and not a stream")
		}
		c, reading, err := drivecycles.ReadFile(path, options)
		if err != nil {
			return nil, list.blameMissing(err, "cycle", path)
		}
		for _, note := range reading.Notes {
			in.notes = append(in.notes, path+": "+note)
		}
		data, err := os.ReadFile(path)
		return &cycleInput{c, newFile(filepath.Base(path), data)}, err
	})
}

// blameMissing adds where a file was named to the error that it is not there.
func (list settings) blameMissing(err error, key, path string) error {
	if exists(path) {
		return err
	}
	return list.blame(err, key)
}

// path returns the file that a key's value names. A built-in name comes back as
// it is, and so does a bare word that names no file: it is a mistyped name.
func (list settings) path(key, name string, isBuiltin func(string) bool) (path string, isFile bool) {
	if isBuiltin(name) || name == "" {
		return name, false
	}
	set, _ := list.find(key)
	// A scenario from Windows may separate folders with backslashes.
	for _, candidate := range []string{name, strings.ReplaceAll(name, `\`, "/")} {
		if path = relativeTo(set.dir, candidate); exists(path) {
			return path, true
		}
	}
	if !strings.ContainsAny(name, `./\`) {
		return name, false
	}
	return path, true
}

// relativeTo does not clean the path: "./paper" must stay a file's name, and
// ".." may lead out of a linked folder.
func relativeTo(dir, path string) string {
	if filepath.IsAbs(path) || dir == "" || dir == "." {
		return path
	}
	return dir + string(filepath.Separator) + path
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
