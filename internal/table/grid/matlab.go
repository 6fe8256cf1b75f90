package grid

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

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
	for _, a := range arrays {
		short, long := min(a.Rows, a.Columns), max(a.Rows, a.Columns)
		switch {
		case long > maxRows:
			return nil, errTooManyRows
		case a.Name == advisorGrade: // no cycle by itself
		case a.Name == advisorSpeed && a.Columns == 2:
			sheets = append(sheets, advisorSheet(a, arrays))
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
	return sheets, nil
}

// matrixSheet takes the longer side of a matrix as its rows.
func matrixSheet(a matfile.Array) Sheet {
	s := Sheet{Name: a.Name, Format: "MATLAB, variable " + strconv.Quote(a.Name)}
	if a.Rows >= a.Columns {
		s.Rows = numberRows(a.Rows, a.Columns, func(i, j int) float64 { return a.At(j*a.Rows + i) })
	} else {
		s.Format += ", transposed"
		s.Rows = numberRows(a.Columns, a.Rows, func(i, j int) float64 { return a.At(i*a.Rows + j) })
	}
	// A matrix of time and speed may be named after the unit, as in udds_kmh.
	if h := heading.Parse(a.Name); h.Quantity == heading.Speed && h.Unit != "" && min(a.Rows, a.Columns) == 2 {
		s.Header = []string{"time", a.Name}
	}
	return s
}

// ADVISOR's variables: time and speed in mph; and the grade as a fraction,
// either one for the whole road or against distance in m.
const (
	advisorSpeed = "cyc_mph"
	advisorGrade = "cyc_grade"
)

// advisorSheet adds the grade, if the file has one, as a third column.
func advisorSheet(speed matfile.Array, arrays []matfile.Array) Sheet {
	s := matrixSheet(speed)
	i := slices.IndexFunc(arrays, func(a matfile.Array) bool { return a.Name == advisorGrade && a.Rows > 0 && a.Columns > 0 })
	if i < 0 {
		return s
	}
	road, n := arrays[i], speed.Rows
	gradeOf := func(k int) float64 { return road.At((road.Columns-1)*road.Rows + k) }
	grade := make([]float64, n)
	distance, k := 0.0, 0
	for row := range grade {
		if row > 0 {
			const mph = 0.44704
			distance += mph * (speed.At(n+row-1) + speed.At(n+row)) / 2 * (speed.At(row) - speed.At(row-1))
		}
		switch {
		case road.Columns == 1: // a constant, or one for each time
			k = min(row, road.Rows-1)
		default:
			for k+1 < road.Rows && road.At(k+1) <= distance {
				k++
			}
		}
		grade[row] = gradeOf(k)
		if road.Columns > 1 && k+1 < road.Rows && distance > road.At(k) {
			grade[row] += (gradeOf(k+1) - gradeOf(k)) * (distance - road.At(k)) / (road.At(k+1) - road.At(k))
		}
	}
	s.Header = []string{"time", advisorSpeed, advisorGrade + " (fraction)"}
	s.Rows = numberRows(n, 3, func(i, j int) float64 {
		if j == 2 {
			return grade[i]
		}
		return speed.At(j*n + i)
	})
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
