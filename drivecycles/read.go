package drivecycles

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/hevsim/hevsim/drivecycles/internal/logfile"
)

// Options settle what a cycle file leaves open, and overrule what it states.
// Each may be empty, and holds the text of the hevsim flag of the same name,
// which is how errors refer to it. A column is given by its name, or by its
// number counted from 1.
type Options struct {
	Sheet           string // the sheet of a workbook, the variable of a MATLAB file, or the file in a zip
	TimeColumn      string
	TimeUnit        string // s, ms, min, h or d
	TimeStep        string // seconds from row to row, in place of a time column
	SpeedColumn     string
	SpeedUnit       string // mph, km/h or m/s
	GradeColumn     string // "none" for a level road
	GradeUnit       string // percent, fraction or degrees
	ElevationColumn string // gives the grade, in place of a grade column
	ElevationUnit   string // m or ft
	Decimal         string // point or comma
	Where           string // COLUMN=VALUE keeps the rows of one vehicle, trip or signal; several are one a line
	Encoding        string // of text, such as gbk
	Smooth          string // seconds to smooth the speed over; 0 for no smoothing at all
	Parked          string // off or on: the car, in a long gap at rest
}

// Validate reports an unknown value, or options that contradict each other.
func (o Options) Validate() error { return logfile.Options(o).Validate() }

// A Reading tells how a file was read.
type Reading struct {
	Format  string
	Columns []Column
	Notes   []string // every repair and assumption, to be shown to the user

	// Raw is the cycle before its speed and elevation were repaired, at the same
	// times. It shares the cycle's samples where they needed no repair.
	Raw *Cycle
}

// A Column is one that was taken from a file.
type Column struct {
	Quantity string `json:"quantity"` // time, speed, grade, elevation, latitude or longitude
	Number   int    `json:"number"`   // counted from 1
	Name     string `json:"name"`     // empty without a header
	Unit     string `json:"unit"`
}

// Load returns the built-in cycle with the given name, or else reads the file
// with that path. For a built-in cycle, the Reading is empty.
func Load(nameOrPath string, o Options) (*Cycle, Reading, error) {
	if err := o.Validate(); err != nil {
		return nil, Reading{}, err
	}
	_, err := os.Stat(nameOrPath)
	if IsBuiltin(nameOrPath) || errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(nameOrPath, `./\`) {
		c, err := Builtin(nameOrPath)
		return c, Reading{}, err
	}
	return ReadFile(nameOrPath, o)
}

// ReadFile reads a cycle from delimited text, a VBO file, GPX or SUMO's XML, any
// of those in a gzip or zip file, an xlsx workbook or a MATLAB v5 to v7 file.
// An error names the line at fault and, where the file is
// ambiguous, the flag of the option that settles it.
func ReadFile(path string, o Options) (*Cycle, Reading, error) {
	trace, read, err := logfile.ReadFile(path, logfile.Options(o))
	if err != nil {
		return nil, Reading{}, err
	}
	c := cycleOf(path, trace)
	reading := Reading{Format: read.Format, Notes: read.Notes, Raw: cycleOf(path, read.Raw)}
	for _, column := range read.Columns {
		reading.Columns = append(reading.Columns, Column(column))
	}
	return c, reading, c.Validate()
}

func cycleOf(path string, t *logfile.Trace) *Cycle {
	c := &Cycle{Name: filepath.Base(path), Source: path, Time: t.Time, Speed: t.Speed, Grade: t.Grade}
	for _, soak := range t.Soaks {
		c.Soaks = append(c.Soaks, Soak(soak))
	}
	return c
}
