package mapfile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/internal/table/grid"
	"github.com/hevsim/hevsim/internal/textenc"
)

const (
	maxMegabytes = 64        // of a file; a map of a million points takes about half of it
	maxCells     = 2_000_000 // of a sheet
	maxCuts      = 100       // into tables, down or across a sheet
)

// open returns a file's contents, and the tables of all its sheets.
func open(path string) ([]byte, []*table, error) {
	data, err := textenc.ReadFile(path, maxMegabytes)
	if err != nil {
		return nil, nil, err
	}
	sheets, err := grid.Reader{}.Read(slices.Clone(data))
	if err != nil {
		return nil, nil, fault.In(path, err)
	}
	var tables []*table
	for _, sheet := range sheets {
		tables = append(tables, tablesOf(sheet)...)
	}
	return data, tables, nil
}

// tablesOf returns the tables that stand one below another on a sheet, and at least one.
func tablesOf(sheet grid.Sheet) []*table {
	rows, err := rowsOf(sheet)
	whole := newTable(sheet, rows, 0)
	whole.err = err
	tables := whole.cutDown()
	for _, t := range tables {
		for _, part := range t.cutAcross() {
			t.parts = append(t.parts, part.cutDown()...)
		}
	}
	if all := withParts(tables); len(all) > 1 {
		for _, t := range all {
			t.name = strings.TrimPrefix(sheet.Name+"!"+t.cellRange(), "!")
		}
	}
	return tables
}

func rowsOf(sheet grid.Sheet) ([]grid.Row, error) {
	var rows []grid.Row
	if len(grid.Filled(sheet.Header)) > 0 {
		rows = append(rows, grid.Row{Cells: sheet.Header})
	}
	cells := 0
	for row, err := range sheet.Rows {
		if err != nil {
			return nil, err
		}
		row.Cells = slices.Clone(grid.Filled(row.Cells))
		cells += len(row.Cells)
		if cells > maxCells {
			return nil, fmt.Errorf("the map has more than the limit of %d cells", maxCells)
		}
		rows = append(rows, row)
	}
	return rows, nil
}

func withParts(tables []*table) (all []*table) {
	for _, t := range tables {
		all = append(append(all, t), t.parts...)
	}
	return all
}

// cutDown cuts a table wherever text or an empty row is followed by a table with headings of its own.
// A mere remark, or the same headings again, is no cut: half of a map must not pass for the whole.
func (t *table) cutDown() []*table {
	const leastRows = 2
	var tables []*table
	start, end, numeric := 0, 0, 0 // of the present table, in t.rows; end follows its last numbers
	for i, row := range t.rows {
		numbers, texts, _ := census(row)
		if numbers < 2 || t.spaced() && texts > numbers+spacedCorner {
			continue
		}
		if numeric >= leastRows && row.Number > t.rows[end-1].Number+1 && len(tables) < maxCuts {
			next := newTable(t.sheet, t.rows[end:min(i+leastRows, len(t.rows))], t.left)
			if next.hasHeadings() && (next.hasCorner() || slices.ContainsFunc(next.head, t.isNew)) {
				tables, start, numeric = append(tables, newTable(t.sheet, t.rows[start:end], t.left)), end, 0
			}
		}
		end, numeric = i+1, numeric+1
	}
	if tables == nil {
		return []*table{t}
	}
	return append(tables, newTable(t.sheet, t.rows[start:], t.left))
}

// isNew reports whether a row is no repeat of the headings, as where two files were joined.
func (t *table) isNew(row grid.Row) bool {
	return !slices.ContainsFunc(t.head, func(h grid.Row) bool { return slices.Equal(h.Cells, row.Cells) })
}

// cutAcross returns the tables that stand side by side, with empty columns between them, or nil.
func (t *table) cutAcross() []*table {
	filled := make([]bool, width(t.body)+1)
	for _, row := range t.body {
		for column, text := range row.Cells {
			filled[column] = filled[column] || text != ""
		}
	}
	var parts []*table
	start := 0
	for end := 1; end < len(filled) && len(parts) < maxCuts; end++ {
		if filled[end] || !filled[end-1] {
			continue
		}
		if start == 0 && end == len(filled)-1 {
			return nil
		}
		var rows []grid.Row
		for _, row := range t.rows {
			cells := grid.Filled(row.Cells[min(start, len(row.Cells)):min(end, len(row.Cells))])
			if len(cells) > 0 {
				rows = append(rows, grid.Row{Number: row.Number, Cells: cells})
			}
		}
		part := newTable(t.sheet, rows, start)
		if part.body != nil && !part.hasHeadings() {
			return nil
		} else if part.body != nil {
			parts, start = append(parts, part), end+1
		}
	}
	return parts
}

// hasHeadings reports whether the table starts as a grid does, or under a heading of speed or torque.
func (t *table) hasHeadings() bool {
	namesAxis := func(row grid.Row) bool {
		q, _ := axisIn(strings.Join(row.Cells, " "))
		return q != unknown && len(row.Cells) > 1 && !isComment(row)
	}
	return len(t.body) > 1 && (t.hasCorner() || slices.ContainsFunc(t.head, namesAxis))
}

// cellRange returns where the numbers stand, as "A8:E13".
func (t *table) cellRange() string {
	if t.body == nil {
		return ""
	}
	first := slices.IndexFunc(t.body[len(t.body)-1].Cells, isNumber)
	from, _ := excelize.CoordinatesToCellName(t.left+first+1, t.body[0].Number) // empty beyond Excel's last row
	to, _ := excelize.CoordinatesToCellName(t.left+width(t.body), t.body[len(t.body)-1].Number)
	return from + ":" + to
}

// tablesNamed returns the table of that name, or those on the sheet of that name.
func tablesNamed(tables []*table, name string) ([]*table, error) {
	var names []string
	for _, t := range withParts(tables) {
		names = append(names, t.sheet.Name, t.name)
	}
	names = keep(slices.Compact(slices.Sorted(slices.Values(names))), func(s string) bool { return s != "" })
	if len(names) == 0 {
		return nil, fmt.Errorf("the map is a text file, which has no sheets")
	}
	name, err := suggest.Match("sheet", name, names)
	if err != nil {
		return nil, err
	}
	found := keep(tables, func(t *table) bool { return t.sheet.Name == name })
	if len(found) == 0 {
		found = keep(withParts(tables), func(t *table) bool { return t.name == name })
	}
	return found, nil
}

var owners = map[string]*regexp.Regexp{
	"engine": pattern(`engine|eng|ice`), "motor": pattern(`motor|mot|mg2`), "generator": pattern(`generator|gen|mg1`),
}

// owner returns the one component that a table's name or title speaks of, or "".
func (t *table) owner() string {
	var found []string
	for name, spelling := range owners {
		if spelling.MatchString(words(t.name + " " + t.titles())) {
			found = append(found, name)
		}
	}
	if len(found) != 1 {
		return ""
	}
	return found[0]
}

func (c Component) owns(r result) bool { return r.owner() == c.Name }

// A result is what a table was read as, or why it was not.
type result struct {
	*table
	m       *Map
	failure error
}

// readEach reads each table, or else its parts.
func readEach(tables []*table, read func(*table) (*Map, error)) (results []result) {
	for _, t := range tables {
		r := result{table: t, failure: t.err}
		if r.failure == nil {
			r.m, r.failure = read(t)
		}
		if r.failure != nil && t.parts != nil {
			results = append(results, readEach(t.parts, read)...)
		} else {
			results = append(results, r)
		}
	}
	return results
}

// theOne returns the only result that is best by the tests, of which each outweighs those after it.
// If that is a failure, it is that of the largest such table. key is what chooses a table.
func theOne(results []result, key string, tests ...func(result) bool) (result, error) {
	tables := nameAll(keep(results, func(r result) bool { return r.body != nil }))
	best := prefer(results, func(r result) bool { return r.failure == nil })
	for _, test := range tests {
		best = prefer(best, test)
	}
	r := slices.MaxFunc(best, func(a, b result) int { return len(a.body)*width(a.body) - len(b.body)*width(b.body) })
	switch {
	case r.failure != nil && r.sheet.Foreign == nil && len(tables) > 1:
		const format = "%w (in the table %s; set %s to choose among %s)"
		return r, fmt.Errorf(format, r.failure, fault.Quote(r.name), key, list(tables))
	case r.failure != nil:
		return r, cmp.Or(r.sheet.Foreign, r.failure)
	case len(best) > 1:
		return r, fmt.Errorf("several tables could be meant; set %s to one of %s", key, list(nameAll(best)))
	}
	return r, nil
}

func nameAll(results []result) (names []string) {
	for _, r := range results {
		names = append(names, fault.Quote(r.name))
	}
	return names
}

// list joins items for a message, and cuts a long list short.
func list(items []string) string {
	const most = 12
	if len(items) > most {
		items = append(items[:most:most], "...")
	}
	return strings.Join(items, ", ")
}

// keep returns the items that pass a test.
func keep[T any](items []T, test func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !test(item) })
}

// prefer returns the items that pass a test, or all if none does.
func prefer[T any](items []T, test func(T) bool) []T {
	if slices.ContainsFunc(items, test) {
		return keep(items, test)
	}
	return items
}
