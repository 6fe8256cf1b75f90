package label

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/label/formula"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

const (
	litresPerGallon = 3.785411784

	// mostChargeChange, in per cent of the fuel's energy, is what SAE J1711 lets one correct.
	mostChargeChange = 5
)

// Consumption is fuel for a distance, corrected for the change of charge.
type Consumption struct {
	MPG            float64 `json:"mpg_us"`
	LitresPer100km float64 `json:"fuel_l_per_100km"`
	CO2PerKm       float64 `json:"co2_g_per_km"`
}

// A Test is the result of a test in which the car sustains its charge.
type Test struct {
	Name string `json:"name"`
	Consumption
	ChargeChange float64 `json:"charge_change_pct"` // of the fuel's energy
	Phases       []Phase `json:"phases"`

	title string
}

// A Phase is a bag of a test.
type Phase struct {
	Name          string  `json:"name"`
	Distance      float64 `json:"distance_km"`
	Fuel          float64 `json:"fuel_g"`
	FuelCorrected float64 `json:"fuel_corrected_g"`
	Consumption
}

// A session is one car's way through a procedure. It gathers what the tests leave.
type session struct {
	*Cell
	label *Label

	// Of the car's fuel.
	gramsPerGallon, joulesPerGram, co2PerGram float64
}

func (c *Cell) newSession(procedure string) *session {
	fuel := c.car().Spec().Fuel
	s := &session{Cell: c, gramsPerGallon: fuel.Density * litresPerGallon, joulesPerGram: fuel.HeatingValue / 1000}
	s.label = &Label{
		Format: labelFormat, Procedure: procedure, Vehicle: c.car().Name(), Controller: c.run.Controller(),
		Note: estimate, Warnings: []string{}, scenario: string(c.run.TOML()), gramsPerGallon: s.gramsPerGallon,
	}
	if c.ignored != nil {
		s.warn("the procedure sets %s itself, and ignores what was given", strings.Join(c.ignored, ", "))
	}
	return s
}

func (s *session) warn(format string, args ...any) {
	warning := fmt.Sprintf(format, args...)
	if !slices.Contains(s.label.Warnings, warning) {
		s.label.Warnings = append(s.label.Warnings, warning)
	}
}

// keep adds a drive to the label's report.
func (s *session) keep(d *drive) {
	s.label.drives = append(s.label.drives, d)
	s.label.Warnings = append(s.label.Warnings, d.warnings()...)
	if left := d.result.LeftOut; left != nil {
		s.warn("%s leaves out %s, so its fuel is a lower bound", d.result.Controller, strings.Join(left, " and "))
	}
	if d.result.Summary.CO2Guessed {
		s.warn("the fuel is not petrol, and fuel.carbon_fraction is not given, so its CO2 is a guess")
	}
}

// sustain drives a test from the SOC target, and returns its bags in gallons and miles.
// weigh makes gallons a mile of them.
func (s *session) sustain(ctx context.Context, t test, weigh func([]formula.Bag) float64) ([]formula.Bag, error) {
	_, target, _ := s.car().SOCWindow()
	if s.run.KnowsTrip() {
		cabin, err := s.cabinAfterWarmUp(ctx, t, target)
		if err != nil {
			return nil, err
		}
		t = s.withoutWarmUp(t)
		t.conditions = slices.Concat(t.conditions, cabin)
	}
	d, err := s.drive(ctx, t, target)
	if err != nil {
		return nil, err
	}
	s.keep(d)
	phases := d.measured()
	bags, burnt := make([]formula.Bag, len(phases)), 0.0
	for i, p := range phases {
		if p.Distance < 1 {
			return nil, fmt.Errorf("%s: the car does not move, so it has no label", t.title)
		}
		bags[i] = formula.Bag{Fuel: p.FuelCorrected / s.gramsPerGallon, Distance: p.Distance / formula.MetresPerMile}
		burnt += p.Fuel
	}
	if burnt == 0 || weigh(bags) <= 0 {
		return nil, fmt.Errorf("%s: the car burns no fuel, so it does not sustain its charge in this test", t.title)
	}
	whole := d.result.Summary
	s.co2PerGram = whole.CO2PerKm * whole.Distance / 1000 / whole.FuelCorrected

	result := Test{Name: t.key, title: t.title, Consumption: s.consumption(weigh(bags))}
	result.ChargeChange = 100 * (burnt - formula.Sum(bags...).Fuel*s.gramsPerGallon) /
		s.car().FuelPerEnergy() / (burnt * s.joulesPerGram)
	for i, p := range phases {
		result.Phases = append(result.Phases,
			Phase{t.phaseName(i, p), p.Distance / 1000, p.Fuel, p.FuelCorrected, s.consumption(bags[i].Rate())})
	}
	if math.Abs(result.ChargeChange) > mostChargeChange {
		s.warn("%s: the charge changed by %+.1f %% of the fuel's energy, past the %d %% that may be corrected",
			t.title, result.ChargeChange, mostChargeChange)
	}
	s.label.Tests = append(s.label.Tests, result)
	return bags, nil
}

// withoutWarmUp returns the measured laps alone, from the engine's temperature that the others would
// leave. A controller that knew those others would charge in them, and spend that in the test.
func (s *session) withoutWarmUp(t test) test {
	if t.warmUp > 0 && t.soaks[t.warmUp] < overnight {
		warm := s.car().EngineKelvin(vehicle.State{}) - vehicle.ZeroCelsius
		t.conditions = append(slices.Clip(t.conditions), fmt.Sprint("engine_start_C=", warm))
	}
	t.soaks, t.warmUp = append([]float64{0}, t.soaks[t.warmUp+1:]...), 0
	return t
}

// cabinAfterWarmUp returns the keys for the temperatures in which a test's warm-up under rule leaves
// the cabin and the battery. There are none without climate control.
func (s *session) cabinAfterWarmUp(ctx context.Context, t test, soc float64) ([]string, error) {
	if !slices.Contains(t.conditions, climateOn) {
		return nil, nil
	}
	t.conditions = append(slices.Clip(t.conditions), "controller=rule", "charge_balance=false")
	d, err := s.drive(ctx, t, soc)
	if err != nil {
		return nil, err
	}
	first := d.result.Trace[int(math.Round(d.measured()[0].Start/d.result.Trip.Ts))]
	return []string{
		fmt.Sprint("cabin_start_C=", first.CabinCelsius), fmt.Sprint("battery_start_C=", first.BatteryCelsius),
	}, nil
}

// phaseName numbers the bags of a test of several laps, and otherwise takes the cycle's own name for a phase.
func (t test) phaseName(i int, p mpc.Phase) string {
	if len(t.soaks)-t.warmUp > 1 {
		return fmt.Sprint("bag ", i+1)
	}
	if len(t.soaks) == 1 {
		return p.Name
	}
	_, name, _ := strings.Cut(p.Name, ", ") // after "lap 2"
	return cmp.Or(name, t.cycle)
}

// overall weighs bags by their distance alone.
func overall(bags []formula.Bag) float64 { return formula.Sum(bags...).Rate() }

// consumption returns gallons a mile in the usual units. The mpg are zero if there is no fuel.
func (s *session) consumption(gallonsPerMile float64) Consumption {
	perKm := gallonsPerMile * 1000 / formula.MetresPerMile
	c := Consumption{LitresPer100km: 100 * perKm * litresPerGallon, CO2PerKm: perKm * s.gramsPerGallon * s.co2PerGram}
	if gallonsPerMile > 0 {
		c.MPG = 1 / gallonsPerMile
	}
	return c
}

// joulesPerGallon is the heating value of the car's fuel.
func (s *session) joulesPerGallon() float64 { return s.gramsPerGallon * s.joulesPerGram }
