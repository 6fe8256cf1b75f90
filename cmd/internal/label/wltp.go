package label

import (
	"context"

	"github.com/hevsim/hevsim/cmd/internal/label/formula"
)

const wltpCelsius = 23

var (
	wltpTest = test{
		key: "wltc", title: "WLTC", cycle: "wltc3b", soaks: []float64{0, overnight}, warmUp: 1, celsius: wltpCelsius,
	}
	wltpDepleting = test{key: "depleting-wltc", title: "WLTC, depleting", cycle: "wltc3b", celsius: wltpCelsius}
)

// WLTP holds the figures of the type approval. A plug-in's are weighted by the first of its Stages,
// but its Phases are charge-sustaining.
type WLTP struct {
	CO2PerKm       float64 `json:"co2_g_per_km"`
	LitresPer100km float64 `json:"fuel_l_per_100km"`
	Phases         []Phase `json:"phases"`

	DepletingLaps *int    `json:"depleting_laps,omitempty"`
	Stages        []Stage `json:"stages,omitempty"`
}

// A Stage holds a plug-in's figures under one of the European Union's curves of utility.
type Stage struct {
	Name          string  `json:"name"`
	UtilityFactor float64 `json:"utility_factor"`
	Consumption
	Grid float64 `json:"grid_Wh_per_km"`
}

// WLTP drives the type 1 test of the worldwide harmonised procedure, from a cold start.
func (c *Cell) WLTP(ctx context.Context) (*Label, error) {
	s := c.newSession("wltp")
	bags, err := s.sustain(ctx, wltpTest, overall)
	if err != nil {
		return nil, err
	}
	whole := s.label.Tests[0]
	w := &WLTP{CO2PerKm: whole.CO2PerKm, LitresPer100km: whole.LitresPer100km, Phases: whole.Phases}
	s.label.WLTP = w
	if !c.car().PlugIn() {
		return s.label, nil
	}

	d, err := s.deplete(ctx, wltpDepleting, formula.WLTPBreakOff)
	if err != nil {
		return nil, err
	}
	sustaining := s.perMetre(overall(bags))
	for _, curve := range formula.WLTPUtilities {
		weighted := curve.Weigh(d.phases, sustaining)
		fuel := s.consumption(weighted.Fuel / s.perMetre(1))
		w.Stages = append(w.Stages, Stage{curve.Name, weighted.UtilityFactor, fuel, wattHoursPerKm(weighted.Grid)})
	}
	first := w.Stages[0]
	w.CO2PerKm, w.LitresPer100km, w.DepletingLaps = first.CO2PerKm, first.LitresPer100km, new(len(d.laps))
	s.label.PlugIn = &PlugIn{first.UtilityFactor, formula.EquivalentRange(d.laps, sustaining) / 1000, first.Grid}
	return s.label, nil
}
