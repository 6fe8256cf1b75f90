package scenario

import (
	"slices"

	"github.com/hevsim/hevsim/internal/fault"
)

// maxRuns bounds a sweep, so that a slip of the pen does not fill a disk.
const maxRuns = 10_000

// A Grid is every combination of a study's swept values. The last key varies fastest.
type Grid struct {
	Keys   []string // as --set takes them: "r1", "cycle", "dp.soc_end"
	Points []Point

	// Own holds each key's value in the scenario without [sweep], spelt as in a point; "" if that is not known.
	Own []string
}

// Runs returns the run of each point.
func (g *Grid) Runs() []*Run {
	runs := make([]*Run, len(g.Points))
	for i, point := range g.Points {
		runs[i] = point.Run
	}
	return runs
}

// A Point is one combination.
type Point struct {
	Values []string // one for each key
	Run    *Run
}

// Grid checks every combination of the swept values, and returns them.
func (s *Study) Grid() (*Grid, error) {
	size := 1.0 // a float cannot overflow
	for _, a := range s.axes {
		size *= float64(len(a.values))
	}
	if size > maxRuns {
		return nil, fault.At(s.path, "[sweep]", "the lists make %.0f runs; the limit is %d", size, maxRuns)
	}

	g := &Grid{Points: make([]Point, int(size))}
	labels := make([][]string, len(s.axes))
	for i, a := range s.axes {
		var err error
		if labels[i], err = a.labels(); err != nil {
			return nil, err
		}
		g.Keys = append(g.Keys, shortKey(a.key))
	}
	for n := range g.Points {
		p := Point{Values: make([]string, len(s.axes))}
		settings, rest := slices.Clone(s.settings), n
		for i, a := range slices.Backward(s.axes) {
			pick := rest % len(a.values)
			rest /= len(a.values)
			settings, p.Values[i] = append(settings, a.values[pick]), labels[i][pick]
		}
		var err error
		if p.Run, err = s.loaded().resolve(settings); err != nil {
			return nil, err
		}
		g.Points[n] = p
	}
	g.Own = s.ownValues(labels)
	return g, nil
}

// ownValues returns, of each axis's labels, the one that the key has without [sweep].
func (s *Study) ownValues(labels [][]string) []string {
	own := make([]string, len(s.axes))
	if !s.Sweeps() {
		return own
	}
	// What is noted of a run that is not driven would only mislead.
	notes, warnings := s.inputs.notes, s.inputs.warnings
	run, err := s.Run()
	s.inputs.notes, s.inputs.warnings = notes, warnings
	if err != nil {
		return own
	}
	for i, a := range s.axes {
		_, x, _, notNumeric := run.Number(a.key, a.values[0].value)
		for j, set := range a.values {
			swept, err := set.value.Float()
			if notNumeric == nil && err == nil && swept == x || notNumeric != nil && labels[i][j] == run.text(a.key) {
				own[i] = labels[i][j]
			}
		}
	}
	return own
}

// text returns the value of a key that takes no number, or "" if the run's car has it from its file.
func (r *Run) text(key string) string {
	if !isVehicleKey(key) {
		return r.values.field(key).text()
	}
	set, given := r.settings.find(key)
	if !given {
		return ""
	}
	label, _ := set.label()
	return label
}

// labels returns the axis's values as text, each in its usual spelling.
func (a axis) labels() ([]string, error) {
	labels := make([]string, len(a.values))
	seen := map[string]bool{}
	for i, set := range a.values {
		var err error
		if labels[i], err = set.label(); err != nil {
			return nil, err
		}
		if seen[labels[i]] {
			return nil, set.value.Errorf("%s is listed twice", fault.Quote(labels[i]))
		}
		seen[labels[i]] = true
	}
	return labels, nil
}
