// Package outfile writes result files atomically, and never overwrites or
// deletes a file that hevsim did not write.
//
// Each output folder has a hidden ledger with the name and checksum of every
// file written there. A file is hevsim's own only while it matches an entry,
// so one that the user has edited since is safe too. Any number of goroutines
// and processes, on any number of machines, may write into one folder.
package outfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/rogpeppe/go-internal/robustio"

	"github.com/hevsim/hevsim/internal/fault"
)

// A Dir is an output folder. Names given to its methods are of files directly
// in it.
type Dir struct {
	path   string
	ledger *ledger
}

// Open makes the folder if need be, proves that it can be written, and removes
// the drafts that a killed hevsim left there.
func Open(path string) (*Dir, error) {
	if info, err := os.Stat(path); err == nil && !info.IsDir() {
		return nil, fault.At(path, "", "this is a file, not a folder to write into")
	}
	if err := os.MkdirAll(path, 0o777); err != nil {
		return nil, writeError(path, err)
	}
	if err := probe(path); err != nil {
		return nil, writeError(path, err)
	}
	removeAbandoned(path)
	return &Dir{path: path, ledger: newLedger(path)}, nil
}

// Path returns the path of a file in the folder, or of the folder for "".
func (d *Dir) Path(name string) string { return filepath.Join(d.path, name) }

// Sub opens a folder within d.
func (d *Dir) Sub(name string) (*Dir, error) {
	if !filepath.IsLocal(name) {
		return nil, fault.At(d.path, "", "%s would lie outside the folder", fault.Quote(name))
	}
	return Open(d.Path(name))
}

// Check returns the error that writing the named files would meet because one
// of them is the user's. Call it before long work.
func (d *Dir) Check(names ...string) error {
	for _, name := range names {
		if err := d.checkOwn(name); err != nil {
			return err
		}
	}
	return nil
}

// Write creates or replaces a file with what write produces, which is
// buffered. After any failure the earlier file is as it was. write is called again
// if it was so slow that another hevsim took its draft for abandoned.
func (d *Dir) Write(name string, write func(io.Writer) error) error {
	if err := d.checkName(name); err != nil {
		return err
	}
	const attempts = 3
	err := d.writeOnce(name, write)
	for n := 1; n < attempts && errors.Is(err, errDraftGone); n++ {
		err = d.writeOnce(name, write)
	}
	return err
}

func (d *Dir) writeOnce(name string, write func(io.Writer) error) error {
	draft, err := newDraft(d.Path(name), write)
	if err != nil {
		return err
	}
	defer draft.discard()
	if err := d.checkOwn(name); err != nil {
		if sum, _ := checksum(d.Path(name)); sum == draft.sum {
			return nil // the user's file already says the same
		}
		return err
	}
	// The entry goes first, so that neither a kill nor another writer finds a file without one.
	if err := d.ledger.add(entry{name, draft.sum}); err != nil {
		return writeError(d.Path(name), err)
	}
	return draft.commit()
}

// WriteFile is like Write for contents that are at hand.
func (d *Dir) WriteFile(name string, data []byte) error {
	return d.Write(name, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Prune deletes those of hevsim's own files in the folder for which stale
// returns true, such as the plots of an earlier run.
func (d *Dir) Prune(stale func(name string) bool) error {
	files, err := os.ReadDir(d.path)
	if err != nil {
		return err
	}
	for _, file := range files {
		if name := file.Name(); stale(name) && d.checkOwn(name) == nil {
			if err := robustio.RemoveAll(d.Path(name)); err != nil {
				return replaceError(d.Path(name), err)
			}
		}
	}
	return nil
}

func (d *Dir) checkName(name string) error {
	if !filepath.IsLocal(name) || filepath.Base(name) != name || strings.HasPrefix(name, ledgerName) {
		return fault.At(d.path, "", "%s cannot be the name of a file in the folder", fault.Quote(name))
	}
	return nil
}

// checkOwn returns nil if the file is absent or is as hevsim wrote it.
func (d *Dir) checkOwn(name string) error {
	path := d.Path(name)
	sum, err := checksum(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case inUse(err):
		return replaceError(path, err)
	case err != nil:
		return notOurs(path)
	}
	if own, err := d.ledger.has(entry{name, sum}); err != nil {
		return writeError(path, err)
	} else if !own {
		return notOurs(path)
	}
	return nil
}

func notOurs(path string) error {
	return fault.At(path, "", "hevsim did not write this file, or it was changed since, so it will not be overwritten; move it, or write somewhere else")
}
