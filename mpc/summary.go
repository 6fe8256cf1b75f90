package mpc

import (
	"math"
	"time"

	"github.com/hevsim/hevsim/solver"
)

const (
	metresPerMile   = 1609.344
	litresPerGallon = 3.785411784
	co2PerGallon    = 8887 // g, for petrol
)

// Figures describe a whole run or one phase of it. None is NaN or infinite.
type Figures struct {
	Duration float64 // s
	Distance float64 // m
	Fuel     float64 // g burnt

	// FuelCorrected is Fuel less the fuel that the gain in stored energy is worth.
	FuelCorrected float64

	// These come from FuelCorrected. All are zero where the car did not move, and
	// MPG also where FuelCorrected is not positive.
	LitresPer100km float64
	MPG            float64 // miles per US gallon
	CO2PerKm       float64 // g

	SOCStart, SOCEnd, SOCMin, SOCMax float64

	EngineStarts  int
	EngineTime    float64 // s
	SpeedErrorRMS float64 // m/s
}

// Phase holds the figures of a named part of the cycle.
type Phase struct {
	Name       string
	Start, End float64 // s
	Figures
}

// Summary holds the figures of a whole run.
type Summary struct {
	Figures
	FuelPerKWh         float64 // the correction factor: g for each kWh stored
	TraceMiss          float64 // s outside the regulation's band
	FallbackSteps      int
	EnergyBalanceError float64        // a fraction
	Solver             *SolverSummary // nil unless the controller is an MPC
}

// SolverSummary condenses a run's [Solve] records. Root gaps are fractions, and
// cover the steps that had a solution.
type SolverSummary struct {
	Steps                   int
	LimitSteps              int // that met the node limit, with or without a solution
	TimeMean, TimeMax       time.Duration
	NodesMean               float64
	NodesMax                int
	RootGapMean, RootGapMax float64
}

// summarize fills in all that follows from the trace, the audit and the solves.
func (r *Result) summarize() {
	const joulesPerKWh = 3.6e6
	r.Summary = Summary{
		Figures:            r.figures(0, r.Trip.Steps()),
		FuelPerKWh:         r.Trip.Vehicle.FuelPerEnergy() * joulesPerKWh,
		EnergyBalanceError: r.Audit.Imbalance(),
	}
	r.Misses = findMisses(r.Trip, r.Trace)
	for _, m := range r.Misses {
		r.Summary.TraceMiss += m.Duration
	}
	row := func(t float64) int { return min(int(math.Round(t/r.Trip.Ts)), r.Trip.Steps()) }
	for _, p := range r.Trip.Cycle.Phases {
		r.Phases = append(r.Phases, Phase{p.Name, p.Start, p.End, r.figures(row(p.Start), row(p.End))})
	}
	if len(r.Solves) > 0 {
		r.Summary.Solver, r.Summary.FallbackSteps = summarizeSolves(r.Solves)
	}
}

// figures covers the steps between two rows of the trace.
func (r *Result) figures(first, last int) Figures {
	v, ts := r.Trip.Vehicle, r.Trip.Ts
	start, end := &r.Trace[first], &r.Trace[last]
	f := Figures{Duration: end.Time - start.Time, SOCStart: start.SOC, SOCEnd: end.SOC, SOCMin: start.SOC, SOCMax: start.SOC}
	var squares float64
	for k := first; k < last; k++ {
		s, next := &r.Trace[k], &r.Trace[k+1]
		f.Distance += s.Distance
		f.Fuel += s.FuelRate * ts
		f.SOCMin, f.SOCMax = min(f.SOCMin, next.SOC), max(f.SOCMax, next.SOC)
		squares += (next.Speed - next.SpeedRef) * (next.Speed - next.SpeedRef)
		if s.EngineOn {
			f.EngineTime += ts
			if k == 0 || !r.Trace[k-1].EngineOn {
				f.EngineStarts++
			}
		}
	}
	f.SpeedErrorRMS = math.Sqrt(squares / float64(max(last-first, 1)))
	f.FuelCorrected = f.Fuel - v.FuelPerEnergy()*v.StoredEnergy(f.SOCStart, f.SOCEnd)

	const shortestDrive = 1 // m
	if f.Distance < shortestDrive {
		return f
	}
	litres := f.FuelCorrected / v.Spec().Fuel.Density // kg/m³ is g/L
	f.LitresPer100km = litres / f.Distance * 1e5
	f.CO2PerKm = litres / litresPerGallon * co2PerGallon / f.Distance * 1e3
	if litres > 0 {
		f.MPG = f.Distance / metresPerMile / (litres / litresPerGallon)
	}
	return f
}

func summarizeSolves(solves []Solve) (s *SolverSummary, fallbacks int) {
	s = &SolverSummary{Steps: len(solves)}
	for _, step := range solves {
		s.TimeMean, s.TimeMax = s.TimeMean+step.Time, max(s.TimeMax, step.Time)
		s.NodesMean, s.NodesMax = s.NodesMean+float64(step.Nodes), max(s.NodesMax, step.Nodes)
		s.RootGapMean, s.RootGapMax = s.RootGapMean+step.RootGap, max(s.RootGapMax, step.RootGap)
		if step.Status == solver.Limit {
			s.LimitSteps++
		}
		if step.Fallback {
			fallbacks++
		}
	}
	s.TimeMean /= time.Duration(s.Steps)
	s.NodesMean /= float64(s.Steps)
	s.RootGapMean /= float64(max(s.Steps-fallbacks, 1))
	return s, fallbacks
}
