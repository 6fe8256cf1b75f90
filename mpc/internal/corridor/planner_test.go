package corridor

import (
	"math"
	"testing"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/mpc/internal/costtogo"
	"github.com/hevsim/hevsim/mpc/internal/dwell"
	"github.com/hevsim/hevsim/solver"
	"github.com/hevsim/hevsim/vehicle"
)

func must[T any](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

// The plant drives a whole plan on a hill, in open loop. It must need the forces that the plan
// has, and end with the plan's lag and about its cost.
func TestPlanObeysThePlant(t *testing.T) {
	const horizon, grade = 20, 0.02
	v, cycle := must(vehicle.Builtin("prius-2010")), must(drivecycles.Builtin("udds"))
	price := v.ChargePrice()
	for _, from := range []int{22, 110, 190, 300, 450} {
		view := View{Ts: 1, Speed: cycle.Speed[from], Lag: 5, Traffic: cycle.Speed[from], Known: horizon}
		for _, speed := range cycle.Speed[from+1:][:horizon] {
			view.Ahead = append(view.Ahead, linearize.Road{Speed: speed, Grade: grade})
		}
		weights := Weights{Stage: costtogo.Cost{Fuel: 1, Start: 1, Target: 0.6}}
		p := NewPlanner(v, Bounds{10, 2, 30}, weights, 1, horizon, dwell.Timer{})
		s := vehicle.State{Speed: view.Speed, SOC: 0.6}
		var plan *solver.Result
		for range 4 { // so that it is linearized along itself
			problem := p.Build(&view, s, Prices{GramsPerSOC: price, CostPerSOC: price}, 0)
			plan = must(solver.Solve(t.Context(), problem, solver.Options{Formulation: cuts.WCG}))
			for k, x := range plan.X {
				p.speeds[k] = x[xSpeed]
			}
		}

		lag, planned, driven := view.Lag, 0.0, 0.0
		for k, y := range plan.Y {
			command, pack := vehicle.Command{Speed: plan.X[k+1][xSpeed]}, v.Pack(s.SOC)
			duty := v.Duty(s.Speed, command.Speed, grade, 1)
			if plan.Modes[k] == on {
				command.Engine, _ = duty.Best(&pack, price)
			}
			force := y[yDriveOff] + y[yDriveOn] - y[yRegenOff] - y[yRegenOn] - y[yBrake]
			if want := duty.Force / p.curves.inertia; duty.Speed > creep && math.Abs(force-want) > 0.005 {
				t.Errorf("at %d s: a force of %g m/s², and the plant needs %g", from+k, force, want)
			}
			step := v.Step(s, command, grade, 1)
			curve := p.curves.at(duty.Speed)[plan.Modes[k]]
			planned += curve.rate(force, price) + y[yStart]*v.StartFuel()
			driven += step.Fuel - price*(step.To.SOC-s.SOC)
			s, lag = step.To, lag+view.advance(k)-step.Distance
		}
		want := plan.X[horizon][xLag]
		if math.Abs(lag-want) > 0.05 || math.Abs(planned-driven) > 0.1+0.01*math.Abs(driven) {
			t.Errorf("from %d s: a lag of %g m and %g g, but the plan has %g m and %g g",
				from, lag, driven, want, planned)
		}
	}
}
