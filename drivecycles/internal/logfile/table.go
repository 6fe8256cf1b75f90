package logfile

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/grid"
	"github.com/hevsim/hevsim/internal/table/heading"
)

// The header is sought, and the columns are judged, in the first rows.
const (
	sampleRows  = 1200
	sampleCells = 200_000
	headerRows  = 5 // names, units, comments and rules, at most
)

var errEmpty = errors.New("the file is empty")

// A table is the part of a sheet that holds data, with its header.
type table struct {
	sheet     grid.Sheet
	first     int        // the number of the first row of data
	sample    []grid.Row // the first rows of data
	width     int        // the cells that a row of data usually has
	names     []string   // of the columns; nil without a header
	headings  []heading.Heading
	speedName string
	doubtful  tally // rows above headerless data that have a number in them

	// data yields the rows from the first on, without comments and repeated
	// headers, which it counts in remarks. Choosing or rearranging rows replaces it.
	data       iter.Seq2[grid.Row, error]
	remarks    tally
	rearranged bool     // the rows of data are not laid out as the file's
	signals    *signals // nil unless the file has one signal a row
}

// findTable passes over titles and export details to the header and the data.
// speedName is the heading that the user gave for the speed, or "".
func findTable(sheet grid.Sheet, speedName string) (*table, error) {
	rows, err := firstRows(sheet.Rows)
	if err != nil {
		return nil, err
	}
	t := &table{sheet: sheet, sample: rows, names: sheet.Header, speedName: speedName}
	labels := sheet.Header
	if labels == nil {
		if labels, err = t.findHeader(rows); err != nil {
			return nil, err
		}
	}
	t.first, t.width = t.sample[0].Number, usualWidth(t.sample)
	t.headings = heading.ParseRow(labels)
	t.data = t.rowsOfSheet(t.names)
	return t, nil
}

// rowsOfSheet yields the sheet's rows of data. A logger that starts again in the
// same file writes its header again, perhaps with other channels; the cells
// below that are moved to the columns of the same names.
func (t *table) rowsOfSheet(names []string) iter.Seq2[grid.Row, error] {
	return func(yield func(grid.Row, error) bool) {
		var from []int // the cell that belongs in each column, or -1; nil if none has moved
		moved := make([]string, len(names))
		t.remarks = tally{}
		for row, err := range t.sheet.Rows {
			switch {
			case err != nil:
			case row.Number < t.first:
				continue
			case isComment(row):
				t.remarks.add(row.Number)
				continue
			case len(names) > 0 && slices.Equal(grid.Filled(row.Cells), grid.Filled(names)):
				t.remarks.add(row.Number)
				from = nil
				continue
			case at(names, 0) != "" && row.Cells[0] == names[0] && headerScore(row.Cells) >= namesBoth:
				t.remarks.add(row.Number)
				from = positionsIn(row.Cells, names)
				continue
			case from != nil:
				for column, i := range from {
					moved[column] = at(row.Cells, i)
				}
				row.Cells = moved
			}
			if !yield(row, err) {
				return
			}
		}
	}
}

// positionsIn returns where in cells each name first stands, or -1.
func positionsIn(cells, names []string) []int {
	first := map[string]int{}
	for i, text := range slices.Backward(cells) {
		first[text] = i + 1
	}
	positions := make([]int, len(names))
	for i, name := range names {
		positions[i] = first[name] - 1
	}
	return positions
}

// replaceData makes rows the table's data, and draws the sample from them.
func (t *table) replaceData(rows iter.Seq2[grid.Row, error]) error {
	sample, err := firstRows(rows)
	if err == nil {
		t.data, t.sample = rows, sample
	}
	return err
}

func firstRows(all iter.Seq2[grid.Row, error]) ([]grid.Row, error) {
	var rows []grid.Row
	cells := 0
	for row, err := range all {
		if err != nil {
			return nil, err
		}
		row.Cells = slices.Clone(row.Cells)
		rows = append(rows, row)
		if cells += len(row.Cells); len(rows) == sampleRows || cells > sampleCells {
			break
		}
	}
	if rows == nil {
		return nil, errEmpty
	}
	return rows, nil
}

// findHeader sets the sample and the names, and returns each column's label.
func (t *table) findHeader(rows []grid.Row) (labels []string, err error) {
	starts := dataStarts(rows)
	if starts == nil {
		return nil, t.noData(rows)
	}
	start, h := t.namedStart(rows, starts)
	if h.names == nil {
		start = unnamedStart(rows, starts)
		h = t.headerAbove(rows, start)
	}
	// A row with a value, between the header and the data, is data with a flaw.
	for i := start - 1; h.names != nil && rows[i].Number > h.row; i-- {
		if slices.ContainsFunc(rows[i].Cells, cell.IsValue) && !isComment(rows[i]) && !isUnitRow(rows[i].Cells) {
			start = i
		}
	}
	for _, row := range rows[:start] {
		if h.names == nil && len(row.Cells) == len(rows[start].Cells) && slices.ContainsFunc(row.Cells, cell.IsValue) {
			t.doubtful.add(row.Number)
		}
	}
	t.sample, t.names = rows[start:], h.names
	return h.labels, nil
}

// namedStart finds the first header that names a time and a speed, or the speed that the user gave, and
// stands right above data. Failing that, it is the first that names either, unless a longer block follows
// under a better one. The header is empty if there is none.
func (t *table) namedStart(rows []grid.Row, starts []int) (start int, best header) {
	const surelyData = 100 // rows
	isGiven := func(name string) bool { return name != "" && strings.EqualFold(name, t.speedName) }
	for _, i := range starts {
		h := t.headerAbove(rows, i)
		score, length := headerScore(h.labels), runLength(rows[i:])
		if score >= namesBoth || slices.ContainsFunc(h.names, isGiven) && len(h.names) > 1 {
			return i, h
		}
		if score > headerScore(best.labels) && (best.names == nil || length > runLength(rows[start:])) {
			start, best = i, h
		}
		if length > surelyData {
			break
		}
	}
	return start, best
}

// unnamedStart finds where data begin that no known heading points to: at the
// first run that is as wide as the first long one.
func unnamedStart(rows []grid.Row, starts []int) int {
	const longRun = 3 // export details can pass for data, but only for a row or two
	long := max(slices.IndexFunc(starts, func(i int) bool { return runLength(rows[i:]) >= longRun }), 0)
	fits := func(i int) bool { return len(rows[i].Cells) == len(rows[starts[long]].Cells) }
	start := starts[slices.IndexFunc(starts, fits)]
	// Rows above that fit and have no words are data with a flaw.
	for start > 0 && fits(start-1) && !isComment(rows[start-1]) && !slices.ContainsFunc(rows[start-1].Cells, isWords) {
		start--
	}
	return start
}

func (t *table) noData(rows []grid.Row) error {
	for _, row := range rows {
		if strings.ContainsAny(row.Text[:min(len(row.Text), 1)], "<{") && !strings.Contains(row.Text, "<v>") {
			return errors.New("this looks like HTML, JSON or an unknown kind of XML; a cycle is a table with columns of time and speed")
		}
	}
	last := rows[len(rows)-1]
	return fault.At("", t.place(last.Number), "no row down to this one (%s) has numbers for a time and a speed", fault.Quote(strings.Join(last.Cells, ", ")))
}

// dataStarts returns the indices at which runs of data begin.
func dataStarts(rows []grid.Row) []int {
	const most = 50
	var starts []int
	for i := 0; i < len(rows) && len(starts) < most; i++ {
		if run := runLength(rows[i:]); run > 0 {
			starts, i = append(starts, i), i+run
		}
	}
	return starts
}

// place names a row for a message.
func (t *table) place(row int) string {
	if !t.sheet.Lines {
		return fmt.Sprintf("row %d", row)
	}
	return fault.Line(row)
}

func (t *table) name(column int) string { return at(t.names, column) }

// describe names a column for a message.
func (t *table) describe(column int) string {
	if t.inFile(column) != column {
		return "the signal " + fault.Quote(t.name(column))
	}
	if name := t.name(column); name != "" {
		return fmt.Sprintf("column %d (%s)", column+1, fault.Quote(name))
	}
	return fmt.Sprintf("column %d", column+1)
}

func (t *table) describeAll(columns []int) string {
	items := make([]string, len(columns))
	for i, column := range columns {
		items[i] = t.describe(column)
	}
	return list(items)
}

// at returns s[i], or the zero value if s has none.
func at[T any](s []T, i int) (element T) {
	if i >= 0 && i < len(s) {
		element = s[i]
	}
	return element
}
