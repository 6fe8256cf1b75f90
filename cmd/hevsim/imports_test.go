package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// layers is the table of the README, from the top down. A package may import
// those of its own folder and of the rows below.
var layers = [][]string{
	{"cmd"},
	{"cmd/internal"},
	{"plots"},
	{"mpc"},
	{"linearize", "cuts"},
	{"vehicle", "solver", "drivecycles"},
	{"internal"},
}

// layerOf returns the row of the longest folder in the table that holds dir, and that folder.
func layerOf(dir string) (row int, folder string) {
	for folder = dir; folder != "."; folder = path.Dir(folder) {
		if row = slices.IndexFunc(layers, func(folders []string) bool { return slices.Contains(folders, folder) }); row >= 0 {
			return row, folder
		}
	}
	return -1, ""
}

// TestImportsRunDownTheLayers reads the sources, so that files of every platform and build tag count.
func TestImportsRunDownTheLayers(t *testing.T) {
	const module = "github.com/hevsim/hevsim/"
	repo, checked := os.DirFS("../.."), 0
	err := fs.WalkDir(repo, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name() == "testdata" || entry.Name()[0] == '.'):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		source, err := fs.ReadFile(repo, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
		if err != nil {
			return err
		}
		row, folder := layerOf(path.Dir(name))
		if row < 0 {
			t.Errorf("%s is in no folder of the table", name)
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
			dir, ours := strings.CutPrefix(imported, module)
			if !ours {
				continue
			}
			checked++
			if itsRow, itsFolder := layerOf(dir); itsRow <= row && itsFolder != folder {
				t.Errorf("%s imports %s, which is not below it", name, dir)
			}
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("checked %d imports: %v", checked, err)
	}
}
