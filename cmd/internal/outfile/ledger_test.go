package outfile

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"
)

func lists(t *testing.T, dir string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(dir, ledgerName+"*"))
	must(t, err)
	return paths
}

func TestOneMachineKeepsOneList(t *testing.T) {
	dir := tempDir(t)
	for _, text := range []string{"1", "2", "3"} {
		must(t, open(t, dir).WriteFile("a", []byte(text)))
	}
	if got := lists(t, dir); len(got) != 1 || filepath.Base(got[0]) != ledgerName {
		t.Errorf("the lists are %q", got)
	}
}

func TestMachinesShareEntriesButNoList(t *testing.T) {
	const machines, processes, files = 3, 2, 10
	dir := tempDir(t)
	var group errgroup.Group
	for writer := range machines * processes {
		l := newLedger(dir)
		l.machine = fmt.Sprint("node", writer%machines)
		group.Go(func() error {
			for i := range files {
				if err := l.add(entry{fmt.Sprint(writer, "-", i), l.machine}); err != nil {
					return err
				}
			}
			return nil
		})
	}
	must(t, group.Wait())

	reader := newLedger(dir)
	if _, err := reader.has(entry{}); err != nil || len(reader.entries) != machines*processes*files {
		t.Errorf("found %d entries of %d: %v", len(reader.entries), machines*processes*files, err)
	}
	for _, path := range lists(t, dir) {
		list, err := os.ReadFile(path)
		must(t, err)
		writers := 0
		for machine := range machines {
			if strings.Contains(string(list), fmt.Sprint("node", machine)) {
				writers++
			}
		}
		if writers != 1 {
			t.Errorf("%d machines wrote into %s", writers, path)
		}
	}
}

func TestListWithoutAMachineIsRead(t *testing.T) {
	dir := tempDir(t)
	list := fmt.Sprintf("\n%s\n%x \"a\"\nabc \"half a li", ledgerHeader, sha256.Sum256([]byte("0")))
	must(t, os.WriteFile(filepath.Join(dir, ledgerName), []byte(list), 0o666))
	must(t, os.WriteFile(filepath.Join(dir, "a"), []byte("0"), 0o666))
	must(t, open(t, dir).WriteFile("a", []byte("1")))
	must(t, open(t, dir).WriteFile("a", []byte("2")))
	wantFiles(t, dir, "a=2")
}

// Whatever a list holds, an entry added to it is found again.
func FuzzLedger(f *testing.F) {
	f.Add([]byte("\n"+ledgerHeader+"\nabc \"a.csv\"\nabc \"half"), "b \"\n.csv")
	f.Fuzz(func(t *testing.T, contents []byte, name string) {
		dir := tempDir(t)
		writer, e := newLedger(dir), entry{name, "0123"}
		writer.list = filepath.Join(dir, ledgerName)
		must(t, os.WriteFile(writer.list, contents, 0o666))
		must(t, writer.add(e))
		if found, err := newLedger(dir).has(e); !found {
			t.Errorf("%q is lost after %q: %v", name, contents, err)
		}
	})
}
