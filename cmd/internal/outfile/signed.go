package outfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
)

// WriteSigned writes one file atomically, outside any output folder, where a
// ledger would be litter. The contents must start with signature, such as a
// comment that names hevsim; an existing file is replaced only if it does too.
func WriteSigned(path, signature string, write func(io.Writer) error) error {
	if info, err := os.Lstat(path); err == nil {
		if !info.Mode().IsRegular() || !startsWith(path, signature) {
			return notOurs(path)
		}
	} else if !errors.Is(err, fs.ErrNotExist) {
		return writeError(path, err)
	}
	draft, err := newDraft(path, write)
	if err != nil {
		return err
	}
	defer draft.discard()
	return draft.commit()
}

func startsWith(path, prefix string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	var head strings.Builder
	_, err = io.CopyN(&head, f, int64(len(prefix)))
	return err == nil && head.String() == prefix
}
