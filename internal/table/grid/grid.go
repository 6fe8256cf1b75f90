// Package grid presents text files, workbooks, MATLAB files, XML logs and
// archives alike, as sheets of cells that hold text. It does not judge what the
// cells mean.
package grid

import (
	"bytes"
	"errors"
	"fmt"
	"iter"

	"github.com/hevsim/hevsim/internal/table/matfile"
)

// Limits on a file, well above a day's log at 10 Hz.
const (
	MaxMegabytes = 256 // of the file, and of its contents when unpacked
	maxRows      = 5_000_000
	maxColumns   = 16384 // as in Excel
	maxSheets    = 1000
)

var errTooManyRows = fmt.Errorf("the file has more than the limit of %d rows", maxRows)

// A Row is one line of a sheet.
type Row struct {
	Number int      // counted from 1, as an editor shows it
	Cells  []string // without surrounding space or quotes; valid until the next row
	Text   string   // the whole line, in a text file
}

// A Sheet is a text file, a worksheet, or a matrix or set of vectors.
type Sheet struct {
	Name       string   // empty for a text file outside an archive
	Format     string   // for the user, such as "text, UTF-8, commas"
	Header     []string // the columns' names, where they are not in a row
	Delimiters string   // in a text file, the characters that separate cells
	Lines      bool     // the rows' numbers are those of lines of text
	Guessed    bool     // the encoding is not plain, so text that is not ASCII may be garbled
	Western    bool     // it was taken as Windows-1252 unasked, which text in a kindred code page passes for
	Notes      []string // for the user: what was left out or worked out

	// Foreign is not nil if the text looks like another kind of file. It is the cause to give if no table is found.
	Foreign error

	Variables  []matfile.Array // all those of a MATLAB file
	Transposed bool            // the rows are the columns of a MATLAB matrix

	// Rows yields the rows that are not empty, and ends after an error. It may
	// be run more than once.
	Rows iter.Seq2[Row, error]
}

// A Reader settles what a file of text leaves open.
type Reader struct {
	NoCommas bool   // commas separate no cells
	Encoding string // empty if it is to be detected
}

// How files of each kind start.
const (
	zipMark    = "PK\x03\x04"
	gzipMark   = "\x1f\x8b"
	matlabMark = "MATLAB 5.0 MAT"
)

func starts(data []byte, mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }

// Read returns the sheets of a file, whose kind it tells from the contents.
// It may overwrite data.
func (r Reader) Read(data []byte) ([]Sheet, error) {
	switch {
	case starts(data, zipMark):
		return r.readZip(data)
	case starts(data, gzipMark):
		return r.readGzip(data)
	case starts(data, "MATLAB 7.3"), starts(data, "\x89HDF"):
		return nil, errors.New("this is an HDF5 or MATLAB v7.3 file; save it in MATLAB with the option -v7")
	case starts(data, matlabMark):
		return readMATLAB(data)
	case starts(data, "\xd0\xcf\x11\xe0"):
		return nil, errors.New("this is an old .xls workbook, or one with a password; save it as .xlsx or CSV, without one")
	}
	sheet, err := r.readText(data)
	return []Sheet{sheet}, err
}

// Filled returns cells without the empty ones at the end.
func Filled(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
