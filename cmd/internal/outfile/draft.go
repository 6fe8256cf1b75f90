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
	"regexp"
	"time"

	"github.com/rogpeppe/go-internal/robustio"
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
		defer d.discard()
		return nil, cmp.Or(d.gone(), writeError(target, err))
	}
	d.sum = hex.EncodeToString(hash.Sum(nil))
	return d, nil
}

// commit puts the draft in its target's place. On Windows it tries for two seconds,
// since virus scanners and indexers open each new file for a moment.
func (d *draft) commit() error {
	if err := robustio.Rename(d.path, d.target); err != nil {
		return cmp.Or(d.gone(), replaceError(d.target, err))
	}
	return nil
}

var errDraftGone = errors.New("the file was removed while it was being written")

// gone returns errDraftGone if the draft is no longer there.
func (d *draft) gone() error {
	if _, err := os.Lstat(d.path); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: %w", d.target, errDraftGone)
	}
	return nil
}

// discard removes the draft unless it was committed.
func (d *draft) discard() { os.Remove(d.path) }

// createHidden is os.CreateTemp with the usual permissions in place of 0600.
func createHidden(dir string) (*os.File, error) {
	return os.OpenFile(filepath.Join(dir, ".hevsim-"+rand.Text()+".tmp"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

var draftName = regexp.MustCompile(`^\.hevsim-[A-Z2-7]{26,}\.tmp$`)

// draftLife is far longer than it takes to write a result.
const draftLife = time.Second

// removeAbandoned removes the drafts in dir that stay for longer than draftLife. Nothing else tells
// a killed writer from one at work on another machine, since clocks and locks may not be shared.
func removeAbandoned(dir string) {
	files, _ := os.ReadDir(dir) // a folder that cannot be listed keeps its drafts
	deadline := time.Now().Add(draftLife)
	for _, file := range files {
		if !draftName.MatchString(file.Name()) || !file.Type().IsRegular() {
			continue
		}
		d := draft{path: filepath.Join(dir, file.Name())}
		for d.gone() == nil && time.Now().Before(deadline) {
			time.Sleep(draftLife / 100)
		}
		d.discard()
	}
}

// probe writes a block into dir and removes it again.
func probe(dir string) error {
	f, err := createHidden(dir)
	if err != nil {
		return err
	}
	_, err = f.Write(make([]byte, 4096))
	return cmp.Or(err, f.Close(), robustio.RemoveAll(f.Name()))
}
