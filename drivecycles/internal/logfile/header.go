package logfile

import (
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/grid"
	"github.com/hevsim/hevsim/internal/table/heading"
)

// A header is the columns' names, and their labels: the names joined with what
// other rows, such as one of units, add to them.
type header struct {
	row           int // the number of the row of names
	names, labels []string
}

// namesBoth is the least score of a header that has both a time and a speed.
const namesBoth = 3

// headerScore rates how well texts name a time and a speed. Each counts 2 if it
// is named, and 1 if only its unit shows it.
func headerScore(texts []string) int {
	var time, speed int
	for _, h := range heading.ParseRow(texts) {
		switch score := min(int(h.Rank), 2); h.Quantity {
		case heading.Time:
			time = max(time, score)
		case heading.Speed:
			speed = max(speed, score)
		}
	}
	return time + speed
}

// headerAbove returns the header among the last rows before rows[start].
func (t *table) headerAbove(rows []grid.Row, start int) header {
	const judged = 50 // rows of data that show where the columns are
	above, data := rows[max(start-headerRows, 0):start], rows[start:]
	data = data[:min(max(runLength(data), 1), judged)]
	aligned := make([][]string, len(above))
	for i, row := range above {
		aligned[i] = t.align(row, data)
	}
	names := rowOfNames(above, aligned)
	if names < 0 {
		return header{}
	}
	h := header{row: above[names].Number, names: aligned[names], labels: slices.Clone(aligned[names])}
	for i, cells := range aligned {
		units := isUnitRow(cells)
		addsBelow := i > names && (units || !isComment(above[i]))
		addsAbove := i == names-1 && !slices.ContainsFunc(cells, isNoUnit)
		if addsBelow || addsAbove {
			for j := range min(len(cells), len(h.labels)) {
				h.labels[j] = joinLabel(h.labels[j], cells[j], units)
			}
		} else if i == names-1 && len(grid.Filled(cells)) > 1 {
			completeLabels(h.labels, cells)
		}
	}
	return h
}

// completeLabels adds a row of names that stands above the labels. It may be a
// title or details instead, so a cell is added only where it cannot mislead: it
// tells what the label leaves open, or tells equal labels apart.
func completeLabels(labels, upper []string) {
	seen := map[string]int{}
	for _, label := range labels {
		seen[label]++
	}
	for j := range min(len(labels), len(upper)) {
		own, above := heading.Parse(labels[j]), heading.Parse(upper[j])
		unknown := own.Quantity == "" && own.Unit == "" && above.Unit != ""
		givesUnit := own.Unit == "" && !own.OddUnit && above.Quantity == own.Quantity && above.Unit != ""
		if unknown || seen[labels[j]] > 1 {
			labels[j] = joinLabel(upper[j], labels[j], false)
		} else if givesUnit {
			labels[j] = joinLabel(labels[j], above.Unit, true)
		}
	}
}

// rowOfNames returns which of the rows above the data names the columns, or -1.
// If none says anything known, it is the last, provided that it fits.
func rowOfNames(above []grid.Row, aligned [][]string) int {
	names, best := -1, 0
	for i, row := range above {
		switch score := headerScore(aligned[i]); {
		case aligned[i] == nil && headerScore(row.Cells) >= namesBoth && !isComment(row):
			names, best = -1, 0 // a header that fits no columns; what is above it is a title
		case score > best:
			names, best = i, score
		case score == 0 || isUnitRow(aligned[i]):
		case score == best || score > 1 && !isComment(row):
			names, best = i, score // a title may mention time and speed too
		}
	}
	if last := len(above) - 1; names < 0 && last >= 0 && aligned[last] != nil {
		names = last
	}
	// Units that were recognised may stand below names that were not.
	if names > 0 && aligned[names-1] != nil && isUnitRow(aligned[names]) {
		names--
	}
	return names
}

// joinLabel adds a lower row's text to a name. A unit gets brackets, so that an
// unknown one is still seen to be a unit.
func joinLabel(name, more string, isUnit bool) string {
	if isUnit && more != "" && !heading.IsUnit(more) {
		more = "(" + more + ")"
	}
	return strings.TrimSpace(name + " " + more)
}

func isNoUnit(text string) bool { return text != "" && !heading.IsUnit(text) }

// isUnitRow reports whether cells are units rather than names. Among many units,
// one such as "unix time" may pass for a name.
func isUnitRow(cells []string) bool {
	const unitsForEachName = 3
	units, names := 0, 0
	for _, text := range cells {
		units += count(heading.IsUnit(text))
	}
	for i := 0; i < len(cells) && units > 0; i++ {
		names += count(heading.Parse(cells[i]).Rank > heading.ByUnit)
	}
	return units > unitsForEachName*names
}

// align returns a row's texts in the columns of the data below it, or nil if
// the row is a title, a detail or anything else that does not fit them.
func (t *table) align(row grid.Row, data []grid.Row) []string {
	width, filled := usualWidth(data), filledColumns(data)
	cells, line := slices.Clone(row.Cells), row.Text
	if isComment(row) {
		line = strings.TrimLeft(line, commentMarks+" \t")
		if cells[0] = strings.TrimLeft(cells[0], commentMarks+" "); cells[0] == "" && len(cells) > width {
			cells = cells[1:]
		}
	}
	if len(cells) == width-1 && strings.HasPrefix(data[0].Text, `"1"`) {
		cells = slices.Insert(cells, 0, "") // R gives its column of row names no heading
	}
	// The ways to read the row, the likelier first.
	var ways [][]string
	spaced := strings.Contains(t.sheet.Delimiters, " ")
	if len(cells) == width || line == "" {
		ways = append(ways, cells)
	}
	if line != "" && (len(cells) != width || spaced || len(grid.Filled(cells)) < len(filled) && headerScore(cells) < namesBoth) {
		ways = append(ways, recut(line, filled)...)
	}
	if line != "" && len(cells) != width && !spaced {
		ways = append(ways, cells)
	}
	ways = slices.DeleteFunc(ways, func(way []string) bool { return !couldBeHeader(way, len(filled)) })
	if len(ways) == 0 {
		return nil
	}
	return slices.MaxFunc(ways, func(a, b []string) int { return headerScore(a) - headerScore(b) })
}

// recut returns the ways to cut a line anew, into headings for the given
// columns, by which it names a time or a speed.
func recut(line string, columns []int) [][]string {
	// A header that is merely short of names must not be padded with their words.
	delimited := strings.FieldsFunc(line, func(c rune) bool { return strings.ContainsRune(",;|\t", c) })
	if len(delimited) < len(columns) && headerScore(delimited) >= namesBoth {
		return nil
	}
	var ways [][]string
	for _, split := range heading.Splits(line, len(columns)) {
		if headerScore(split) > 0 {
			spread := make([]string, slices.Max(columns)+1)
			for i, column := range columns {
				spread[column] = split[i]
			}
			ways = append(ways, spread)
		}
	}
	return ways
}

// couldBeHeader rules out a lone title, and details such as "Start time, 12:00".
func couldBeHeader(texts []string, columns int) bool {
	words, values := 0, 0
	for _, text := range texts {
		if cell.IsValue(text) {
			values++
		} else if text != "" {
			words++
		}
	}
	switch {
	case values > 0 && headerScore(texts) >= namesBoth: // a spreadsheet may have sums beside the table
		return true
	case values > 0:
		return values+words >= max(columns, 3) && headerScore(texts[:1]) > 0 && values+words == len(grid.Filled(texts))
	case words == 1 && columns > 1: // an index may have no name, and a column no unit
		return len(texts) > 1 && (texts[0] == "" && columns == 2 || slices.ContainsFunc(texts, heading.IsUnit))
	}
	return words > 0
}
