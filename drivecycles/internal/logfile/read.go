package logfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/grid"
	"github.com/hevsim/hevsim/internal/table/heading"
	"github.com/hevsim/hevsim/internal/textenc"
)

// ReadFile reads the cycle in a file.
func ReadFile(path string, o Options) (*Trace, Reading, error) {
	s, err := o.parse()
	if err != nil {
		return nil, Reading{}, err
	}
	data, err := textenc.ReadFile(path, grid.MaxMegabytes)
	if err != nil {
		return nil, Reading{}, err
	}
	c, reading, err := read(data, s)
	return c, reading, fault.In(path, err)
}

// Parse reads the contents of a file that needs no options.
func Parse(data []byte) (*Trace, Reading, error) { return read(data, settings{}) }

// A reader turns one sheet into a cycle.
type reader struct {
	settings
	*table
	time                       *column // nil with a fixed time step
	speed, latitude, longitude *column // the speed, or else the two that it is worked out from
	slope                      *column // grade or elevation; nil for a level road

	rows         []int           // the number of the row that each sample came from
	ordinals     []int           // without a time column: of each sample among the rows of data
	slopeTimes   []float64       // s, of the slope's cells, which need not be in the rows of the samples
	movedAtZeros map[int]float64 // by row: the speed of the positions, where the logged one is 0
	raw          Trace
	notes        []string
}

func read(data []byte, s settings) (*Trace, Reading, error) {
	sheets, err := grid.Reader{NoCommas: s.decimal == cell.Comma, Encoding: s.encoding}.Read(data)
	if err != nil {
		return nil, Reading{}, err
	}
	r, err := chooseSheet(sheets, s)
	if r != nil && r.table != nil && r.table.sheet.Western {
		if s.encoding = r.encodingOfNames(); s.encoding != "" {
			return read(data, s)
		}
	}
	if err != nil {
		return nil, Reading{}, err
	}
	c := &Trace{}
	steps := []func(*Trace) error{
		r.refuseSeveralVehicles, r.takeCells, r.readTime, r.dropStepsBack, r.readSpeed, r.refuseSeveralDrives,
		r.checkTimes, r.speedFromPositions, r.mergeRepeats, r.dropErrorCode, r.cutParkedTime, r.checkDuration,
		r.reconstructSpeed, r.readSlope,
	}
	for _, step := range steps {
		if err := step(c); err != nil {
			err = cmp.Or(r.table.sheet.Foreign, r.withEncodingHint(err))
			return nil, Reading{}, inSheet(r.table.sheet, len(sheets), err)
		}
	}
	r.noteOddities(c)
	r.noteInfluences()
	raw := *c
	raw.Speed, raw.Grade = r.raw.Speed, r.raw.Grade
	reading := Reading{
		Format: fmt.Sprintf("%s, data from %s", r.table.sheet.Format, r.place(r.first)),
		Notes:  slices.Concat(r.table.sheet.Notes, r.notes), Raw: &raw,
	}
	for _, col := range r.taken() {
		reading.Columns = append(reading.Columns, Column{string(col.quantity), r.inFile(col.index) + 1, r.name(col.index), col.unit})
	}
	return c, reading, nil
}

// chooseSheet returns a reader for the one sheet that holds a cycle. A sheet
// whose header names a speed goes before one that merely has numbers.
func chooseSheet(sheets []grid.Sheet, s settings) (*reader, error) {
	total := len(sheets)
	if s.sheet != "" && sheets[0].Name != "" {
		name, err := suggest.Match("sheet, variable or file", s.sheet, sheetNames(sheets))
		if err != nil {
			return nil, err
		}
		sheets = sheets[slices.Index(sheetNames(sheets), name):][:1]
	}
	var (
		best, timed []grid.Sheet
		chosen      *reader
		chosenErr   error
		bestPromise = -1
	)
	for _, sheet := range sheets {
		r := &reader{settings: s}
		promise, err := r.open(sheet)
		if err != nil {
			err = cmp.Or(sheet.Foreign, err)
		}
		if promise > bestPromise {
			best, chosen, chosenErr, bestPromise = nil, r, inSheet(sheet, total, r.withEncodingHint(err)), promise
		}
		if promise == bestPromise {
			best = append(best, sheet)
		}
		if promise >= hasTime {
			timed = append(timed, sheet)
		}
	}
	if len(best) > 1 && bestPromise >= hasTime {
		return nil, fmt.Errorf("several sheets, variables or files could hold the cycle: %s; choose one with --sheet", listQuoted(sheetNames(best)))
	}
	if len(timed) > 1 {
		chosen.notef("of %s, only %s was read; --sheet chooses another", listQuoted(sheetNames(timed)), fault.Quote(best[0].Name))
	}
	return chosen, chosenErr
}

// How much a sheet promises to be a cycle.
const (
	hasNothing = iota
	hasText
	hasNumbers
	hasTime
	hasNamedSpeed
)

// open finds the sheet's table and chooses its columns.
func (r *reader) open(sheet grid.Sheet) (promise int, err error) {
	r.table, err = findTable(sheet, r.columns[heading.Speed])
	if errors.Is(err, errEmpty) {
		return hasNothing, err
	} else if err != nil {
		return hasText, err
	}
	for _, rearrange := range []func() error{r.keepWhere, r.spreadSignals, r.stackBlocks} {
		if err := rearrange(); err != nil {
			return hasNumbers, err
		}
	}
	if err := r.chooseTime(); err != nil {
		return hasNumbers, err
	}
	promise = hasTime
	if r.namesSpeed() {
		promise = hasNamedSpeed
	}
	if err := r.chooseSpeed(); err != nil {
		return promise, err
	}
	return promise, r.chooseSlope()
}

// inSheet names the sheet in err, if the file has several.
func inSheet(sheet grid.Sheet, total int, err error) error {
	if err == nil || total == 1 || errors.Is(err, errEmpty) {
		return err
	}
	return fmt.Errorf("sheet %s: %w", fault.Quote(sheet.Name), err)
}

func (r *reader) notef(format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
}

// A tally counts the rows that needed one kind of repair.
type tally struct{ count, first int }

func (t *tally) add(row int) {
	if t.count++; t.count == 1 {
		t.first = row
	}
}

// tallyOf counts the rows at the indices.
func tallyOf(rows, indices []int) (t tally) {
	for _, i := range indices {
		t.add(rows[i])
	}
	return t
}

// report notes a tally that is not zero, as "line 7 and 2 more: what".
func (r *reader) report(t tally, what string) {
	if t.count > 0 {
		r.notef("%s%s: %s", r.place(t.first), andMore(t.count), what)
	}
}

func andMore(count int) string {
	if count == 1 {
		return ""
	}
	return fmt.Sprintf(" and %d more", count-1)
}

func sheetNames(sheets []grid.Sheet) []string {
	names := make([]string, len(sheets))
	for i, sheet := range sheets {
		names[i] = sheet.Name
	}
	return names
}

func listQuoted(texts []string) string {
	items := make([]string, len(texts))
	for i, text := range texts {
		items[i] = fault.Quote(text)
	}
	return list(items)
}

// list joins items for a message, and cuts a long list short.
func list(items []string) string {
	const most = 16
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}
