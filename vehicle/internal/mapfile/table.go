package mapfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/grid"
)

// A table is a sheet or a part of one, split where its numbers begin.
type table struct {
	sheet grid.Sheet
	name  string   // the sheet's, with the range of cells if it has several tables
	left  int      // the sheet's column of its first cells
	parts []*table // the tables side by side of which it may consist
	err   error    // why its rows could not be read

	rows []grid.Row
	head []grid.Row // titles and headings
	body []grid.Row // from where the numbers begin to the last row with any
	mark cell.Mark  // the decimal mark

	markIsOpen bool // no number proves it, as 1.250 does not
}

func newTable(sheet grid.Sheet, rows []grid.Row, left int) *table {
	t := &table{sheet: sheet, name: sheet.Name, left: left, rows: rows}
	first := t.firstOfNumbers(rows)
	if first < 0 {
		return t
	}
	t.head, t.body = rows[:first], slices.DeleteFunc(slices.Clone(rows[first:]), isComment)
	for !slices.ContainsFunc(t.body[len(t.body)-1].Cells, isNumber) {
		t.body = t.body[:len(t.body)-1] // a footnote
	}
	t.mark, t.markIsOpen = decimalMark(t.body)
	return t
}

var summary = regexp.MustCompile(`^(?i)(totals?|sum|summe|mean|average|avg)\W*$`)

// isComment reports whether a row is a comment, or one that a spreadsheet adds below the data.
func isComment(row grid.Row) bool {
	first := row.Cells[0]
	marked := strings.HasPrefix(first, "#") || strings.HasPrefix(first, "%") || strings.HasPrefix(first, "//")
	return marked && !isBlank(first) || summary.MatchString(first) && slices.ContainsFunc(row.Cells, isNumber)
}

// firstOfNumbers returns the row at which the numbers begin, or -1.
func (t *table) firstOfNumbers(rows []grid.Row) int {
	for i, row := range rows {
		numbers, texts, paired := census(row)
		// A title that spaces cut into cells may have two numbers side by side too.
		if !paired || t.spaced() && texts > numbers+spacedCorner {
			continue
		}
		// So may a line about the test, but then the headings are still to come.
		if i+1 < len(rows) {
			if numbers, texts, _ := census(rows[i+1]); numbers == 0 && texts > 1 && !t.spaced() {
				continue
			}
		}
		// A first row that a slip of the pen has spoilt must not pass as a heading.
		for ; i > 0; i-- {
			numbers, texts, _ := census(rows[i-1])
			ofCurve := numbers == 1 && len(rows[i-1].Cells) == 2 && len(row.Cells) == 2
			if !ofCurve && (numbers < 2 || texts >= numbers) {
				break
			}
		}
		return i
	}
	return -1
}

// spacedCorner is how many more words than numbers a grid's first row may have.
const spacedCorner = 3

// census counts the kinds of cell in a row, and reports whether two numbers stand side by side.
func census(row grid.Row) (numbers, texts int, paired bool) {
	if isComment(row) {
		return 0, 0, false
	}
	for i, text := range row.Cells {
		if isNumber(text) {
			numbers, paired = numbers+1, paired || i > 0 && isNumber(row.Cells[i-1])
		} else if !isBlank(text) {
			texts++
		}
	}
	return numbers, texts, paired
}

// decimalMark returns the mark with which more of the cells are numbers.
func decimalMark(rows []grid.Row) (mark cell.Mark, open bool) {
	votes := map[cell.Mark]int{}
	for _, row := range rows {
		for _, text := range row.Cells {
			digits, _ := cutUnit(text)
			votes[cell.Marks(digits)]++
		}
	}
	if votes[cell.Comma] > votes[cell.Point] {
		return cell.Comma, false
	}
	return cell.Point, votes[cell.Point] == 0
}

// numberWithUnit matches "1000 rpm", "35.2%" and "T=20".
var numberWithUnit = regexp.MustCompile(`^(\pL+ ?= ?)?([-+−]?[\d.,]*\d) ?([\pL%][^\d]*(?:[-^]1)?| 1/min)?$`)

// cutUnit separates a number from the unit or the name that shares its cell.
func cutUnit(text string) (digits, label string) {
	if text == "" || cell.Marks(text) != 0 {
		return text, ""
	}
	if m := numberWithUnit.FindStringSubmatch(text); m != nil && (m[3] == "" || isUnit(m[3])) {
		return m[2], m[1] + m[3]
	}
	return text, ""
}

func isNumber(text string) bool {
	digits, _ := cutUnit(text)
	return cell.Marks(digits) != 0
}

// isBlank reports whether a cell holds no value. That includes what a division by
// zero leaves, as in the BSFC at no load.
func isBlank(text string) bool {
	switch strings.ToLower(text) {
	case "inf", "+inf", "-inf", "infinity", "∞", "#div/0!", "–", "—", "---", "x":
		return true
	}
	return cell.IsMissing(text)
}

// cellAt returns the text in a column, counted from 0.
func cellAt(row grid.Row, column int) string {
	if column < len(row.Cells) {
		return row.Cells[column]
	}
	return ""
}

// A number is the contents of a cell.
type number struct {
	value float64
	label string // its unit or name, if the cell gives one
	place string
	blank bool
}

func (t *table) number(row grid.Row, column int) (number, error) {
	text := cellAt(row, column)
	n := number{place: t.place(row, column), blank: isBlank(text)}
	if n.blank {
		return n, nil
	}
	digits, label := cutUnit(text)
	value, ok := cell.Number(digits, t.mark)
	switch {
	case ok:
		n.value, n.label = value, label
		return n, nil
	case cell.Marks(digits) != 0:
		return n, fault.At("", n.place, "%s has another decimal mark than the other cells", fault.Quote(text))
	}
	return n, fault.At("", n.place, "%s is not a number; leave a cell blank where nothing was measured", fault.Quote(text))
}

// place names a cell as the user's editor or spreadsheet does.
func (t *table) place(row grid.Row, column int) string {
	column += t.left
	name, err := excelize.CoordinatesToCellName(column+1, row.Number)
	if err == nil && strings.HasPrefix(t.sheet.Format, "xlsx") {
		return "sheet " + fault.Quote(t.sheet.Name) + ", cell " + name
	}
	return fmt.Sprintf("%s, column %d", fault.Line(row.Number), column+1)
}

// spaced reports whether spaces separate the cells. A blank cell then leaves no
// trace, and a heading of several words falls apart.
func (t *table) spaced() bool { return strings.Contains(t.sheet.Delimiters, " ") }

// titles returns all the text above the numbers.
func (t *table) titles() string { return strings.Join(textsOf(t.head), " ") }

// texts returns the cells above the numbers, and the first of each of the top rows, where labels may stand.
func (t *table) texts() []string {
	texts := textsOf(t.head)
	for _, row := range t.body[:min(len(t.body), headingRows)] {
		texts = append(texts, row.Cells[0])
	}
	return texts
}

func textsOf(rows []grid.Row) (texts []string) {
	for _, row := range rows {
		texts = append(texts, row.Cells...)
	}
	return texts
}

// width returns the number of cells in the longest row.
func width(rows []grid.Row) int {
	most := 0
	for _, row := range rows {
		most = max(most, len(row.Cells))
	}
	return most
}
