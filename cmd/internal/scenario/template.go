package scenario

import (
	"slices"

	"github.com/hevsim/hevsim/drivecycles"
)

// Template returns a commented scenario to start from, with every key at the run's value.
// Only the keys that most users change are active, so that the rest follow the preset.
func (r *Run) Template() []byte {
	v := r.values
	v.socStart, v.dp.SOCEnd = &r.trip.SOCStart, r.trip.SOCStart
	if v.cycleStart == nil {
		v.cycleStart, v.cycleEnd = new(0.0), new(r.route.cycle.value.Duration())
	}
	v.cycleFile = drivecycles.Options{
		SpeedUnit: "km/h", SpeedColumn: "2", TimeUnit: "s", TimeColumn: "1", GradeUnit: "percent", GradeColumn: "3",
		ElevationUnit: "m", ElevationColumn: "4", Sheet: "Sheet1", Decimal: "point", TimeStep: "1",
	}
	active := []string{"preset", "vehicle", "cycle", "controller", "mpc.Ts", "mpc.r1", "mpc.gamma", "mpc.horizon"}

	var file writer
	file.WriteString(templateHead)
	for _, f := range v.fields() {
		file.entry(f, slices.Contains(active, f.key), remarks[f.key])
	}
	file.WriteString(templateTail)
	return []byte(file.String())
}

const templateHead = `# A scenario for hevsim run, compare and sweep. Every key is optional; one that
# is left out takes the preset's value. Paths are relative to this file.

`

const templateTail = `
# For hevsim sweep: any key above, as a list. Every combination is run.
[sweep]
r1 = [1, 10, 100]
controller = ["miqp", "wcg"]
`

// remarks explains each key in the template.
var remarks = map[string]string{
	"preset":         "economy, quadratic or paper",
	"vehicle":        `a name from "hevsim vehicle", or a TOML file`,
	"cycle":          `a name from "hevsim cycle", or a text, xlsx or mat file`,
	"controller":     "wcg, miqp, wcnl or spp; the baselines dp, ecms or rule",
	"cycle_start_s":  "drive the cycle from this second",
	"cycle_end_s":    "to this one",
	"soc_start":      "the battery's state of charge (SOC) at the start",
	"charge_balance": "find the starting SOC at which the cycle ends where it began",

	"mpc.Ts":            "time step in s, for every controller",
	"mpc.q1":            "weight on (SOC - soc_ref)^2",
	"mpc.q2":            "weight on (fuel rate in g/s)^2",
	"mpc.r1":            "weight on (speed error in m/s)^2: higher tracks the cycle more tightly",
	"mpc.r2":            "weight on (engine speed in rad/s)^2",
	"mpc.r3":            "weight on (engine torque in Nm)^2",
	"mpc.s":             "cost of running the engine",
	"mpc.soc_ref":       "the SOC that the costs aim at; 0 means the vehicle's target",
	"mpc.fuel_weight":   "cost of a gram of fuel",
	"mpc.start_weight":  "cost of a gram burnt in engine starts",
	"mpc.charge_weight": "cost of a gram's worth of charge missing at the horizon's end",
	"mpc.charge_spread": "how much that worth rises as the SOC falls: higher holds the SOC closer",
	"mpc.curvature":     "cost of moving the engine away from where it was linearized",
	"mpc.gamma":         "share of the model's fuel rate that carries into the next period",
	"mpc.horizon":       "periods of Ts that the controller looks ahead",
	"mpc.linearization": "horizon, point or paper",
	"mpc.node_limit":    "branch-and-bound nodes for each step; 0 means no limit",
	"mpc.plain":         "solve with the formulation alone, without the solver's aids",

	"dp.soc_end": "the SOC to end at; the default is the starting SOC",
	"dp.grid":    "intervals of the SOC window",

	"ecms.feedback": "how much the price of charge rises as the SOC falls",
	"ecms.patience": "fuel lost by not switching the engine, in starts, at which it is switched",

	"rule.start_power":  "start the engine above this share of its efficient power",
	"rule.stop_power":   "and stop it below this one",
	"rule.charge_power": "share added to charge the battery, at half a window below the target",
	"rule.min_power":    "the least share at which the engine works",

	"cycle_file.speed_unit":       "mph, km/h or m/s; this table settles what a cycle file leaves open",
	"cycle_file.speed_column":     "a name, or a number from 1",
	"cycle_file.time_unit":        "s, ms, min, h or d",
	"cycle_file.time_column":      "a name or a number",
	"cycle_file.time_step":        "seconds from row to row, in place of a time column",
	"cycle_file.grade_unit":       "percent, fraction or degrees",
	"cycle_file.grade_column":     `a name or a number; "none" for a level road`,
	"cycle_file.elevation_unit":   "m or ft",
	"cycle_file.elevation_column": "gives the grade, in place of a grade column",
	"cycle_file.sheet":            "the workbook's sheet, or the MATLAB variable",
	"cycle_file.decimal":          "point or comma",
}
