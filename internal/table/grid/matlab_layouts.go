package grid

import (
	"fmt"
	"sort"
	"strings"
	"sync"

	"github.com/hevsim/hevsim/internal/table/matfile"
)

// A matlabLayout is how a simulator keeps a cycle: one matrix of time in s and
// speed, and beside it the grade as a fraction. The grade is one number, one for
// each time, or a table of two columns.
type matlabLayout struct {
	speed, grade string // the variables
	speedUnit    string
	// If not 0, the speed's unit in m/s: the table of grades is against distance
	// in m, which is worked out from the speed. Otherwise it is against time.
	byDistance float64
}

var matlabLayouts = []matlabLayout{
	{"cyc_mph", "cyc_grade", "mph", 0.44704}, // ADVISOR
	{"sch_cycle", "sch_grade", "m/s", 0},     // Autonomie
}

// matlabLayoutOf returns the layout whose speed or grade a is, if there is one,
// with its variables. They may be the fields of one struct.
func matlabLayoutOf(a matfile.Array, byName map[string]matfile.Array) (layout *matlabLayout, speed, grade matfile.Array) {
	name := lastName(a.Name)
	holder := strings.TrimSuffix(a.Name, name)
	for i, l := range matlabLayouts {
		speed, grade = byName[holder+l.speed], byName[holder+l.grade]
		if (name == l.speed || name == l.grade) && speed.Columns >= 2 && speed.Rows >= speed.Columns {
			return &matlabLayouts[i], speed, grade
		}
	}
	return nil, speed, grade
}

// sheet has the columns of speed, and then the grade if the file has one.
func (l *matlabLayout) sheet(speed, grade matfile.Array) Sheet {
	s := matrixSheet(speed)
	s.Header = make([]string, speed.Columns)
	s.Header[0], s.Header[1] = "time", l.speed
	if !strings.HasSuffix(l.speed, l.speedUnit) {
		s.Header[1] += " (" + l.speedUnit + ")"
	}
	if speed.Columns > 2 {
		s.Notes = []string{fmt.Sprintf("%s has %d columns, of which only the first two have a known meaning (see --grade-column and --elevation-column)", l.speed, speed.Columns)}
	}
	if grade.Rows*grade.Columns == 0 {
		return s
	}
	s.Header = append(s.Header, l.grade+" (fraction)")
	grades := sync.OnceValue(func() []float64 { return l.grades(speed, grade) })
	s.Rows = numberRows(speed.Rows, speed.Columns+1, func(i, j int) float64 {
		if j == speed.Columns {
			return grades()[i]
		}
		return speed.At(j*speed.Rows + i)
	})
	return s
}

// grades returns the grade at each time of speed. A table is joined by straight
// lines, and holds its values beyond its ends.
func (l *matlabLayout) grades(speed, table matfile.Array) []float64 {
	n, m := speed.Rows, table.Rows
	grades := make([]float64, n)
	if table.Columns == 1 || table.Rows == 1 && table.Columns > 2 { // a constant, or one for each time
		for i := range grades {
			grades[i] = table.At(min(i, m*table.Columns-1))
		}
		return grades
	}
	distance := 0.0
	for i := range grades {
		x := speed.At(i)
		if l.byDistance != 0 {
			if i > 0 {
				distance += l.byDistance * (speed.At(n+i-1) + speed.At(n+i)) / 2 * (speed.At(i) - speed.At(i-1))
			}
			x = distance
		}
		k := max(sort.Search(m, func(k int) bool { return table.At(k) > x })-1, 0)
		grades[i] = table.At(m + k)
		if k+1 < m && x > table.At(k) {
			grades[i] += (table.At(m+k+1) - grades[i]) * (x - table.At(k)) / (table.At(k+1) - table.At(k))
		}
	}
	return grades
}
