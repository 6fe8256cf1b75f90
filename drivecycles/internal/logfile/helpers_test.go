package logfile

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/internal/fault"
)

// readData reads a file with the given contents.
func readData(t testing.TB, data string, o Options) (*Trace, Reading, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "log.dat")
	if err := os.WriteFile(path, []byte(data), 0o666); err != nil {
		t.Fatal(err)
	}
	return ReadFile(path, o)
}

func near(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) < 1e-9 })
}

// A reading is a file, and the cycle that it must give.
type reading struct {
	name, data string
	options    Options
	time       []float64 // nil for 0, 1, 2, 3
	kmh        []float64 // nil for 0, 4.5, 18, 9
	grade      []float64
	note       string // part of a note; empty if there must be none
}

func (want reading) check(t *testing.T) {
	c, got, err := readData(t, want.data, want.options)
	if err != nil {
		t.Fatal(err)
	}
	if want.time == nil {
		want.time = []float64{0, 1, 2, 3}
	}
	if want.kmh == nil {
		want.kmh = []float64{0, 4.5, 18, 9}
	}
	for i := range c.Speed {
		c.Speed[i] *= 3.6
	}
	if !near(c.Time, want.time) || !near(c.Speed, want.kmh) || !near(c.Grade, want.grade) {
		t.Errorf("got time %v, km/h %v, grade %v; want %v, %v, %v\n%+v", c.Time, c.Speed, c.Grade, want.time, want.kmh, want.grade, got)
	}
	if notes := strings.Join(got.Notes, "\n"); !strings.Contains(notes, want.note) || want.note == "" && notes != "" {
		t.Errorf("got notes %q, want %q", notes, want.note)
	}
}

func checkReadings(t *testing.T, cases []reading) {
	for _, c := range cases {
		t.Run(c.name, c.check)
	}
}

// A refusal is a file, and the parts of its error, separated by "...".
type refusal struct {
	name, data string
	options    Options
	want       string
}

func checkRefusals(t *testing.T, cases []refusal) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			cycle, got, err := readData(t, c.data, c.options)
			if !fault.Is(err) {
				t.Fatalf("got %v, %+v, %v; want bad input", cycle, got, err)
			}
			for part := range strings.SplitSeq("log.dat: ..."+c.want, "...") {
				if !strings.Contains(err.Error(), part) {
					t.Errorf("error %q lacks %q", err, part)
				}
			}
		})
	}
}
