package results

import (
	"fmt"
	"slices"

	"github.com/hevsim/hevsim/mpc"
)

// Ride says how the car moved. All but the acceleration are of a run in a corridor. A stored sweep may lack any.
type Ride struct {
	AccelerationRMS *float64 `json:"acceleration_rms_m_s2,omitempty"`
	LagMax          *float64 `json:"lag_max_m,omitempty"`
	CorridorMiss    *float64 `json:"corridor_miss_s,omitempty"`

	// FuelOnCycle is the corrected fuel of the same controller when it follows the cycle. Saving is
	// against that, for each metre, since a car without a preview ends a little short.
	FuelOnCycle *float64 `json:"fuel_on_cycle_g,omitempty"`
	Saving      *float64 `json:"fuel_saving_pct,omitempty"`
}

func rideOf(r *mpc.Result) Ride {
	const leastFuel, shortestDrive = 0.05, 1 // g and m, under which a share says nothing
	s := r.Summary
	ride := Ride{AccelerationRMS: &s.AccelerationRMS}
	if r.Trip.Corridor() != nil {
		ride.LagMax, ride.CorridorMiss = &s.LagMax, &s.CorridorMiss
	}
	following := r.OnCycle
	if following == nil {
		return ride
	}
	ride.FuelOnCycle = &following.FuelCorrected
	if following.FuelCorrected >= leastFuel && min(s.Distance, following.Distance) >= shortestDrive {
		ride.Saving = new(100 * (1 - s.FuelCorrected/s.Distance/(following.FuelCorrected/following.Distance)))
	}
	return ride
}

func bestKnown(r *mpc.Result) bool { return r.Controller == "dp" && r.Trip.Corridor() != nil }

// CorridorNote goes under a table of runs in a corridor.
const CorridorNote = "The car chose its own speed in a corridor, so this is no certification test."

func corridorRemarks(summaries []Summary) (lines []string) {
	if slices.ContainsFunc(summaries, func(s Summary) bool { return s.LagMax != nil }) {
		lines = append(lines, CorridorNote)
	}
	for _, s := range summaries {
		if !s.BestKnown {
			continue
		}
		line := fmt.Sprintf("%s is the best known, and no bound: it plans the speeds first, on a grid", s.Controller)
		if s.LeftOut != nil {
			line += ", and drives without " + inWords(s.LeftOut)
		}
		lines = append(lines, line+".")
	}
	return lines
}
