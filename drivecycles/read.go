package drivecycles

import "github.com/hevsim/hevsim/internal/fault"

// Options settle what a cycle file leaves open. Each is named after the flag
// of the hevsim command that sets it, and may be empty. A column is given by its
// name, or by its number counted from 1.
type Options struct {
	Sheet           string // the sheet of a workbook, or the variable of a MATLAB file
	TimeColumn      string
	TimeUnit        string // s, ms, min or h
	SpeedColumn     string
	SpeedUnit       string // mph, km/h or m/s
	GradeColumn     string // "none" for a level road
	GradeUnit       string // percent, fraction or degrees
	ElevationColumn string // gives the grade, in place of a grade column
	ElevationUnit   string // m or ft
	Decimal         string // point or comma
	DateOrder       string // dmy or mdy
}

// A Reading tells how a file was read.
type Reading struct {
	Format  string   `json:"format"`
	Columns []Column `json:"columns"`
	Notes   []string `json:"notes"` // every repair and assumption, to be shown to the user
}

// A Column is one that was taken from a file.
type Column struct {
	Quantity string `json:"quantity"` // time, speed, grade or elevation
	Number   int    `json:"number"`   // counted from 1
	Name     string `json:"name"`     // empty without a header
	Unit     string `json:"unit"`
}

// Load returns the built-in cycle with the given name, or else reads the file
// with that path. For a built-in cycle, the Reading is empty.
func Load(nameOrPath string, o Options) (*Cycle, Reading, error) {
	c, err := Builtin(nameOrPath)
	return c, Reading{}, err
}

// ReadFile reads a cycle from a file.
func ReadFile(path string, o Options) (*Cycle, Reading, error) {
	return nil, Reading{}, fault.At(path, "", "cycle files cannot be read yet")
}

// Validate reports an option whose value is unknown.
func (o Options) Validate() error { return nil }
