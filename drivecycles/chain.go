package drivecycles

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/drivecycles/internal/logfile"
	"github.com/hevsim/hevsim/internal/fault"
)

// maxLaps keeps the table of phases to a size that can be shown.
const maxLaps = 1000

// Chain returns the cycles driven one after another, and all of that laps
// times over. One lap of one cycle is that cycle itself.
//
// The phases keep their names, after that of their lap and cycle, as in
// "lap 2, udds, stabilised"; a cycle without phases becomes one phase. Where one
// cycle ends at another speed than the next starts, a phase named "transition"
// joins them on a level road at up to 1 m/s², and the notes tell the user so.
func Chain(laps int, cycles ...*Cycle) (chain *Cycle, notes []string, err error) {
	if err := checkChain(laps, cycles); err != nil {
		return nil, nil, err
	}
	if laps == 1 && len(cycles) == 1 {
		return cycles[0], nil, nil
	}
	chain = &Cycle{Time: []float64{0}, Speed: []float64{cycles[0].Speed[0]}}
	if slices.ContainsFunc(cycles, func(c *Cycle) bool { return c.Grade != nil }) {
		chain.Grade = []float64{cycles[0].gradeOf(0)}
	}
	chain.Name, chain.Source = chainName(laps, cycles)
	labels, previous := cycleLabels(cycles), cycles[0]
	for lap := 1; lap <= laps; lap++ {
		lapLabel := ""
		if laps > 1 {
			lapLabel = fmt.Sprintf("lap %d", lap)
		}
		for i, c := range cycles {
			if from, to := chain.Speed[len(chain.Speed)-1], c.Speed[0]; from != to {
				// Whole seconds keep the next cycle's samples on whole seconds.
				seconds := math.Ceil(math.Abs(to-from) / logfile.GentleAcceleration)
				chain.extend(&Cycle{Time: []float64{0, seconds}, Speed: []float64{from, to}}, "transition")
				note := fmt.Sprintf("%s ends at %.1f km/h and %s starts at %.1f km/h; a transition of %g s joins them", previous.Name, from/kmh, c.Name, to/kmh, seconds)
				if !slices.Contains(notes, note) {
					notes = append(notes, note)
				}
			}
			chain.extend(c, joinNames(lapLabel, labels[i]))
			previous = c
		}
	}
	return chain, notes, chain.Validate()
}

// checkChain refuses a chain that is too large before any of it is built.
func checkChain(laps int, cycles []*Cycle) error {
	if laps < 1 || laps > maxLaps {
		return fault.Errorf("%d is outside the range of 1 to %d laps", laps, maxLaps)
	}
	if len(cycles) == 0 {
		return fault.Errorf("a chain needs at least one cycle")
	}
	duration, samples := 0.0, 0
	for _, c := range cycles {
		if err := c.Validate(); err != nil {
			return err
		}
		duration, samples = duration+float64(laps)*c.Duration(), samples+laps*len(c.Time)
	}
	if duration > maxDuration || samples > maxSamples {
		name, _ := chainName(laps, cycles)
		return fault.At(name, "", "the trip lasts %.0f s and has %d samples; the limits are %d s and %d samples", duration, samples, maxDuration, maxSamples)
	}
	return nil
}

func chainName(laps int, cycles []*Cycle) (name, source string) {
	var names, sources []string
	for _, c := range cycles {
		names = append(names, c.Name)
		if !slices.Contains(sources, c.Source) {
			sources = append(sources, c.Source)
		}
	}
	name = strings.Join(names, "+")
	if laps > 1 {
		name += fmt.Sprintf(", %d laps", laps)
	}
	return name, strings.Join(sources, " + ")
}

// cycleLabels names each cycle of a lap for its phases. Cycles with the same
// name are numbered, and a lone cycle needs no name.
func cycleLabels(cycles []*Cycle) []string {
	labels := make([]string, len(cycles))
	if len(cycles) == 1 {
		return labels
	}
	total, seen := map[string]int{}, map[string]int{}
	for _, c := range cycles {
		total[c.Name]++
	}
	for i, c := range cycles {
		labels[i] = c.Name
		if seen[c.Name]++; total[c.Name] > 1 {
			labels[i] += fmt.Sprintf(" %d", seen[c.Name])
		}
	}
	return labels
}

func joinNames(outer, inner string) string {
	if outer == "" || inner == "" {
		return outer + inner
	}
	return outer + ", " + inner
}

// extend appends next, which starts at the speed at which c ends.
func (c *Cycle) extend(next *Cycle, label string) {
	start := c.Duration()
	add := func(t, speed, grade float64) {
		c.Time, c.Speed = append(c.Time, start+t), append(c.Speed, speed)
		if c.Grade != nil {
			c.Grade = append(c.Grade, grade)
		}
	}
	// The shared sample has the earlier grade. One more, right after it, keeps
	// that grade from being interpolated into the whole of next's first step.
	if c.Grade != nil && c.Grade[len(c.Grade)-1] != next.gradeOf(0) {
		t := min(minStep, next.Time[1]/2)
		speed, grade := next.At(t)
		add(t, speed, grade)
	}
	for i := 1; i < len(next.Time); i++ {
		add(next.Time[i], next.Speed[i], next.gradeOf(i))
	}
	if next.Phases == nil {
		c.Phases = append(c.Phases, Phase{label, start, c.Duration()})
	}
	for _, p := range next.Phases {
		c.Phases = append(c.Phases, Phase{joinNames(label, p.Name), start + p.Start, start + p.End})
	}
	for _, s := range next.Soaks {
		c.Soaks = append(c.Soaks, Soak{start + s.Time, s.Duration})
	}
	for _, p := range next.Parts {
		c.Parts = append(c.Parts, Part{p.Builtin, start + p.Start, start + p.End, p.Offset})
	}
}

func (c *Cycle) gradeOf(sample int) float64 {
	if c.Grade == nil {
		return 0
	}
	return c.Grade[sample]
}
