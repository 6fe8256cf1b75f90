package scenario

import (
	"fmt"
	"strings"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/mpc"
)

// Onboard is a run's MPC as it runs on another program's plant, which shows it only
// the step being driven.
type Onboard struct {
	Stepper  *mpc.Stepper
	Settings mpc.Settings
	Notes    []string // on what it assumes about that plant's drive
}

// Onboard builds that controller. A forecast that reads the cycle becomes the trend.
func (r *Run) Onboard() (*Onboard, error) {
	if !r.IsMPC() {
		return nil, r.settings.blame(fault.Errorf("%s cannot run on another plant; choose one of %s", r.Controller(), strings.Join(cuts.Names(), ", ")), "controller")
	}
	o := &Onboard{Settings: r.values.mpc}
	if forecast := o.Settings.Forecast; forecast == mpc.Perfect || forecast == mpc.Noisy {
		if _, given := r.settings.find("mpc.forecast"); given {
			o.Notes = append(o.Notes, fmt.Sprintf("forecast %q needs a preview of the cycle, so %q takes its place", forecast, mpc.Trend))
		}
		o.Settings.Forecast = mpc.Trend
	}
	if o.Settings.Route && !r.IgnoresRoute() {
		o.Notes = append(o.Notes, fmt.Sprintf("route is on, so the charge is planned for the cycle %s; if the plant drives another, set the scenario's cycle to it, or route to false", r.trip.Cycle.Name))
	}
	formulation, err := cuts.Parse(r.Controller())
	if err != nil {
		return nil, err
	}
	controller, err := mpc.New(o.Settings, formulation)
	if err != nil {
		return nil, err
	}
	if o.Stepper, err = controller.Stepper(r.trip.Setup()); err != nil {
		return nil, err
	}
	return o, nil
}
