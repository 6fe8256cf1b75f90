package drivecycles

import (
	"errors"
	"fmt"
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
	sheet    grid.Sheet
	first    int        // the number of the first row of data
	sample   []grid.Row // the first rows of data
	width    int        // the cells that a row of data usually has
	names    []string   // of the columns; nil without a header
	headings []heading.Heading
	doubtful tally // rows above headerless data that have a number in them
}

// findTable passes over titles and export details to the header and the data.
func findTable(sheet grid.Sheet) (*table, error) {
	rows, err := firstRows(sheet)
	if err != nil {
		return nil, err
	}
	t := &table{sheet: sheet, sample: rows, names: sheet.Header}
	labels := sheet.Header
	if labels == nil {
		if labels, err = t.findHeader(rows); err != nil {
			return nil, err
		}
	}
	t.first, t.width = t.sample[0].Number, usualWidth(t.sample)
	t.headings = heading.ParseRow(labels)
	return t, nil
}

func firstRows(sheet grid.Sheet) ([]grid.Row, error) {
	var rows []grid.Row
	cells := 0
	for row, err := range sheet.Rows {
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

// namedStart finds the first header that names a time or a speed and stands
// right above data. The header is empty if there is none.
func (t *table) namedStart(rows []grid.Row, starts []int) (start int, best header) {
	const surelyData = 100 // rows
	for _, i := range starts {
		h := t.headerAbove(rows, i)
		score := headerScore(h.labels)
		if score >= namesBoth || score > 0 && best.names == nil {
			start, best = i, h
		}
		if score >= namesBoth || runLength(rows[i:]) > surelyData {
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
			return errors.New("this looks like XML, HTML or JSON; a cycle is a table with columns of time and speed")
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
	if t.sheet.Delimiters == "" {
		return fmt.Sprintf("row %d", row)
	}
	return fault.Line(row)
}

func (t *table) name(column int) string { return at(t.names, column) }

// describe names a column for a message.
func (t *table) describe(column int) string {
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

// at returns s[i], or the zero value if s is too short.
func at[T any](s []T, i int) (element T) {
	if i < len(s) {
		element = s[i]
	}
	return element
}
