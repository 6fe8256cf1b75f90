package logfile

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/grid"
	"github.com/hevsim/hevsim/internal/table/heading"
)

// signals describes a table with one signal a row, the "long" form: a time, the
// signal's name, its value and perhaps its unit.
type signals struct {
	name, value, unit int      // the columns; unit may be -1
	first             int      // the first of the columns that the signals were spread into
	names             []string // of all signals in the file
}

// A signal that changes its unit within a file is two.
type signal struct{ name, unit string }

// inFile returns the file's column that a column of the table comes from.
func (t *table) inFile(column int) int {
	if t.signals != nil && column >= t.signals.first {
		return t.signals.value
	}
	return column
}

// spreadSignals gives each signal of a long table that may be needed a column of
// its own, right of the file's. The speed and the slope are then chosen among
// them as among any columns.
func (r *reader) spreadSignals() error {
	s := r.findSignals()
	if s == nil {
		return nil
	}
	all, err := r.listSignals(s)
	if err != nil || len(all) == 0 {
		return err
	}
	// Naming the column of values, as a table without signals needs, chooses nothing.
	r.columns = maps.Clone(r.columns)
	if i, err := r.lookUp(r.columns[heading.Speed]); err == nil && i == s.value {
		r.columns[heading.Speed] = ""
	}
	file := *r // as the file is laid out
	fileTable := *r.table
	file.table = &fileTable

	s.first = max(r.width, len(r.names), s.value+1)
	r.names = append(slices.Clone(r.names), make([]string, s.first-len(r.names))...)
	r.headings = append(r.headings, make([]heading.Heading, s.first-len(r.headings))...)
	columns := map[signal]int{}
	for _, sig := range all {
		h := heading.Parse(joinLabel(sig.name, sig.unit, true))
		if len(all) == 1 && h.Quantity != heading.Speed && (h.Quantity == "" || r.where != nil) && r.columns[heading.Speed] == "" {
			r.columns[heading.Speed] = strconv.Itoa(s.first + 1) // the only one, or the one that was chosen
		}
		const most = 100 // columns
		if len(columns) < most && (len(all) == 1 || r.mayNeed(sig.name, h)) {
			columns[sig] = len(r.names)
			r.names, r.headings = append(r.names, sig.name), append(r.headings, h)
		}
	}
	r.signals, r.rearranged = s, true
	if len(columns) == 0 {
		return fmt.Errorf("no signal names a vehicle speed; %s", r.signalChoices(s.names))
	}
	if len(all) > 1 {
		r.notef("the file has one signal a row, named in %s; the rows of all but the speed and the slope are left out", r.describe(s.name))
	}
	return r.replaceData(func(yield func(grid.Row, error) bool) {
		cells := make([]string, len(r.names))
		for row, err := range file.data {
			if column, needed := columns[s.of(row)]; needed && err == nil {
				clear(cells)
				copy(cells[:s.first], row.Cells)
				cells[column], cells[s.value], cells[s.name] = cells[s.value], "", ""
				err, row.Cells = file.checkWidth(row), cells
			} else if err == nil {
				continue
			}
			if !yield(row, err) || err != nil {
				return
			}
		}
	})
}

func (s *signals) of(row grid.Row) signal {
	return signal{strings.ReplaceAll(at(row.Cells, s.name), "\u00a0", " "), at(row.Cells, s.unit)}
}

// mayNeed reports whether a signal is a speed or a slope, or an option names it.
func (r *reader) mayNeed(name string, h heading.Heading) bool {
	for _, given := range r.columns {
		if strings.EqualFold(given, name) {
			return true
		}
	}
	return h.Quantity == heading.Speed || h.Quantity == heading.Grade || h.Quantity == heading.Elevation
}

// findSignals returns the columns of a long table, or nil for any other. Such a
// table names no speed in its header, has a column of values, and has one of
// names that is known by its heading or by a speed among its cells.
func (r *reader) findSignals() *signals {
	if r.candidates(heading.Speed) != nil {
		return nil
	}
	s := &signals{name: r.withRole(heading.SignalName), value: r.withRole(heading.SignalValue), unit: r.withRole(heading.SignalUnit)}
	headed := s.value >= 0
	if numbers := slices.DeleteFunc(r.free(), func(i int) bool { return at(r.headings, i).Quantity == heading.Time }); !headed {
		if r.names == nil && len(numbers) > 0 {
			numbers = numbers[1:] // the first is the time
		}
		if len(numbers) != 1 {
			return nil
		}
		s.value = numbers[0]
	}
	if given, err := r.lookUp(r.columns[heading.Speed]); err == nil && r.columns[heading.Speed] != "" && given != s.value {
		return nil
	}
	const most = 20 // columns that are tried
	for i := range min(r.width, most) {
		speeds, units, switches := r.judgeLabels(i)
		switch {
		case i == s.name || i == s.value:
		case units && s.unit < 0:
			s.unit = i
		case speeds && s.name < 0 && (headed || 3*switches > len(r.sample)): // not the modes "speed" and "coast" of a dynamometer
			s.name = i
		}
	}
	if _, _, switches := r.judgeLabels(s.name); s.name < 0 || !headed && switches == 0 {
		return nil
	}
	return s
}

// judgeLabels reports whether a column's sample names a speed, whether it gives a
// unit of speed, and how often it changes.
func (t *table) judgeLabels(column int) (speeds, units bool, switches int) {
	seen := map[string]bool{}
	for i, row := range t.sample {
		text := at(row.Cells, column)
		switches += count(i > 0 && text != at(t.sample[i-1].Cells, column))
		if !seen[text] && isWords(text) {
			h := heading.Parse(text)
			speeds = speeds || h.Quantity == heading.Speed && h.Rank > heading.ByUnit
			units = units || heading.Unit(heading.Speed, text) != ""
		}
		seen[text] = true
	}
	return speeds, units, switches
}

// listSignals returns the file's signals in their order, and sets s.names.
func (t *table) listSignals(s *signals) ([]signal, error) {
	const most = 10_000
	var all []signal
	seen, named := map[signal]bool{}, map[string]bool{}
	for row, err := range t.data {
		if err != nil {
			return nil, err
		}
		sig := s.of(row)
		if seen[sig] || sig.name == "" || cell.IsMissing(at(row.Cells, s.value)) {
			continue
		}
		if all, seen[sig] = append(all, sig), true; len(all) > most {
			return nil, fmt.Errorf("%s names more than the limit of %d signals; keep one with --where", t.describe(s.name), most)
		}
		if !named[sig.name] {
			s.names, named[sig.name] = append(s.names, sig.name), true
		}
	}
	return all, nil
}

// signalChoices asks the user to choose among the named signals.
func (t *table) signalChoices(names []string) string {
	return fmt.Sprintf("the file has one signal a row, so choose among %s, as with %s", listQuoted(names), t.whereFlag(t.signals.name, names[0]))
}
