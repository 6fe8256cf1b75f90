package outfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/hevsim/hevsim/internal/fault"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// tempDir is t.TempDir, removed a file at a time. These tests also run under Wine 8,
// which lacks the system call that os.RemoveAll uses within a folder.
func tempDir(t *testing.T) string {
	dir := t.TempDir()
	t.Cleanup(func() { removeTree(dir) })
	return dir
}

// removeTree leaves what it cannot remove to t.TempDir, which reports it.
func removeTree(path string) {
	if os.Remove(path) == nil {
		return
	}
	files, _ := os.ReadDir(path)
	for _, file := range files {
		removeTree(filepath.Join(path, file.Name()))
	}
	os.Remove(path)
}

func open(t *testing.T, path string) *Dir {
	t.Helper()
	d, err := Open(path)
	must(t, err)
	return d
}

// wantFiles checks a folder's files, given as "name=contents", but for the ledger.
func wantFiles(t *testing.T, dir string, want ...string) {
	t.Helper()
	files, err := os.ReadDir(dir)
	must(t, err)
	var got []string
	for _, f := range files {
		if data, _ := os.ReadFile(filepath.Join(dir, f.Name())); !strings.HasPrefix(f.Name(), ledgerName) {
			got = append(got, f.Name()+"="+string(data))
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestRerunAfterMove(t *testing.T) {
	first, moved := filepath.Join(tempDir(t), "a", "b"), filepath.Join(tempDir(t), "c")
	must(t, open(t, first).WriteFile("x 'y' é.csv", []byte("1")))
	must(t, os.Rename(first, moved))
	d := open(t, moved)
	must(t, d.Check("x 'y' é.csv", "new"))
	must(t, d.WriteFile("x 'y' é.csv", []byte("2")))
	wantFiles(t, moved, "x 'y' é.csv=2")
}

func TestUsersFilesAreSafe(t *testing.T) {
	dir := tempDir(t)
	d := open(t, dir)
	must(t, d.WriteFile("edited", []byte("ours")))
	must(t, d.WriteFile("stale", []byte("ours")))
	must(t, os.WriteFile(d.Path("edited"), []byte("mine"), 0o666))
	must(t, os.WriteFile(d.Path("foreign"), []byte("mine"), 0o666))
	must(t, os.Mkdir(d.Path("folder"), 0o777))
	if runtime.GOOS == "windows" { // where making a link takes a privilege
		must(t, os.WriteFile(d.Path("link"), []byte("mine"), 0o666))
	} else {
		must(t, os.Symlink("foreign", d.Path("link")))
	}
	for _, name := range []string{"edited", "foreign", "folder", "link"} {
		if !fault.Is(d.Check(name)) || !fault.Is(d.WriteFile(name, []byte("ours"))) {
			t.Errorf("%s may be overwritten", name)
		}
	}
	must(t, d.WriteFile("foreign", []byte("mine"))) // changes nothing, and does not adopt the file
	must(t, d.Prune(func(string) bool { return true }))
	wantFiles(t, dir, "edited=mine", "folder=", "foreign=mine", "link=mine")
}

func TestCheckLeavesNoTrace(t *testing.T) {
	d := open(t, tempDir(t))
	must(t, os.WriteFile(d.Path("foreign"), nil, 0o666))
	if err := d.Check("new", "foreign"); !fault.Is(err) {
		t.Errorf("got %v", err)
	}
	if files, _ := os.ReadDir(d.Path("")); len(files) != 1 {
		t.Errorf("the folder holds %v", files)
	}
}

func TestNamesStayInside(t *testing.T) {
	d := open(t, tempDir(t))
	for _, name := range []string{"", "..", "../x", "/x", "a/b", ledgerName} {
		if err := d.WriteFile(name, nil); !fault.Is(err) {
			t.Errorf("%q: got %v", name, err)
		}
	}
	if _, err := d.Sub("../x"); !fault.Is(err) {
		t.Errorf("got %v", err)
	}
}

func TestFailureKeepsTheOldFile(t *testing.T) {
	dir := tempDir(t)
	d := open(t, dir)
	must(t, d.WriteFile("a", []byte("old")))
	err := d.Write("a", func(w io.Writer) error {
		_, err := w.Write(make([]byte, 1<<20))
		return errors.Join(err, &fs.PathError{Op: "write", Path: "draft", Err: diskFullErrors[0]})
	})
	if err == nil || fault.Is(err) || !strings.HasPrefix(err.Error(), d.Path("a")+": cannot write: the disk is full") {
		t.Errorf("got %v", err)
	}
	wantFiles(t, dir, "a=old")
}

func TestUnwritableFolder(t *testing.T) {
	file := filepath.Join(tempDir(t), "file")
	must(t, os.WriteFile(file, nil, 0o666))
	paths := []string{file, filepath.Join(file, "below")}
	if os.Geteuid() > 0 { // root may write anywhere
		readOnly := filepath.Join(tempDir(t), "read-only")
		must(t, os.Mkdir(readOnly, 0o555))
		paths = append(paths, readOnly)
	}
	for _, path := range paths {
		if _, err := Open(path); !fault.Is(err) {
			t.Errorf("%s: got %v", path, err)
		}
	}
}

// Each writer has a Dir of its own, and so shares only the folder, as a process would.
func TestManyWriters(t *testing.T) {
	dir := tempDir(t)
	var group errgroup.Group
	for writer := range 8 {
		d := open(t, dir)
		group.Go(func() error {
			for i := range 20 {
				if err := d.WriteFile("shared", fmt.Append(nil, writer, i)); err != nil {
					return err
				}
			}
			return d.WriteFile("shared", []byte("last"))
		})
	}
	must(t, group.Wait())
	wantFiles(t, dir, "shared=last")
}

func TestWriteSigned(t *testing.T) {
	dir := tempDir(t)
	write := func(name, text string) error {
		return WriteSigned(filepath.Join(dir, name), "* hevsim", func(w io.Writer) error {
			_, err := io.WriteString(w, "* hevsim "+text)
			return err
		})
	}
	must(t, write("a", "1"))
	must(t, write("a", "2"))
	must(t, os.WriteFile(filepath.Join(dir, "b"), []byte("mine"), 0o666))
	for _, name := range []string{"b", "absent/c", "a/c"} {
		if err := write(name, "3"); !fault.Is(err) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	wantFiles(t, dir, "a=* hevsim 2", "b=mine")
}

// Open cannot tell a killed writer from a slow one. Neither may leave a draft or lose its file.
func TestOpenRemovesAbandonedDrafts(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for the short run")
	}
	t.Parallel()
	path := tempDir(t)
	dir, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	killed, err := newDraft(dir.Path("killed.txt"), func(io.Writer) error { return nil })
	if err := errors.Join(err, os.WriteFile(dir.Path(".hevsim-mine.tmp"), nil, 0o666)); err != nil {
		t.Fatal(err)
	}
	reopen := sync.OnceValues(func() (*Dir, error) { return Open(path) })
	err = dir.Write("slow.txt", func(w io.Writer) error {
		_, openErr := reopen()
		_, err := io.WriteString(w, "whole")
		return errors.Join(openErr, err)
	})
	if data, _ := os.ReadFile(dir.Path("slow.txt")); err != nil || string(data) != "whole" {
		t.Errorf("the slow writer's file has %q (%v)", data, err)
	}
	left, _ := filepath.Glob(dir.Path("*.tmp"))
	if killed.gone() == nil || len(left) != 1 {
		t.Errorf("want only the user's own file, got %v", left)
	}
}
