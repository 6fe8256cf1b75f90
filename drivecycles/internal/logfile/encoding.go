package logfile

import (
	"fmt"
	"maps"
	"slices"

	"github.com/hevsim/hevsim/internal/table/heading"
	"github.com/hevsim/hevsim/internal/textenc"
)

// foreignNames returns the names of the table's columns and signals that are not ASCII.
func (t *table) foreignNames() []string {
	names := slices.Clone(t.names)
	if t.signals != nil {
		names = append(names, t.signals.names...)
	}
	return slices.DeleteFunc(names, textenc.IsASCII)
}

// garbled reports whether names in the table may have been decoded wrongly.
func (r *reader) garbled() bool {
	return r.table != nil && r.table.sheet.Guessed && len(r.foreignNames()) > 0
}

func (r *reader) withEncodingHint(err error) error {
	if err != nil && r.garbled() {
		return fmt.Errorf("%w (%s)", err, textenc.Doubt)
	}
	return err
}

// encodingOfNames returns the code page in which the table's names are understood better
// than in Windows-1252, or "" if there is none. A wrong code page hardly ever spells a word
// for a time, a speed or a slope. Each name that becomes one counts for a code page, and
// each that loses its meaning counts against it.
func (t *table) encodingOfNames() string {
	const most = 200 // names; it bounds the work on a very wide table
	names := t.foreignNames()
	scores := map[string]int{}
	for _, name := range names[:min(len(names), most)] {
		now := heading.Parse(name)
		for encoding, text := range textenc.Alternatives(name) {
			if other := heading.Parse(text); now.Rank > heading.ByUnit || now.Quantity == heading.Other {
				scores[encoding] -= count(other.Quantity != now.Quantity)
			} else {
				scores[encoding] += count(other.Rank > heading.ByUnit)
			}
		}
	}
	best := ""
	for _, encoding := range slices.Sorted(maps.Keys(scores)) {
		if scores[encoding] > scores[best] {
			best = encoding
		}
	}
	return best
}
