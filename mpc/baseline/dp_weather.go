package baseline

import (
	"context"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/loop"
	"github.com/hevsim/hevsim/vehicle"
)

// A forecast has the temperatures of the cabin and the battery before each step of a trip.
// It is nil if the trip has neither.
//
// Those are no states of the program, since they are slow and depend little on the controller: the
// cabin follows its thermostat, and the battery the air and a few hundred watts. The program takes them
// from an earlier drive. It still chooses each command from the plant's true state.
type forecast []vehicle.State

// firstForecast returns the forecast of a drive under [Rule].
func firstForecast(ctx context.Context, trip *mpc.Trip) (forecast, error) {
	if start := trip.Start(); start.CabinKelvin == 0 && start.BatteryKelvin == 0 {
		return nil, nil
	}
	rule := &Rule{settings: DefaultRule()}
	if err := rule.Start(ctx, trip); err != nil {
		return nil, err
	}
	f := make(forecast, trip.Steps())
	control := func(k int, s vehicle.State) (vehicle.Command, error) {
		if err := ctx.Err(); err != nil {
			return vehicle.Command{}, err
		}
		f[k] = s
		return rule.Control(ctx, k, s)
	}
	_, err := loop.Loop{Vehicle: trip.Vehicle, Control: control}.Drive(trip)
	return f, err
}

// at returns the state before step k with an engine at a temperature, which is 0 for a warm one.
func (f forecast) at(k int, engineKelvin float64, engineOn bool) (s vehicle.State) {
	if f != nil {
		s = f[k]
	}
	s.EngineKelvin, s.EngineOn = engineKelvin, engineOn
	return s
}

// coldestEngine returns the least temperature to which the cabin's heater can bring the engine,
// which is the cabin's. It reports false if the heater never takes the engine's heat.
func (f forecast) coldestEngine(v *vehicle.Vehicle) (kelvin float64, heats bool) {
	for k, s := range f {
		if cooling, _ := v.Heater(f.at(k, 0, false)); cooling > 0 && (!heats || s.CabinKelvin < kelvin) {
			kelvin, heats = s.CabinKelvin, true
		}
	}
	return kelvin, heats
}

// car returns the car of step k, with an engine that is warm enough to rest.
func (p *program) car(k int) *vehicle.Vehicle { return p.trip.Vehicle.In(p.forecast.at(k, 0, false)) }

// cooledIn returns the temperature to which the engine cools in a step from a state, without its own heat.
func (p *program) cooledIn(s vehicle.State) float64 {
	v := p.trip.Vehicle
	cooling, _ := v.Heater(s)
	return p.cooledBy(v.EngineKelvin(s), p.trip.Ts) - cooling*p.trip.Ts
}

// A restLeave says in which of its states the cabin's heater lets the engine rest.
type restLeave struct{ wasOff, wasOn bool }

// enter sets all that the weather of step k decides: the car, its menu, and each layer's heat.
func (p *program) enter(k int) {
	if p.forecast == nil {
		return
	}
	v := p.trip.Vehicle
	p.present = p.car(k)
	p.menu.widen(p.present)
	for l, kelvin := range p.layers {
		resting := p.forecast.at(k, kelvin, false)
		_, mustStart := v.Heater(resting)
		_, mustGoOn := v.Heater(p.forecast.at(k, kelvin, true))
		p.cooled[l], p.mayRest[l] = p.cooledIn(resting), restLeave{!mustStart, !mustGoOn}
	}
}
