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
	return g, nil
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
