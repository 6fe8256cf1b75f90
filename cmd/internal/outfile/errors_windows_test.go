package outfile

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/hevsim/hevsim/internal/fault"
)

// holdOpen writes a file and opens it, as a viewer or a virus scanner would.
func holdOpen(t *testing.T) (*Dir, *os.File) {
	t.Helper()
	d := open(t, tempDir(t))
	must(t, d.WriteFile("a", []byte("old")))
	held, err := os.Open(d.Path("a"))
	must(t, err)
	t.Cleanup(func() { held.Close() })
	return d, held
}

func TestWriteWaitsForAFileThatIsBrieflyOpen(t *testing.T) {
	d, held := holdOpen(t)
	time.AfterFunc(200*time.Millisecond, func() { held.Close() })
	must(t, d.WriteFile("a", []byte("new")))
	wantFiles(t, d.Path(""), "a=new")
}

func TestFileThatStaysOpenIsNamedAndKept(t *testing.T) {
	d, _ := holdOpen(t)
	if err := d.WriteFile("a", []byte("new")); !fault.Is(err) || !strings.Contains(err.Error(), "open in another program") {
		t.Errorf("got %v", err)
	}
	wantFiles(t, d.Path(""), "a=old")
}

func TestNameThatWindowsForbidsIsBadInput(t *testing.T) {
	if _, err := Open(tempDir(t) + `\what?`); !fault.Is(err) {
		t.Errorf("got %v", err)
	}
}
