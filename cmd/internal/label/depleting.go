package label

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hevsim/hevsim/cmd/internal/label/formula"
	"github.com/hevsim/hevsim/mpc"
)

// mostLaps bounds a depleting test. It is about 1,500 km of UDDS.
const mostLaps = 128

// A depletion is the part of a plug-in's test from a full battery to the end of the transition lap.
type depletion struct {
	laps, phases []formula.Stretch
}

// deplete repeats a cycle from a full battery and a cold engine, until a lap sustains the charge.
//
// The laps are one trip, so that a controller's state runs through them. Its length is guessed from a first lap.
func (s *session) deplete(ctx context.Context, t test, breakOff formula.BreakOff) (depletion, error) {
	const (
		spareLaps = 2    // for the transition, and to confirm it
		spent     = 0.95 // of the charge above the target

		leastDepth = 0.4 // of the SOC; less is the window of a base that was no plug-in
	)
	_, target, full := s.car().SOCWindow()
	if full-target < leastDepth {
		s.warn("the battery depletes only from soc_max %g to soc_target %g; a plug-in's are about 0.9 and 0.15",
			full, target)
	}
	for n, spentBefore := 1, false; ; {
		t.soaks = append([]float64{0}, slices.Repeat([]float64{shortSoak}, n-1)...)
		d, err := s.drive(ctx, t, full)
		if err != nil {
			return depletion{}, err
		}
		var laps []formula.Stretch
		var phases [][]formula.Stretch
		for _, lap := range d.laps() {
			phases = append(phases, s.stretches(d, lap))
			laps = append(laps, formula.Total(phases[len(phases)-1]))
		}
		depleting, found := breakOff.Depleting(laps)
		used := (full - d.result.Summary.SOCEnd) / max(full-target, 1e-9)

		knowsTrip := s.run.KnowsTrip() // It may hold its charge in any lap, and spend it later.
		switch {
		case found && !knowsTrip:
			s.keep(d)
			return depletion{laps[:depleting], slices.Concat(phases[:depleting]...)}, nil
		case used > spent && (spentBefore || knowsTrip):
			s.keep(d)
			s.warn("%s: %s spreads the battery over the trip, so all %d laps count", t.title, s.run.Controller(), n)
			return depletion{laps, slices.Concat(phases...)}, nil
		case n == mostLaps:
			return depletion{}, fmt.Errorf("%s: the battery is not spent after %d laps", t.title, n)
		}
		spentBefore = used > spent
		n = int(min(math.Ceil(float64(n)/min(max(used, 1.0/mostLaps), 1))+spareLaps, mostLaps))
	}
}

// stretches returns the energies of some phases.
func (s *session) stretches(d *drive, phases []mpc.Phase) (all []formula.Stretch) {
	v, trace := s.car(), d.result.Trace
	for _, p := range phases {
		stretch := formula.Stretch{
			Distance: p.Distance, Fuel: p.Fuel * s.joulesPerGram, Battery: v.StoredEnergy(p.SOCEnd, p.SOCStart),
			Grid: v.GridEnergy(p.SOCEnd, p.SOCStart) - v.GridEnergy(p.SOCStart, p.SOCEnd),
		}
		for k, sample := range trace[:len(trace)-1] {
			if sample.Time >= p.Start && sample.Time < p.End {
				stretch.Demand += max(sample.WheelPower, 0) * (trace[k+1].Time - sample.Time)
			}
		}
		all = append(all, stretch)
	}
	return all
}

// wattHoursPerKm converts joules a metre.
func wattHoursPerKm(joulesPerMetre float64) float64 { return joulesPerMetre / 3.6 }

// perMetre returns gallons a mile as joules a metre.
func (s *session) perMetre(gallonsPerMile float64) float64 {
	return gallonsPerMile * s.joulesPerGallon() / formula.MetresPerMile
}
