package mpc

import (
	"math"
	"time"

	"github.com/hevsim/hevsim/mpc/internal/account"
	"github.com/hevsim/hevsim/mpc/internal/regulation"
	"github.com/hevsim/hevsim/solver"
)

const (
	secondsPerHour = 3600
	shortestDrive  = 1    // m; a shorter one has no figures per distance
	leastFuel      = 0.05 // g; less than this prints as 0.0
)

// Figures describe a whole run or one phase of it. None is NaN or infinite.
type Figures struct {
	Duration float64 // s
	Distance float64 // m
	Fuel     float64 // g burnt

	// FuelCorrected is Fuel less the fuel that the gain in stored energy is worth.
	// A plug-in's charge from the wall is left out of that, and counts in GridWh.
	FuelCorrected float64

	// These come from FuelCorrected. All are zero where the car did not move, and
	// MPG also where it would be negative or above 1,000.
	LitresPer100km float64
	MPG            float64 // miles per US gallon
	CO2PerKm       float64 // g

	SOCStart, SOCEnd, SOCMin, SOCMax float64

	EngineStarts  int
	EngineTime    float64 // s
	SpeedErrorRMS float64 // m/s

	BatteryWh     float64 // net, out of the terminals
	ThroughputAh  float64 // through the terminals, either way
	RegeneratedWh float64 // that braking put into the terminals
	GridWh        float64 // from the wall, with the charger's loss; zero unless the car is a plug-in

	// ChargeChange is the gain in stored energy for which Fuel is corrected, as a
	// fraction of the fuel's energy. It is zero if no fuel was burnt.
	ChargeChange float64

	Shifts int // changes of gear or lock-up

	ClimateWh   float64 // that the blower, the compressor and an electric heater drew
	BatteryWear float64 // per cent of the battery's capacity that was lost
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

	// ElectricRange is the distance in metres to the first engine start, or the whole
	// distance if there is none. It is zero unless the car is a plug-in.
	ElectricRange float64

	// OverCorrected is set if the charge changed by more than SAE J1711 lets one
	// correct, which is 5 % of the fuel's energy.
	OverCorrected bool

	// CO2Guessed is set for a fuel that is not petrol, and has no carbon fraction.
	CO2Guessed bool

	Weighted *Consumption // of the three bags; nil unless the cycle is FTP-75

	DistanceShort float64 // m: the cycle's distance less the car's

	WearCost float64 // g: BatteryWear times the weight of [Trip.WithWearWeight]

	AccelerationRMS float64 // m/s², over the plant's steps

	// In a corridor: the greatest lag in metres, and the seconds outside it, which TraceMiss then repeats.
	LagMax, CorridorMiss float64
}

// Consumption is fuel for a distance, as in [Figures].
type Consumption struct{ LitresPer100km, MPG, CO2PerKm float64 }

// SolverSummary condenses a run's [Solve] records. Root gaps are fractions, and
// cover the steps that had a solution.
type SolverSummary struct {
	Steps                   int
	LimitSteps              int // that met the node limit, with or without a solution
	TimeMean, TimeMax       time.Duration
	NodesMean               float64
	NodesMax                int
	RootGapMean, RootGapMax float64

	IterationsMean   float64
	IterationsMax    int
	UnconvergedSteps int
}

// summarize fills in all that follows from the trace, the audit and the solves.
func (r *Result) summarize() {
	v := r.Trip.Vehicle
	books := account.Open(v, r.Trip.SOCStart)
	whole := r.figures(books, 0, r.Trip.Cycle.Duration())
	_, co2Known := account.CO2(v.Spec().Fuel)
	r.Summary = Summary{
		Figures:            whole,
		WearCost:           r.Trip.wearWeight * whole.BatteryWear,
		DistanceShort:      r.shortfall(whole.Distance),
		FuelPerKWh:         v.FuelPerEnergy() * (1000 * secondsPerHour),
		EnergyBalanceError: r.Audit.Imbalance(),
		ElectricRange:      r.electricRange(),
		OverCorrected:      math.Abs(whole.ChargeChange) > regulation.MaxChargeChange || whole.Fuel == 0 && math.Abs(whole.FuelCorrected) > leastFuel,
		CO2Guessed:         !co2Known,
		Weighted:           r.weighted(books),
	}
	r.Misses = r.findMisses()
	for _, m := range r.Misses {
		r.Summary.TraceMiss += m.Duration
	}
	r.Summary.AccelerationRMS = r.driven.accelerationRMS()
	if r.Trip.route != nil {
		r.summarizeCorridor()
	}
	for _, p := range r.Trip.Cycle.Phases {
		r.Phases = append(r.Phases, Phase{p.Name, p.Start, p.End, r.figures(books, p.Start, p.End)})
	}
	if len(r.Solves) > 0 {
		r.Summary.Solver, r.Summary.FallbackSteps = summarizeSolves(r.Solves)
	}
}

// figures covers the steps between the rows of the trace that are nearest to two times.
func (r *Result) figures(books account.Books, from, to float64) Figures {
	ts := r.Trip.Ts
	row := func(t float64) int { return min(int(math.Round(t/ts)), r.Trip.Steps()) }
	first, last, hours := row(from), row(to), ts/secondsPerHour
	start, end := &r.Trace[first], &r.Trace[last]
	f := Figures{Duration: end.Time - start.Time, SOCStart: start.SOC, SOCEnd: end.SOC, SOCMin: start.SOC, SOCMax: start.SOC}
	squares, samples := 0.0, 0
	for k := first; k < last; k++ {
		s, next := &r.Trace[k], &r.Trace[k+1]
		f.Distance += s.Distance
		f.Fuel += s.FuelRate * ts
		f.SOCMin, f.SOCMax = min(f.SOCMin, next.SOC), max(f.SOCMax, next.SOC)
		squares, samples = squares+s.tally.squaredError, samples+s.tally.samples
		f.EngineTime += s.tally.engineTime
		f.EngineStarts += s.tally.starts
		f.Shifts += s.tally.shifts
		f.BatteryWh += s.BatteryPower * hours
		f.ThroughputAh += s.tally.throughput / secondsPerHour
		f.ClimateWh += s.tally.climate / secondsPerHour
		f.BatteryWear += s.tally.wear
		f.RegeneratedWh += s.tally.regenerated / secondsPerHour
	}
	f.SpeedErrorRMS = math.Sqrt(squares / float64(max(samples, 1)))
	charge := books.Charge(f.SOCStart, f.SOCEnd)
	f.FuelCorrected, f.ChargeChange = books.Corrected(f.Fuel, charge), books.ChargeChange(f.Fuel, charge)
	f.GridWh = charge.Grid / secondsPerHour
	if f.Distance >= shortestDrive {
		f.LitresPer100km, f.MPG, f.CO2PerKm = books.Consumption(f.FuelCorrected / f.Distance)
	}
	return f
}

func (r *Result) electricRange() (metres float64) {
	for k := 0; r.Trip.Vehicle.PlugIn() && k < len(r.Trace) && !r.Trace[k].EngineOn; k++ {
		metres += r.Trace[k].Distance
	}
	return metres
}

// weighted returns the consumption of FTP-75, from each bag's corrected fuel.
func (r *Result) weighted(books account.Books) *Consumption {
	times, ok := regulation.FTPBags(r.Trip.Cycle, r.Trip.Ts)
	if !ok {
		return nil
	}
	var bags [3]regulation.Bag
	for i := range bags {
		f := r.figures(books, times[i], times[i+1])
		if f.Distance < shortestDrive {
			return nil
		}
		bags[i] = regulation.Bag{Fuel: f.FuelCorrected, Distance: f.Distance}
	}
	var c Consumption
	c.LitresPer100km, c.MPG, c.CO2PerKm = books.Consumption(regulation.WeightFTP(bags[0], bags[1], bags[2]))
	return &c
}

func summarizeSolves(solves []Solve) (s *SolverSummary, fallbacks int) {
	s = &SolverSummary{Steps: len(solves)}
	for _, step := range solves {
		s.TimeMean, s.TimeMax = s.TimeMean+step.Time, max(s.TimeMax, step.Time)
		s.NodesMean, s.NodesMax = s.NodesMean+float64(step.Nodes), max(s.NodesMax, step.Nodes)
		s.RootGapMean, s.RootGapMax = s.RootGapMean+step.RootGap, max(s.RootGapMax, step.RootGap)
		s.IterationsMean, s.IterationsMax = s.IterationsMean+float64(step.Iterations), max(s.IterationsMax, step.Iterations)
		if step.Unconverged {
			s.UnconvergedSteps++
		}
		if step.Status == solver.Limit {
			s.LimitSteps++
		}
		if step.Fallback {
			fallbacks++
		}
	}
	s.TimeMean /= time.Duration(s.Steps)
	s.NodesMean /= float64(s.Steps)
	s.IterationsMean /= float64(s.Steps)
	s.RootGapMean /= float64(max(s.Steps-fallbacks, 1))
	return s, fallbacks
}
