package outfile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"github.com/hevsim/hevsim/internal/fault"
)

// A draft is a complete file under a hidden name beside its target.
type draft struct {
	path, target string
	sum          string
}

func newDraft(target string, write func(io.Writer) error) (*draft, error) {
	f, err := createHidden(filepath.Dir(target))
	if err != nil {
		return nil, writeError(target, err)
	}
	d := &draft{path: f.Name(), target: target}
	hash := sha256.New()
	buffer := bufio.NewWriterSize(io.MultiWriter(f, hash), 64<<10)
	err = write(buffer)
	// The buffer remembers a failed write, even if the caller dropped its error.
	if err = cmp.Or(buffer.Flush(), err, f.Sync(), f.Close()); err != nil {
		d.discard()
		return nil, writeError(target, err)
	}
	d.sum = hex.EncodeToString(hash.Sum(nil))
	return d, nil
}

func (d *draft) commit() error {
	if err := os.Rename(d.path, d.target); err != nil {
		return writeError(d.target, err)
	}
	return nil
}

// discard removes the draft unless it was committed.
func (d *draft) discard() { os.Remove(d.path) }

// createHidden is os.CreateTemp with the usual permissions in place of 0600.
func createHidden(dir string) (*os.File, error) {
	return os.OpenFile(filepath.Join(dir, ".hevsim-"+rand.Text()+".tmp"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// probe writes a block into dir and removes it again.
func probe(dir string) error {
	f, err := createHidden(dir)
	if err != nil {
		return err
	}
	_, err = f.Write(make([]byte, 4096))
	return cmp.Or(err, f.Close(), os.Remove(f.Name()))
}

// writeError restates err for the path that the user knows. A path that cannot
// be written is bad input; a full disk is a failure.
func writeError(path string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		err = e.Err
	}
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) {
		return fmt.Errorf("%s: cannot write: the disk is full (%w); free some space, or write somewhere else", path, err)
	}
	for _, bad := range []error{fs.ErrPermission, fs.ErrNotExist, fs.ErrExist, syscall.EROFS, syscall.ENOTDIR, syscall.ENAMETOOLONG, syscall.EINVAL} {
		if errors.Is(err, bad) {
			return fault.At(path, "", "cannot write: %w", err)
		}
	}
	return fmt.Errorf("%s: cannot write: %w", path, err)
}
