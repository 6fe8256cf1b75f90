package outfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/hevsim/hevsim/internal/fault"
)

// writeError restates err for the path that the user knows. A path that cannot
// be written is bad input; a full disk is a failure.
func writeError(path string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		err = e.Err
	}
	is := func(target error) bool { return errors.Is(err, target) }
	switch {
	case slices.ContainsFunc(diskFullErrors, is):
		return fmt.Errorf("%s: cannot write: the disk is full (%w); free some space, or write somewhere else", path, err)
	case is(fs.ErrPermission), is(fs.ErrNotExist), is(fs.ErrExist), slices.ContainsFunc(badPathErrors, is):
		return fault.At(path, "", "cannot write: %w", err)
	}
	return fmt.Errorf("%s: cannot write: %w", path, err)
}

// replaceError is writeError for an error in replacing or removing a file.
func replaceError(path string, err error) error {
	if inUse(err) {
		return fault.At(path, "", "cannot replace this file: it is open in another program, or read-only; close it, or write somewhere else")
	}
	return writeError(path, err)
}
