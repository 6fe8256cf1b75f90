package outfile

import (
	"bytes"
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
	"strconv"
	"strings"
	"sync"

	"github.com/rogpeppe/go-internal/lockedfile"
	"github.com/rogpeppe/go-internal/robustio"
)

const (
	ledgerName   = ".hevsim-files"
	ledgerHeader = "# hevsim-files/1: checksums of the files that hevsim wrote here, and so may replace"
)

// An entry says that hevsim wrote a file with this name and checksum.
type entry struct{ name, sum string }

// A ledger is the set of a folder's entries. They are kept one a line in lists,
// whose names start with ledgerName. Lines that a kill or a full disk cut short are skipped.
//
// On a network file system, two machines that add to one file overwrite each other's
// lines: O_APPEND is not atomic there (see open(2)), and locks may be local to each
// machine. So a list is written by one machine only, whose processes take turns
// under a lock. The first machine's list is ledgerName itself.
type ledger struct {
	dir     string
	machine string // see thisMachine

	mu      sync.Mutex
	list    string // the path of the list to add to; empty until the first entry
	entries map[entry]bool
}

func newLedger(dir string) *ledger {
	return &ledger{dir: dir, machine: thisMachine(), entries: map[entry]bool{}}
}

// thisMachine tells this machine from others without putting its name into results.
var thisMachine = sync.OnceValue(func() string {
	name, err := os.Hostname()
	if err != nil {
		name = rand.Text()
	}
	sum := sha256.Sum256([]byte(name))
	return hex.EncodeToString(sum[:6])
})

// has reports whether any list holds the entry.
func (l *ledger) has(e entry) (bool, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.entries[e] {
		return true, nil
	}
	files, err := os.ReadDir(l.dir)
	if err != nil {
		return false, err
	}
	for _, file := range files {
		if !strings.HasPrefix(file.Name(), ledgerName) || !file.Type().IsRegular() {
			continue
		}
		list, err := readList(filepath.Join(l.dir, file.Name()))
		if err != nil {
			return false, err
		}
		for line := range strings.Lines(string(list)) {
			sum, quoted, _ := strings.Cut(strings.TrimSpace(line), " ")
			if name, err := strconv.Unquote(quoted); err == nil {
				l.entries[entry{name, sum}] = true
			}
		}
	}
	return l.entries[e], nil
}

// readList waits for a writer's lock, under which Windows refuses to read a file.
func readList(path string) ([]byte, error) {
	if list, err := lockedfile.Read(path); err == nil {
		return list, nil
	}
	return os.ReadFile(path) // some cluster file systems have no locks
}

// add records an entry.
func (l *ledger) add(e entry) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.entries[e] {
		return nil
	}
	list, err := l.openList()
	if err != nil {
		return err
	}
	// The line break goes first, so that a line cut short spoils no other.
	if _, err = list.Seek(0, io.SeekEnd); err == nil {
		_, err = fmt.Fprintf(list, "\n%s %q", e.sum, e.name)
	}
	err = cmp.Or(err, list.Close())
	l.entries[e] = err == nil
	return err
}

type listFile interface {
	io.WriteSeeker
	io.Closer
}

// openList opens a list that nobody else writes until it is closed.
func (l *ledger) openList() (listFile, error) {
	const flags = os.O_WRONLY | os.O_CREATE
	if l.list == "" {
		l.list = l.claimList()
	}
	private := l.listOf(l.machine + "-" + strconv.Itoa(os.Getpid()))
	if l.list != private {
		if locked, err := lockedfile.OpenFile(l.list, flags, 0o666); err == nil {
			return locked, nil
		}
		l.list = private // Without locks, each process needs a list of its own.
	}
	return os.OpenFile(l.list, flags, 0o666)
}

// claimList returns the path of this machine's list. That is ledgerName if this
// machine created that file, which its header then says.
func (l *ledger) claimList() string {
	first := filepath.Join(l.dir, ledgerName)
	header := []byte(ledgerHeader + "\n# machine " + l.machine + ".")
	f, err := os.OpenFile(first, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		_, err = f.Write(header)
		if cmp.Or(err, f.Close()) == nil {
			return first
		}
	} else if list, _ := readList(first); errors.Is(err, fs.ErrExist) && bytes.HasPrefix(list, header) {
		return first
	}
	return l.listOf(l.machine)
}

func (l *ledger) listOf(writer string) string { return filepath.Join(l.dir, ledgerName+"-"+writer) }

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
	if inUse(err) { // perhaps only while another process replaces it, which ReadFile waits for
		data, err := robustio.ReadFile(path)
		return fmt.Sprintf("%x", sha256.Sum256(data)), err
	} else if err != nil {
		return "", err
	}
	defer f.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, f); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}
