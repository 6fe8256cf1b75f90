// Package costtogo says what the charge in the battery is worth, for the MPC and ECMS.
//
// That worth is the equivalence factor: the slope in stored energy of the least cost of
// all the driving still to come, or cost-to-go. It is the costate of Pontryagin's
// principle (Kim, Cha and Peng, 2011). A factor of 1 is the car's own correction factor.
//
// The cost-to-go comes from stochastic dynamic programming on the controller's own stage
// cost. Its states are the stored energy, whether the engine runs, and the driver's speed and
// phase. All energies are in joules for each kilogram of the car, so it serves any battery.
//
//   - driver.go is the Markov chain of speeds, on a known road or an unknown one.
//   - menu.go lists the ways in which the car can drive each move of that chain.
//   - program.go steps the cost-to-go backwards in time, on the energies of grid.go.
//   - route.go cuts a route into segments, and plan.go drives them as the program expects.
//   - preview.go carries the cost-to-go backwards along the road that a long horizon sees.
//   - tuning.go has the constants that were tuned for fuel.
package costtogo

import (
	"math"

	"github.com/hevsim/hevsim/vehicle"
)

const (
	// spreadEnergy, in J/kg, is the unit of Cost.Spread. It is half the SOC window of
	// a 2010 Prius.
	spreadEnergy = 650

	// motorwaySpeed is as fast as the driver goes, in m/s, unless a route is faster.
	motorwaySpeed = 35

	// slopeReach is the J/kg on either side over which the slope is taken. Over less than
	// a cell, the factor would jump at each grid point.
	slopeReach = 20

	// Gravity, in m/s², turns a height into J/kg.
	Gravity = 9.81
)

// CostToGo gives the equivalence factor along one trip.
type CostToGo struct {
	// CostOfGram is the stage cost that comes with a gram of fuel. It turns grams into
	// the units of the controller's objective.
	CostOfGram float64

	store   store
	program *program
	route   []Segment
	tables  []table[float32] // at the start of each segment, and at the end of the route

	distance float64 // m driven
	height   float64 // m above the recent mean altitude

	// A plug-in without a route is depleting until its SOC first meets the target,
	// or its factor first rises to the one that belongs to the target.
	depleting            bool
	target, targetFactor float64
}

// New solves the program for a car and a stage cost. The route may be nil.
//
// The energy E that is left at the end of a trip has the factor
//
//	targetFactor × exp(−Spread × above / spreadEnergy) − wear × above / spreadReach
//
// with above = clip(E − aim, ±spreadReach). The aim is the target, moved as tuning.go says. The last term is
// the weighted wear of bringing the battery back to it. A plug-in's factor is 0 above the aim.
func New(v *vehicle.Vehicle, cost Cost, route []Segment) *CostToGo {
	powertrain := newPowertrain(v, &cost)
	// This caps the factor at the target at 2, where the engine already charges with nearly all its power.
	powertrain.costOfGram = max(powertrain.costOfGram, cost.Charge/2)
	c := &CostToGo{
		CostOfGram: powertrain.costOfGram, route: withFewGrades(route), tables: make([]table[float32], len(route)+1),
		depleting: v.PlugIn() && len(route) == 0, target: cost.Target, targetFactor: cost.Charge / powertrain.costOfGram,
	}
	fuelOverCharge := min(max(1/c.targetFactor, 1), mostFuelOverCharge)
	c.store = newStore(v, reserve*fuelOverCharge*fuelOverCharge, cost.Target)
	aim := c.store.energy(cost.Target)
	if !v.PlugIn() {
		aim = max(aim, min(leastTarget, leastTargetShare*c.store.window()))
	} else if len(route) == 0 {
		aim = max(aim-headroom, aim/2)
	}

	fastest := float64(motorwaySpeed)
	for _, s := range route {
		fastest = max(fastest, s.speed())
	}
	p := newProgram(newDriver(min(fastest, v.TopSpeed())), powertrain, newGrid(c.store.window(), aim))
	p.setGrade(0)
	wear := powertrain.wearFactor()
	p.finish(func(energy float64) float64 {
		if v.PlugIn() && energy > aim {
			return 0 // The wall would have supplied it.
		}
		above := min(max(energy-aim, -spreadReach), spreadReach)
		return max(c.targetFactor*math.Exp(-cost.Spread*above/spreadEnergy)-wear*above/spreadReach, 0)
	})
	c.program = p
	if len(route) == 0 {
		c.solveEveryday()
	} else {
		c.solveRoute()
	}
	return c
}

// solveEveryday backs up from the end of a trip on an unknown, level road.
func (c *CostToGo) solveEveryday() {
	c.program.driver.expectEveryday()
	for range int(unknownTrip / step) {
		c.program.backUp()
	}
	c.tables[0] = c.program.snapshot()
}

// solveRoute backs up from the end of the route, segment by segment.
func (c *CostToGo) solveRoute() {
	c.tables[len(c.route)] = c.program.snapshot()
	left := 0.0 // s; what does not fill a step is carried into the next segment
	for k := len(c.route) - 1; k >= 0; k-- {
		c.enter(k)
		for left += c.route[k].Duration; left > step/2; left -= step {
			c.program.backUp()
		}
		c.tables[k] = c.program.snapshot()
	}
}

// enter sets the driver and the menus for segment k.
func (c *CostToGo) enter(k int) {
	c.program.driver.expectMean(c.route[k].speed())
	c.program.setGrade(c.route[k].Grade)
}

// Drive moves the car on for some seconds, at a speed in m/s and a grade.
func (c *CostToGo) Drive(seconds, speed, grade float64) {
	metres := seconds * speed
	c.distance += metres
	c.height += metres*grade - min(metres/hillLength, 1)*c.height
}

// State is the car as it will be some metres ahead, and some higher.
type State struct {
	Ahead, Rise         float64
	SOC                 float64
	Speed, Acceleration float64
	Grade               float64
	EngineOn            bool
}

func (s State) engine() int {
	if s.EngineOn {
		return running
	}
	return resting
}

// Worth is the slope of the cost-to-go in the two states that a controller can change.
type Worth struct {
	Factor  float64 // the equivalence factor
	Running float64 // the share of a start, from 0 to 1, that a running engine saves
}

// At returns the worth in a state.
func (c *CostToGo) At(s State) Worth {
	energy, segment, through := c.store.energy(s.SOC), 0, 0.0
	if len(c.route) > 0 {
		distance := c.distance + s.Ahead
		segment = min(int(distance/segmentLength), len(c.route)-1)
		through = c.route[segment].share(distance - float64(segment)*segmentLength)
	} else {
		fall := max(c.height+s.Rise, -descentLength*s.Grade)
		energy += max(min(recovered*Gravity*fall, hillBorrowing*(energy-reserve)), 0)
	}
	states := c.program.driver.locate(s.Speed, s.Acceleration)
	return c.worth(segment, through, states[:], s.engine(), energy)
}

// Spend returns the equivalence factor to use, where [CostToGo.At] gives a factor at a SOC. A plug-in
// without a route takes its charge from the wall as free. That ends for good once the SOC meets its target.
func (c *CostToGo) Spend(soc, factor float64) float64 {
	c.depleting = c.depleting && soc > c.target && factor < c.targetFactor
	if c.depleting {
		factor = 0
	}
	if c.program.powertrain.v.Parts().Gearbox {
		return max(factor, NearlyFree)
	}
	return factor
}

// NearlyFree is the factor that stands for free charge in a car with
// gears. At a factor of 0, no gear would be better than another.
const NearlyFree = 0.05

// worth interpolates between the tables at both ends of a segment, a share of the way
// through it, and between some states of the driver.
func (c *CostToGo) worth(segment int, through float64, states []weighted, engine int, energy float64) Worth {
	var sum slopes
	at := c.program.grid.around(energy)
	for end, nearness := range [...]float64{1 - through, through} {
		for i := 0; i < len(states) && nearness > 0; i++ {
			addSlopes(&sum, c.tables[segment+end], states[i].state, engine, at, nearness*states[i].weight)
		}
	}
	return c.worthOf(sum, energy)
}

// slopes holds by how much the cost-to-go falls over 2 × slopeReach of energy, and with a running engine.
type slopes struct{ fall, saved float64 }

// addSlopes adds those of one state of a table, at the places of [grid.around], with a weight.
func addSlopes[F float32 | float64](sum *slopes, t table[F], state, engine int, at [3]place, weight float64) {
	row := t.row(state, engine)
	sum.fall += weight * (valueAt(row, at[0]) - valueAt(row, at[2]))
	sum.saved += weight * (valueAt(t.row(state, resting), at[1]) - valueAt(t.row(state, running), at[1]))
}

func (c *CostToGo) worthOf(s slopes, energy float64) Worth {
	w := Worth{Factor: max(s.fall, 0)/(2*slopeReach) + max(-energy, 0)/reserveDepth}
	if c.program.start > 0 {
		w.Running = min(max(s.saved/c.program.start, 0), 1)
	}
	return w
}

// GramsPerSOC returns the fuel that a unit of SOC is worth at a factor of 1.
func (c *CostToGo) GramsPerSOC(soc float64) float64 {
	return c.store.perSOC(soc) / c.program.powertrain.perGram
}
