package scenario

import (
	"cmp"
	"math"
	"slices"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/internal/fault"
	ranges "github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/baseline"
)

// maxDwell bounds min_on_s and min_off_s, in s. Real cars hold the engine for seconds,
// so a value beyond an hour is in another unit.
const maxDwell = 3600

// defaultAmbient is the plant's air temperature, in °C, unless ambient_C is given.
const defaultAmbient = 22.0

// resolve checks the settings and loads what they name.
func (in *inputs) resolve(list settings) (*Run, error) {
	v, err := list.values()
	if err != nil {
		return nil, err
	}
	r := &Run{settings: list, values: v}
	if r.route, err = in.route(v, list); err != nil {
		return nil, err
	}
	if r.model, err = in.model(v.vehicle, list); err != nil {
		return nil, err
	}
	shared, err := in.trip(r.route, v.ts, list)
	if err != nil {
		return nil, err
	}
	r.trip = new(*shared)
	r.trip.MinOn, r.trip.MinOff = v.minOn, v.minOff
	if r.model != nil && r.usesModel() {
		r.trip.Model = r.model.value
		if err := r.checkModel(); err != nil {
			return nil, err
		}
	}
	if r.trip, err = v.start(r.trip); err != nil {
		return nil, list.locate("", err)
	}
	if v.inCorridor {
		r.following = r.trip
		r.trip, err = r.trip.InCorridor(v.corridor)
		if err != nil {
			return nil, list.locate(corridorTable, err)
		}
	}
	if err := in.loadTrace(r, list); err != nil {
		return nil, err
	}
	return r, r.checkSOCEnd(list)
}

// start returns the trip with the SOC, the weather and the weight of wear that were given.
func (v *values) start(trip *mpc.Trip) (_ *mpc.Trip, err error) {
	for _, option := range []struct {
		value optional
		apply func(*mpc.Trip, float64) (*mpc.Trip, error)
	}{{v.socStart, (*mpc.Trip).From}, {v.ambient, (*mpc.Trip).WithAmbient}, {v.engineStart, (*mpc.Trip).WithEngineStart}} {
		if option.value == nil {
			continue
		}
		if trip, err = option.apply(trip, *option.value); err != nil {
			return nil, err
		}
	}
	trip, err = trip.WithWeather(v.weather)
	if err != nil {
		return nil, err
	}
	return trip.WithWearWeight(v.wearWeight)
}

// values applies the settings to their preset, and checks each value's range.
func (list settings) values() (values, error) {
	v := values{preset: mpc.PresetNames()[0]}
	if set, ok := list.find("preset"); ok {
		if err := set.store(v.field("preset")); err != nil {
			return v, err
		}
	}
	preset, err := mpc.LookupPreset(v.preset)
	if err != nil {
		return v, err
	}
	v = values{
		vehicle: preset.Vehicle, cycle: preset.Cycle, controller: Controllers()[0], ts: preset.Ts, laps: 1,
		minOn: preset.MinOn, minOff: preset.MinOff,
		corridor:   cmp.Or(preset.Corridor, usualCorridor),
		inCorridor: preset.Corridor != mpc.Corridor{} || list.hasCorridor(),
		mpc:        preset.Settings, dp: baseline.DefaultDP(), ecms: baseline.DefaultECMS(), rule: baseline.DefaultRule(),
	}
	fields := v.fields()
	for _, set := range list {
		if isVehicleKey(set.key) {
			continue
		}
		if err := set.store(fields[slices.Index(keyNames(), set.key)]); err != nil {
			return v, err
		}
	}
	v.preset = preset.Name

	// A preset's stretch of road and first SOC belong to its own cycle and car.
	if v.cycle == preset.Cycle && preset.To > 0 {
		v.cycleStart, v.cycleEnd = cmp.Or(v.cycleStart, &preset.From), cmp.Or(v.cycleEnd, &preset.To)
	}
	if v.vehicle == preset.Vehicle && preset.SOCStart > 0 && v.socStart == nil {
		v.socStart = &preset.SOCStart
	}
	if preset.ColdStart {
		v.engineStart = cmp.Or(v.engineStart, v.ambient, new(defaultAmbient))
	}
	return v, cmp.Or(
		list.locate("", ranges.Within("min_on_s", v.minOn, 0, maxDwell)), list.locate("", ranges.Within("min_off_s", v.minOff, 0, maxDwell)),
		list.locate("mpc", v.mpc.Validate()), list.locate("dp", v.dp.Validate()),
		list.locate("ecms", v.ecms.Validate()), list.locate("rule", v.rule.Validate()),
		list.locate(corridorTable, v.corridor.Validate()), list.checkCycleOptions(),
	)
}

// checkCycleOptions checks each key of [cycle_file] alone, so as to name the bad one.
func (list settings) checkCycleOptions() error {
	for _, set := range list {
		if table, _ := (field{key: set.key}).split(); table != "cycle_file" {
			continue
		}
		var alone values
		if err := cmp.Or(set.store(alone.field(set.key)), list.blame(alone.cycleFile.Validate(), set.key)); err != nil {
			return err
		}
	}
	return nil
}

func (r *Run) checkSOCEnd(list settings) error {
	end := r.values.dp.SOCEnd
	if _, given := list.find("dp.soc_end"); !given {
		return nil
	}
	if !r.trip.Vehicle.Parts().Motor {
		return list.blame(fault.Errorf("%s has no battery", r.trip.Vehicle.Name()), "dp.soc_end")
	}
	if lower, _, upper := r.trip.Vehicle.SOCWindow(); end < lower || end > upper {
		return list.blame(fault.Errorf("%v is outside the SOC window of %s, %v to %v", end, r.trip.Vehicle.Name(), lower, upper), "dp.soc_end")
	}
	return nil
}

func (in *inputs) route(v values, list settings) (r Route, err error) {
	if r.car, err = in.car(v.vehicle, list); err != nil {
		return r, err
	}
	if r.cycle, err = in.chain(v.cycle, v.cycleFile, list); err != nil {
		return r, err
	}
	r.end, r.laps = loggedDuration(r.cycle.value), v.laps
	if v.cycleStart != nil {
		r.start = *v.cycleStart
	}
	if v.cycleEnd != nil {
		r.end = *v.cycleEnd
	}
	return r, nil
}

type tripKey struct {
	route Route
	ts    float64
}

// trip resamples a route, once for all the runs of a sweep that share it.
func (in *inputs) trip(r Route, ts float64, list settings) (*mpc.Trip, error) {
	return in.trips.Get(tripKey{r, ts}, func() (*mpc.Trip, error) {
		cycle := r.cycle.value
		if r.start != 0 || r.end != loggedDuration(cycle) {
			part, err := sliceLogged(cycle, r.start, r.end)
			if r.end > loggedDuration(cycle) {
				return nil, list.blame(err, "cycle_end_s")
			} else if err != nil {
				return nil, list.blame(err, "cycle_start_s", "cycle_end_s")
			}
			cycle = part
		}
		cycle, notes, err := drivecycles.Chain(r.laps, cycle)
		if err != nil {
			return nil, list.blame(err, "laps")
		}
		in.notes = appendNew(in.notes, notes...)
		trip, err := mpc.NewTrip(r.car.value, cycle, ts)
		if err == nil && smooths(ts, cycle) {
			in.notes = appendNew(in.notes, "a Ts under 1 s that does not divide a second steps over the cycle's "+
				"corners, and the smoother road saves up to a few per cent of fuel; prefer 0.5, 0.25, 0.2 or 0.1")
		}
		return trip, list.locate("mpc", err)
	})
}

// smooths reports whether steps of ts seconds miss the samples of a cycle that has one each second.
// The plant divides a step at whole seconds only if it is longer than one.
func smooths(ts float64, c *drivecycles.Cycle) bool {
	const rounding = 1e-3
	return ts < 1 && math.Abs(math.Remainder(1, ts)) > rounding && c.Time[1]-c.Time[0] == 1
}
