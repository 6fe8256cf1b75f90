package grid

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/table/heading"
	"github.com/hevsim/hevsim/internal/table/matfile"
)

// readMATLAB makes a sheet of each matrix, and of each set of equally long
// vectors in one struct or at the top level, whose names are then the header.
func readMATLAB(data []byte) ([]Sheet, error) {
	arrays, err := matfile.Read(data, MaxMegabytes<<20)
	if err != nil {
		return nil, err
	}
	type family struct {
		parent string
		length int
	}
	var sheets []Sheet
	var families []family
	vectors := map[family][]matfile.Array{}
	if slices.ContainsFunc(arrays, func(a matfile.Array) bool { return max(a.Rows, a.Columns) > maxRows }) {
		return nil, errTooManyRows
	}
	byName := map[string]matfile.Array{}
	for _, a := range arrays {
		byName[a.Name] = a
	}
	for _, a := range arrays {
		short, long := min(a.Rows, a.Columns), max(a.Rows, a.Columns)
		layout, speed, grade := matlabLayoutOf(a, byName)
		switch {
		case layout != nil && a.Name == speed.Name:
			sheets = append(sheets, layout.sheet(speed, grade))
		case layout != nil: // the grade, which is no cycle by itself
		case short > 1:
			sheets = append(sheets, matrixSheet(a))
		case short == 1 && long > 1:
			f := family{a.Name[:max(strings.IndexByte(a.Name, '.'), 0)], long}
			if vectors[f] == nil {
				families = append(families, f)
			}
			vectors[f] = append(vectors[f], a)
		}
	}
	for _, f := range families {
		sheets = append(sheets, vectorSheet(f.parent, vectors[f]))
	}
	switch {
	case len(sheets) == 0:
		return nil, errors.New("the file holds no numeric matrix or vector; a table or timeseries must be saved as a plain matrix")
	case len(sheets) > maxSheets:
		return nil, fmt.Errorf("the file has more than the limit of %d variables", maxSheets)
	}
	for i := range sheets {
		sheets[i].Variables = arrays
	}
	noteStrayGrades(sheets, arrays, byName)
	return sheets, nil
}

// noteStrayGrades tells of variables that are named as a grade or an elevation,
// but are no column of the sheet that is read.
func noteStrayGrades(sheets []Sheet, arrays []matfile.Array, byName map[string]matfile.Array) {
	const most = 4 // notes
	strays := 0
	for _, a := range arrays {
		q := heading.Parse(lastName(a.Name)).Quantity
		if layout, _, _ := matlabLayoutOf(a, byName); layout != nil || q != heading.Grade && q != heading.Elevation || strays == most {
			continue
		}
		strays++
		for i, s := range sheets {
			if !slices.ContainsFunc(s.Header, func(name string) bool { return lastName(name) == lastName(a.Name) }) && s.Name != a.Name {
				sheets[i].Notes = append(s.Notes, fmt.Sprintf("the variable %s is not read: a grade or an elevation must be a column beside the speed, or a vector of its length", fault.Quote(a.Name)))
			}
		}
	}
}

// lastName returns a variable's name without the structs that hold it.
func lastName(name string) string { return name[strings.LastIndexByte(name, '.')+1:] }

// matrixSheet takes the longer side of a matrix as its rows.
func matrixSheet(a matfile.Array) Sheet {
	s := Sheet{Name: a.Name, Format: "MATLAB, variable " + strconv.Quote(a.Name)}
	if a.Rows >= a.Columns {
		s.Rows = numberRows(a.Rows, a.Columns, func(i, j int) float64 { return a.At(j*a.Rows + i) })
	} else {
		s.Format, s.Transposed = s.Format+", transposed", true
		s.Rows = numberRows(a.Columns, a.Rows, func(i, j int) float64 { return a.At(i*a.Rows + j) })
	}
	// A matrix of time and speed may be named after the unit, as in udds_kmh.
	if h := heading.Parse(a.Name); h.Quantity == heading.Speed && h.Unit != "" && min(a.Rows, a.Columns) == 2 {
		s.Header = []string{"time", a.Name}
	}
	return s
}

func vectorSheet(parent string, vectors []matfile.Array) Sheet {
	s := Sheet{Name: parent, Format: "MATLAB, struct " + strconv.Quote(parent)}
	if parent == "" {
		s.Name, s.Format = vectors[0].Name, "MATLAB, vectors"
	}
	vectors = vectors[:min(len(vectors), maxColumns)]
	for _, v := range vectors {
		s.Header = append(s.Header, strings.TrimPrefix(v.Name, parent+"."))
	}
	s.Rows = numberRows(vectors[0].Rows*vectors[0].Columns, len(vectors), func(i, j int) float64 { return vectors[j].At(i) })
	return s
}

func numberRows(rows, columns int, at func(i, j int) float64) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		cells := make([]string, columns)
		for i := range rows {
			for j := range cells {
				cells[j] = strconv.FormatFloat(at(i, j), 'g', -1, 64)
			}
			if !yield(Row{Number: i + 1, Cells: cells}, nil) {
				return
			}
		}
	}
}
