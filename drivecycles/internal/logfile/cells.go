package logfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/grid"
	"github.com/hevsim/hevsim/internal/table/heading"
)

// summaryWord starts a row that a spreadsheet adds below the data.
var summaryWord = regexp.MustCompile(`(?i)^(grand total|totals?|sum|summe|gesamt|mean|average|avg|max|maximum|min|minimum|合计|合計)\W*$`)

// takeCells collects the chosen columns' cells from each row that has a time and
// a speed. The time and the slope are also taken from rows that have only those,
// as where each signal is logged at its own times.
func (r *reader) takeCells(*Trace) error {
	var (
		incomplete, slopeless tally
		footer                grid.Row // the first row of text since the last sample
		ordinal               int      // among the rows of data
	)
	motion, dates := r.motion(), r.dateColumn()
	for row, err := range r.data {
		if err != nil {
			return err
		}
		if r.isFooter(row) {
			if r.remarks.add(row.Number); footer.Number == 0 {
				footer = grid.Row{Number: row.Number, Text: strings.Join(row.Cells, ", ")}
			}
			continue
		}
		ordinal++
		lacks := func(c *column) bool { return c != nil && cell.IsMissing(at(row.Cells, c.index)) }
		if lacks(r.time) || slices.ContainsFunc(motion, lacks) {
			if r.time != nil && r.slope != nil && cell.IsValue(at(row.Cells, r.slope.index)) && cell.IsValue(at(row.Cells, r.time.index)) {
				r.takeTime(row, dates)
				r.slope.take(row)
			}
			if r.signals == nil || at(row.Cells, r.speed.index) != "" { // another signal's row is no flaw
				incomplete.add(row.Number)
			}
			continue
		}
		if footer.Number > 0 {
			return r.errorAt(footer.Number, "%s stands among the data, and is no time and speed", fault.Quote(footer.Text))
		}
		if err := r.checkWidth(row); err != nil {
			return err
		}
		for _, c := range motion {
			c.take(row)
		}
		if lacks(r.slope) && r.signals == nil {
			slopeless.add(row.Number)
		} else if r.slope != nil && !lacks(r.slope) {
			r.slope.take(row)
		}
		if r.time == nil {
			r.ordinals = append(r.ordinals, ordinal)
		} else if r.takeTime(row, dates); len(r.time.cells)%4096 == 0 && r.isTooLong() {
			return r.tooLong(len(r.time.cells) - 1)
		}
	}
	r.rows = slices.Clone(motion[0].rows)
	r.report(r.doubtful, "taken as a title, not as data")
	r.report(r.remarks, "not data; left out")
	r.report(incomplete, fmt.Sprintf("no time or no %s; left out", motion[0].quantity))
	if r.slope != nil {
		r.report(slopeless, fmt.Sprintf("no %s; bridged between the values around it, and level beyond the first and last", r.slope.quantity))
	}
	if len(r.rows) < 2 {
		return r.errorAt(r.first, "a cycle needs at least two rows with a time and, in %s, a %s; there are %d", r.describe(motion[0].index), motion[0].quantity, len(r.rows))
	}
	return nil
}

// motion returns the columns that the speed comes from.
func (r *reader) motion() []*column {
	if r.speed != nil {
		return []*column{r.speed}
	}
	return []*column{r.latitude, r.longitude}
}

func (c *column) take(row grid.Row) {
	c.cells, c.rows = append(c.cells, at(row.Cells, c.index)), append(c.rows, row.Number)
}

// takeTime takes a row's time, with its date if that has a column of its own.
func (r *reader) takeTime(row grid.Row, dates int) {
	if r.time.take(row); dates >= 0 {
		last := &r.time.cells[len(r.time.cells)-1]
		*last = dateOf(at(row.Cells, dates)) + " " + *last
	}
}

func (r *reader) errorAt(row int, format string, args ...any) error {
	return fault.At("", r.place(row), format, args...)
}

// cellError is an error about cell i of a column.
func (r *reader) cellError(c *column, i int, format string, args ...any) error {
	return r.errorAt(c.rows[i], "%s in %s %s", fault.Quote(c.cells[i]), r.describe(c.index), fmt.Sprintf(format, args...))
}

// dateColumn returns the column of dates that goes with a column of clock
// times, or -1.
func (r *reader) dateColumn() int {
	first := r.sample[0].Cells
	if r.time == nil {
		return -1
	}
	if s, ok := cell.ParseStamp(at(first, r.time.index)); !ok || s.Date != "" {
		return -1
	}
	for _, i := range r.candidates(heading.Time) {
		if s, ok := cell.ParseStamp(at(first, i)); ok && s.Date != "" && r.rising(i) == 0 {
			return i
		}
	}
	return -1
}

// dateOf drops the midnight that a spreadsheet stores with a date.
func dateOf(text string) string {
	if s, ok := cell.ParseStamp(text); ok {
		return s.Date
	}
	return text
}

// isFooter reports whether a row is text or a total, as may follow the data.
func (r *reader) isFooter(row grid.Row) bool {
	first := firstFilled(row.Cells)
	if startsWithDigit(first) || !isWords(first) {
		return false
	}
	if summaryWord.MatchString(first) {
		return true
	}
	if r.time == nil {
		return false
	}
	time, speed := at(row.Cells, r.time.index), at(row.Cells, r.motion()[0].index)
	return time+speed != "" && !cell.IsValue(time) && !cell.IsValue(speed)
}

// checkWidth refuses a row whose cells may have slipped out of their columns.
func (r *reader) checkWidth(row grid.Row) error {
	if r.rearranged {
		return nil
	}
	delimiters := r.table.sheet.Delimiters
	cells := grid.Filled(row.Cells)
	width := r.width
	if r.names != nil {
		width = len(r.names)
	}
	byNumber := r.columns[heading.Speed] != "" && (r.columns[heading.Time] != "" || r.time == nil)
	switch {
	case delimiters == "" || len(cells) == width:
	case len(cells) > width && (len(cells) > r.width || !byNumber) && slices.ContainsFunc(cells[width:], cell.IsValue):
		remedy := "name every column in the header, or give --time-column and --speed-column as numbers"
		if strings.Contains(delimiters, ",") {
			remedy = "if numbers have commas in them, quote them or separate the cells with semicolons; otherwise " + remedy
		}
		return r.errorAt(row.Number, "there are %d cells, where the table has %d columns; %s", len(cells), width, remedy)
	case len(row.Cells) < r.width && strings.Contains(delimiters, " "):
		return r.errorAt(row.Number, "there are %d cells, where other lines have %d, and with spaces between them it is open which is missing", len(cells), r.width)
	case len(row.Cells) < r.width && r.names == nil && strings.Contains(delimiters, ","):
		return r.errorAt(row.Number, "there are %d cells, where other lines have %d; if numbers have commas in them, separate the cells with semicolons", len(cells), r.width)
	}
	return nil
}
