package outfile

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/rogpeppe/go-internal/lockedfile"
)

const (
	ledgerName   = ".hevsim-files"
	ledgerHeader = "# hevsim-files/1: checksums of the files that hevsim wrote here, and so may replace"
)

// An entry says that hevsim wrote a file with this name and checksum.
type entry struct{ name, sum string }

// A ledger is a file of entries, one a line, that is only ever appended to.
// Lines that a kill or a full disk cut short are skipped.
type ledger struct {
	path    string
	file    io.ReadWriteCloser // while open
	offset  int64              // bytes that entries reflects
	entries map[entry]bool
}

// open locks the file and reads what has been added since the last call.
func (l *ledger) open() error {
	const flags = os.O_RDWR | os.O_CREATE | os.O_APPEND
	var file io.ReadSeeker
	if locked, err := lockedfile.OpenFile(l.path, flags, 0o666); err == nil {
		l.file, file = locked, locked
	} else if plain, err := os.OpenFile(l.path, flags, 0o666); err == nil {
		l.file, file = plain, plain // some cluster file systems have no locks
	} else {
		return err
	}
	if err := l.read(file); err != nil {
		return errors.Join(err, l.close())
	}
	return nil
}

func (l *ledger) read(file io.ReadSeeker) error {
	if _, err := file.Seek(l.offset, io.SeekStart); err != nil {
		return err
	}
	added, err := io.ReadAll(file)
	if err != nil {
		return err
	}
	// The last line is read again next time, in case it is still being written.
	l.offset += int64(max(bytes.LastIndexByte(added, '\n'), 0))
	if l.entries == nil {
		l.entries = map[entry]bool{}
	}
	for line := range strings.Lines(string(added)) {
		sum, quoted, _ := strings.Cut(strings.TrimSpace(line), " ")
		if name, err := strconv.Unquote(quoted); err == nil {
			l.entries[entry{name, sum}] = true
		}
	}
	return nil
}

func (l *ledger) add(e entry) error {
	if l.entries[e] {
		return nil
	}
	line := fmt.Sprintf("\n%s %q", e.sum, e.name)
	if len(l.entries) == 0 {
		line = "\n" + ledgerHeader + line
	}
	_, err := io.WriteString(l.file, line)
	return err
}

func (l *ledger) close() error { return l.file.Close() }

// checksum returns the SHA-256 of a regular file. A link is not followed: it
// is the user's, whatever it points to.
func checksum(path string) (string, error) {
	info, err := os.Lstat(path)
	if err != nil {
		return "", err
	}
	if !info.Mode().IsRegular() {
		return "", errors.New("not a regular file")
	}
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, f); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}
