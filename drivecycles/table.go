package drivecycles

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/hevsim/hevsim/drivecycles/internal/cell"
	"github.com/hevsim/hevsim/drivecycles/internal/grid"
	"github.com/hevsim/hevsim/drivecycles/internal/heading"
	"github.com/hevsim/hevsim/internal/fault"
)

// The header is sought, and the columns are judged, in the first rows.
const (
	sampleRows  = 1200
	sampleCells = 200_000
	headerRows  = 5 // names, units, comments and rules, at most
)

// A table is the part of a sheet that holds data, with its header.
type table struct {
	sheet    grid.Sheet
	first    int        // the number of the first row of data
	sample   []grid.Row // the first rows of data
	width    int        // the cells that a row of data usually has
	names    []string   // of the columns; nil without a header
	headings []heading.Heading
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
		return nil, errors.New("it is empty")
	}
	return rows, nil
}

// findHeader sets the sample and the names, and returns each column's name
// joined with its unit. The header is the first that names a time or a speed
// and stands right above data. Failing that, the data are the first long run of
// values, and the header is whatever row of words fits above them.
func (t *table) findHeader(rows []grid.Row) (labels []string, err error) {
	starts := dataStarts(rows)
	if starts == nil {
		return nil, noData(rows)
	}
	// Export details can pass for data, but only for a few rows.
	const longRun = 3
	fallback, best, bestScore := -1, header{}, 0
	for _, start := range starts {
		run := runLength(rows[start:])
		h := t.headerAbove(rows[:start], rows[start:start+min(run, 50)])
		if score := headerScore(h.labels); score > bestScore && (bestScore == 0 || score > 2) {
			best, bestScore, t.sample = h, score, rows[start:]
		}
		if fallback < 0 && run >= longRun {
			fallback = start
		}
		if bestScore > 2 || bestScore > 0 && run >= longRun || run > 100 {
			break
		}
	}
	if bestScore == 0 {
		start := max(fallback, starts[0])
		// Rows above that are as wide and as full of digits are data with a flaw.
		for start > 0 && len(rows[start-1].Cells) == len(rows[start].Cells) && !isComment(rows[start-1]) && !slices.ContainsFunc(rows[start-1].Cells, isWords) {
			start--
		}
		best, t.sample = t.headerAbove(rows[:start], rows[start:min(start+50, len(rows))]), rows[start:]
	}
	t.names = best.names
	return best.labels, nil
}

func noData(rows []grid.Row) error {
	for _, row := range rows {
		if strings.ContainsAny(row.Text[:min(len(row.Text), 1)], "<{") && !strings.Contains(row.Text, "<v>") {
			return errors.New("this looks like XML, HTML or JSON; a cycle is a table with columns of time and speed")
		}
	}
	last := rows[len(rows)-1]
	return fmt.Errorf("there are no rows of numbers, down to %s", fault.Quote(strings.Join(last.Cells, ", ")))
}

// dataStarts returns the indices at which runs of data begin.
func dataStarts(rows []grid.Row) []int {
	const most = 200
	var starts []int
	for i := 0; i < len(rows) && len(starts) < most; i++ {
		if run := runLength(rows[i:]); run > 0 {
			starts, i = append(starts, i), i+run
		}
	}
	return starts
}

// runLength counts the rows of data at the start of rows.
func runLength(rows []grid.Row) int {
	for i, row := range rows {
		if !isData(row) {
			return i
		}
	}
	return len(rows)
}

// isData reports whether a row has a value, or something meant as one such as
// "0s", and names no quantity as a header or an export detail does.
func isData(row grid.Row) bool {
	if isComment(row) {
		return false
	}
	cells := row.Cells[:min(len(row.Cells), 200)]
	values, words := 0, 0
	for _, text := range cells {
		switch {
		case cell.IsMissing(text):
		case cell.IsValue(text):
			values++
		case isWords(text):
			if words++; words == 1 && values == 0 && heading.Parse(text).Rank == heading.Plain {
				return false
			}
		}
	}
	if values == 0 {
		return words == 0 && len(cells) > 1 && !slices.ContainsFunc(cells, func(text string) bool { return !startsWithDigit(text) })
	}
	return values > 1 || words == 0 || startsWithDigit(cells[0])
}

func startsWithDigit(text string) bool { return text != "" && text[0] >= '0' && text[0] <= '9' }

// isWords reports whether a cell is text that was not meant as a value.
func isWords(text string) bool {
	if cell.IsMissing(text) || startsWithDigit(text) || cell.IsValue(text) {
		return false
	}
	// "approx. 12" is a value with a flaw; "WLTC3" is a name.
	fields := strings.Fields(text)
	return len(fields) != 2 || strings.ContainsFunc(fields[0], unicode.IsUpper) || !cell.IsValue(fields[1]) || heading.Parse(fields[0]).Quantity != ""
}

const commentMarks = "#%/`"

// isComment reports whether a line starts with #, %, // or a code fence, and is
// no spreadsheet error such as #N/A.
func isComment(row grid.Row) bool {
	first := row.Cells[0]
	if row.Text == "" || first == "" || !strings.ContainsAny(first[:1], commentMarks) {
		return false
	}
	return !cell.IsMissing(first) && (first != strings.ToUpper(first) || !strings.HasSuffix(first, "!"))
}

// usualWidth returns the most frequent number of cells in a row.
func usualWidth(rows []grid.Row) int {
	counts := map[int]int{}
	usual := 0
	for _, row := range rows {
		if counts[len(row.Cells)]++; counts[len(row.Cells)] > counts[usual] {
			usual = len(row.Cells)
		}
	}
	return usual
}

// filledColumns returns the columns that have anything in them.
func filledColumns(rows []grid.Row) []int {
	var filled []bool
	for _, row := range rows {
		filled = append(filled, make([]bool, max(len(row.Cells)-len(filled), 0))...)
		for i, text := range row.Cells {
			filled[i] = filled[i] || text != ""
		}
	}
	var columns []int
	for i, f := range filled {
		if f {
			columns = append(columns, i)
		}
	}
	return columns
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
