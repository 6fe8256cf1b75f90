package scenario

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/mpc"
)

// Template returns a commented scenario to start from, with every key at the run's value.
// Only the keys that most users change are active, so that the rest follow the preset.
func (r *Run) Template() []byte {
	v := r.values
	v.socStart, v.dp.SOCEnd = &r.trip.SOCStart, r.defaultSOCEnd()
	if v.cycleStart == nil {
		v.cycleStart, v.cycleEnd = new(0.0), new(loggedDuration(r.route.cycle.value))
	}
	v.engineStart, v.ambient = cmp.Or(v.engineStart, new(23.0)), cmp.Or(v.ambient, new(defaultAmbient))
	w := &v.weather
	w.CabinStart, w.BatteryStart = cmp.Or(w.CabinStart, v.ambient), cmp.Or(w.BatteryStart, v.ambient)
	v.cycleFile = cycleFileExample
	active := []string{"preset", "vehicle", "cycle", "controller", "mpc.Ts", "mpc.r1", "mpc.gamma", "mpc.horizon"}

	if v.inCorridor {
		active = append(active, "corridor.lag_m", "corridor.lag_s")
	}

	var file writer
	file.WriteString(templateHead)
	for _, f := range v.fields() {
		file.entry(f.key, f.literal(), slices.Contains(active, f.key), remark(f.key))
	}
	file.WriteString(templateTail)
	return []byte(file.String())
}

const templateHead = `# A scenario for hevsim run, compare and sweep. Every key is optional; one that
# is left out takes the preset's value. Paths are relative to this file.

# objective = "fuel_l_per_100km"  # of sweep and tune: any figure of summary.json; "-name" maximises
`

const templateTail = `
# Any key of the vehicle file; "hevsim vehicle prius-2010" shows them.
[car]
# chassis.mass_kg = 1800
# battery.scale = 2

# Likewise, but only in what the controller believes.
[model]
# chassis.mass_kg = 1400

[plots]
# width_in = 3.5               # one column of a journal; the default is 9
# dpi = 300
# only = ["compare", "soc"]    # which plots to draw
# panels = ["speed", "soc"]    # of overview and compare
# figures = ["fuel_l_per_100km", "engine_starts"]     # of a sweep's table and plots
# trade_off = ["engine_starts", "fuel_l_per_100km"]   # its axes, with a Pareto front

# For hevsim sweep: any key of a run, as a list. Every combination is run.
[sweep]
r1 = [1, 10, 100]
controller = ["miqp", "wcg"]
`

// remark explains a key in the template.
func remark(key string) string {
	return cmp.Or(remarks[key], controllerRemarks[key], cycleFileRemarks[key])
}

var remarks = map[string]string{
	"preset":          strings.Join(mpc.PresetNames(), ", "),
	"vehicle":         `a name from "hevsim vehicle", or a TOML file`,
	"cycle":           `a name from "hevsim cycle", or a file; "udds+hwfet" chains two`,
	"controller":      "wcg, miqp, wcnl or spp; the baselines dp, ecms or rule",
	"cycle_start_s":   "drive the cycle from this second",
	"cycle_end_s":     "to this one",
	"laps":            "and that many times over",
	"min_on_s":        "the least time for which a controller runs the engine",
	"min_off_s":       "and rests it",
	"soc_start":       "the battery's state of charge (SOC) at the start",
	"engine_start_C":  "a cold start; left out, the engine starts warm",
	"ambient_C":       "the air outside",
	"climate":         "true heats or cools the cabin, and gives the battery a temperature",
	"sun_W_m2":        "on the cabin; 850 is a clear summer noon",
	"cabin_start_C":   "left out, the air's",
	"battery_start_C": "gives the battery a temperature, even without climate",
	"wear_weight":     "grams of fuel that 1 % of the battery's capacity is worth",
	"charge_balance":  "find the starting SOC at which the cycle ends where it began",

	"corridor.lag_m": "eco-driving: the car chooses its speed, and may lag the cycle by so many metres",
	"corridor.lag_s": "plus so many seconds at the cycle's speed",

	"dp.soc_end": "the SOC to end at; the default is the starting SOC, or a plug-in's target",
	"dp.grid":    "intervals of the SOC window",

	"rule.start_power":  "start the engine above this share of its efficient power",
	"rule.stop_power":   "and stop it below this one",
	"rule.charge_power": "share added to charge the battery, at half a window below the target",
	"rule.min_power":    "the least share at which the engine works",
}
