package drivecycles

import (
	"errors"
	"fmt"
	"regexp"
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
// "0s", and is neither a header nor an export detail.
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
			// Cycles side by side may have numbers for names: "Time;1015;2020".
			if words++; words == 1 && values == 0 && namesTime(text) {
				return false
			}
		}
	}
	if words > 1 && values > 0 && !cell.IsValue(firstFilled(cells)) && headerScore(cells) >= namesBoth {
		return false
	}
	if values == 0 {
		return words == 0 && len(cells) > 1 && !slices.ContainsFunc(cells, func(text string) bool { return !startsWithDigit(text) })
	}
	return values > 1 || words == 0 || startsWithDigit(cells[0])
}

func firstFilled(cells []string) string {
	return at(cells, max(slices.IndexFunc(cells, func(text string) bool { return text != "" }), 0))
}

func namesTime(text string) bool {
	h := heading.Parse(text)
	return h.Quantity == heading.Time && h.Rank > heading.ByUnit
}

func startsWithDigit(text string) bool { return text != "" && text[0] >= '0' && text[0] <= '9' }

// isWords reports whether a cell is text that was not meant as a value.
func isWords(text string) bool {
	if cell.IsMissing(text) || startsWithDigit(text) || cell.IsValue(text) {
		return false
	}
	if isErrorValue(text) {
		return false
	}
	// "approx. 12" is a value with a flaw; "WLTC3" is a name.
	fields := strings.Fields(text)
	return len(fields) != 2 || strings.ContainsFunc(fields[0], unicode.IsUpper) || !cell.IsValue(fields[1]) || heading.Parse(fields[0]).Quantity != ""
}

const commentMarks = "#%/`"

// isComment reports whether a line starts with #, %, // or a code fence, and is
// no spreadsheet error such as #DIV/0!.
func isComment(row grid.Row) bool {
	first := row.Cells[0]
	if row.Text == "" || first == "" || !strings.ContainsAny(first[:1], commentMarks) {
		return false
	}
	return !cell.IsMissing(first) && !isErrorValue(first)
}

// isErrorValue reports whether text is what a failed calculation leaves.
var isErrorValue = regexp.MustCompile(`^(#[A-Z/0]+[!?]|[-+]?(?i:inf|infinity))$`).MatchString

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
