package mpc_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/solver"
	"github.com/hevsim/hevsim/vehicle"
)

func nonlinear() mpc.Settings {
	return economyWith(func(s *mpc.Settings) { s.Linearization = linearize.Nonlinear })
}

func TestNonlinearBurnsWhatTheDefaultDoes(t *testing.T) {
	slow(t)
	for _, cycle := range []string{"udds", "hwfet", "us06"} {
		r := drive(t, prius(cycle), nonlinear(), "wcg")
		above, s := percentAbove(r, drive(t, prius(cycle), economy(), "wcg")), r.Summary.Solver
		t.Logf("%s: %+.2f %%, %.1f iterations a step and at most %d, %d steps unconverged", cycle, above, s.IterationsMean, s.IterationsMax, s.UnconvergedSteps)
		if above > 0.2 || s.IterationsMax < 2 || s.UnconvergedSteps > s.Steps/100 {
			t.Error("that is too much")
		}
	}
}

// leastCost searches the nonlinear plant for the cheapest way along a road: every
// sequence of modes, and in each period a fine grid of engine points. The SOC has the
// worth slope, and an engine that runs at the end earns a credit.
func leastCost(v *vehicle.Vehicle, s mpc.Settings, from vehicle.State, road []linearize.Road, slope, credit float64) float64 {
	if len(road) == 0 {
		if from.EngineOn {
			return -credit
		}
		return 0
	}
	cheapest := func(points []vehicle.EnginePoint) float64 {
		least, to := math.Inf(1), from
		for _, e := range points {
			step := v.Step(from, vehicle.Command{Speed: road[0].Speed, Engine: e}, road[0].Grade, 1)
			fuel := v.FuelRate(step.Engine)
			cost := s.Fuel*fuel + s.Q2*fuel*fuel + s.Start*(step.Fuel-fuel) - slope*(step.To.SOC-from.SOC)
			if step.Engine.On() {
				cost += s.S
			}
			if cost < least && math.Abs(step.To.Speed-road[0].Speed) < 1e-9 {
				least, to = cost, step.To
			}
		}
		return least + leastCost(v, s, to, road[1:], slope, credit)
	}
	var grid []vehicle.EnginePoint
	for speed := 104.72; speed < 330; speed += 5 {
		for torque := 50.0; torque < 140; torque += 2 {
			grid = append(grid, vehicle.EnginePoint{Speed: speed, Torque: torque})
		}
	}
	return min(cheapest([]vehicle.EnginePoint{{}}), cheapest(grid))
}

func TestNonlinearCostIsThatOfASearchOverThePlant(t *testing.T) {
	slow(t)
	v, s, random := triptest.Must(vehicle.Builtin("prius-2010")), nonlinear(), rand.New(rand.NewPCG(6, 0))
	s.Horizon, s.R1 = 3, 1e6 // The speed keeps to its reference.
	for range 12 {
		state, road := vehicle.State{Speed: 8 + 20*random.Float64(), SOC: 0.5 + 0.2*random.Float64(), EngineOn: random.IntN(2) == 0}, make([]linearize.Road, s.Horizon)
		for k, speed := 0, state.Speed; k < len(road); k++ {
			speed += 0.9*random.Float64() - 0.3
			road[k].Speed = speed
		}
		c, want := controller(s, "wcg"), 0.0
		c.OnProblem = func(_ int, p *solver.Problem) error {
			last := p.States[s.Horizon].Linear // of the SOC, the fuel rate and the engine's state
			want = leastCost(v, s, state, road, -last[0], -last[2])
			return nil
		}
		_, record, err := triptest.Must(c.Stepper(mpc.Setup{Vehicle: v, Ts: 1})).Step(t.Context(), state, road)
		if err != nil || record.Unconverged {
			t.Fatalf("from %+v: %+v, %v", state, record, err)
		}
		near(t, "the cost", record.Objective, want, 0.005*max(math.Abs(want), 1))
	}
}
