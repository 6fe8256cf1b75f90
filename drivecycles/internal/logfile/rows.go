package logfile

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/grid"
	"github.com/hevsim/hevsim/internal/table/heading"
)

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
