package scenario

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/userpath"
)

// A chain is the cycles of a name such as "udds+hwfet", driven one after the other.
// Most chains have one part.
type chain struct {
	value *drivecycles.Cycle
	parts []*cycleInput
}

type cycleKey struct {
	path    string // of a chain, those of all its parts
	options drivecycles.Options
}

// splitChain returns the parts of a cycle's name, as written in the folder dir. A file's
// name may hold a + too, so each part is the longest that names a file, if any does.
func splitChain(dir, name string) []string {
	var parts []string
	for words := strings.Split(name, "+"); len(words) > 0; {
		n := len(words)
		for n > 1 && !userpath.Exists(userpath.File(dir, strings.Join(words[:n], "+"))) {
			n--
		}
		part := strings.Join(words[:n], "+")
		if part != name && !userpath.Exists(userpath.File(dir, part)) {
			part = strings.TrimSpace(part)
		}
		parts, words = append(parts, part), words[n:]
	}
	return parts
}

func (in *inputs) chain(name string, options drivecycles.Options, list settings) (*chain, error) {
	set, _ := list.find("cycle")
	if set.made != nil {
		return set.made, nil
	}
	return in.chains.Get(cycleKey{set.dir + "\x00" + name, options}, func() (*chain, error) {
		var c chain
		var cycles []*drivecycles.Cycle
		names := splitChain(set.dir, name)
		for _, partName := range names {
			part, err := in.cycle(partName, options, list)
			if path, _ := list.path("cycle", partName, drivecycles.IsBuiltin); err != nil && len(names) > 1 && !userpath.Exists(path) {
				return nil, fmt.Errorf("%w; no file is named %s, so it is taken for a chain of cycles", err, fault.Quote(name))
			} else if err != nil {
				return nil, err
			}
			c.parts, cycles = append(c.parts, part), append(cycles, part.value)
		}
		joined, notes, err := drivecycles.Chain(1, cycles...)
		c.value, in.notes = joined, appendNew(in.notes, notes...)
		return &c, list.blame(err, "cycle")
	})
}

func (in *inputs) cycle(name string, options drivecycles.Options, list settings) (*cycleInput, error) {
	path, isFile := list.path("cycle", name, drivecycles.IsBuiltin)
	return in.cycles.Get(cycleKey{path, options}, func() (*cycleInput, error) {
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

// hasFile reports whether a part of the chain is a user's file.
func (c *chain) hasFile() bool {
	for _, part := range c.parts {
		if part.file != nil {
			return true
		}
	}
	return false
}
