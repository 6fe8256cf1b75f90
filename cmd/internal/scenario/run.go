package scenario

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/baseline"
	"github.com/hevsim/hevsim/solver"
)

// Controllers returns the names of the controllers. The first is the default.
func Controllers() []string { return []string{"wcg", "miqp", "wcnl", "spp", "dp", "ecms", "rule"} }

// A Run is one controller on one trip, with every value checked. It never changes.
type Run struct {
	settings  settings
	values    values
	route     Route
	model     *variant // nil if the controller knows the real car
	trip      *mpc.Trip
	following *mpc.Trip // the trip without its corridor; nil if it has none
	external  *external // nil under one of hevsim's own controllers
}

// A Route is a car on a road.
type Route struct {
	car *variant
	Road
}

// A Road is a stretch of a cycle. Only runs of a study that have equal roads can be ranked by their fuel.
type Road struct {
	cycle      *chain
	start, end float64 // s
	laps       int
}

// Road returns where the run drives.
func (r *Run) Road() Road { return r.route.Road }

// Controller returns the controller's name.
func (r *Run) Controller() string {
	if r.external != nil {
		return r.external.name
	}
	return r.values.controller
}

// IsMPC reports whether the controller solves a problem at each step.
func (r *Run) IsMPC() bool { return slices.Contains(cuts.Names(), r.Controller()) }

// IgnoresRoute reports whether an MPC is given the route, but has no terminal cost that could use it.
func (r *Run) IgnoresRoute() bool { return r.IsMPC() && r.values.mpc.Route && r.values.mpc.Charge == 0 }

// Steps returns the number of time steps.
func (r *Run) Steps() int { return r.trip.Steps() }

// Fingerprint covers all that the result depends on: each value that the
// controller uses, and the contents of the files, wherever they lie.
func (r *Run) Fingerprint() []byte {
	hash := sha256.New()
	text, files := r.save()
	hash.Write(text)
	for _, f := range files {
		hash.Write(f.sum[:])
	}
	return hash.Sum(nil)
}

// Hooks let a caller follow a run. Either may be nil.
type Hooks struct {
	Progress  func(done, steps int)
	OnProblem func(step int, p *solver.Problem) error // an MPC's problem at each step
}

// Drive does the run. A panic becomes its error, so that other runs can go on.
func (r *Run) Drive(ctx context.Context, hooks Hooks) (result *mpc.Result, err error) {
	defer func() {
		if p := recover(); p != nil {
			result, err = nil, fmt.Errorf("internal error in %s: %v", r.Controller(), p)
		}
	}()
	controller, err := r.newController(hooks)
	if err != nil {
		return nil, err
	}
	drive := mpc.Run
	if r.values.chargeBalance {
		drive = mpc.Balance
	}
	result, err = drive(ctx, r.trip, controller, mpc.RunOptions{Progress: hooks.Progress})
	if err == nil && r.trip.Corridor() != nil {
		result.OnCycle = r.onCycle(ctx)
		err = ctx.Err()
	}
	// Only now can dp tell that its soc_end is out of reach.
	return result, r.settings.locate(r.Controller(), err)
}

func (r *Run) newController(hooks Hooks) (mpc.Controller, error) {
	if r.external != nil {
		return r.external.controller(), nil
	}
	switch r.Controller() {
	case "dp":
		return baseline.NewDP(r.values.dp)
	case "ecms":
		return baseline.NewECMS(r.values.ecms)
	case "rule":
		return baseline.NewRule(r.values.rule)
	}
	formulation, err := cuts.Parse(r.Controller())
	if err != nil {
		return nil, err
	}
	controller, err := mpc.New(r.values.mpc, formulation)
	if err != nil {
		return nil, err
	}
	controller.OnProblem = hooks.OnProblem
	return controller, nil
}
