package scenario

// controllerRemarks explains the keys of [mpc] and [ecms] in the template.
var controllerRemarks = map[string]string{
	"mpc.Ts":             "time step in s, for every controller",
	"mpc.q1":             "weight on (SOC - soc_ref)^2",
	"mpc.q2":             "weight on (fuel rate in g/s)^2",
	"mpc.r1":             "weight on (speed error in m/s)^2: higher tracks the cycle more tightly",
	"mpc.r2":             "weight on (engine speed in rad/s)^2",
	"mpc.r3":             "weight on (engine torque in Nm)^2",
	"mpc.s":              "cost of running the engine",
	"mpc.soc_ref":        "the SOC that the costs aim at; 0 means the vehicle's target",
	"mpc.fuel_weight":    "cost of a gram of fuel",
	"mpc.start_weight":   "cost of a gram burnt in engine starts",
	"mpc.charge_weight":  "cost of a gram's worth of charge missing at the end of the trip",
	"mpc.charge_spread":  "how much that worth rises as the SOC falls: higher holds the SOC closer",
	"mpc.curvature":      "cost of moving the engine away from where it was linearized",
	"mpc.comfort_weight": "weight on (acceleration in m/s^2)^2, in a corridor",
	"mpc.gamma":          "share of the model's fuel rate that carries into the next period",
	"mpc.horizon":        "periods of Ts that the controller looks ahead",
	"mpc.linearization":  "horizon, point, paper or nonlinear",
	"mpc.node_limit":     "branch-and-bound nodes for each step; 0 means no limit",
	"mpc.plain":          "solve with the formulation alone, without presolve and tail bounds",

	"mpc.forecast":       "what it knows of the horizon: perfect, trend (from the past), constant or noisy",
	"mpc.forecast_noise": "error of the noisy forecast in m/s at 1 s ahead; it grows as the root of the time",
	"mpc.forecast_seed":  "picks the noisy forecast's random errors",
	"mpc.route":          "it knows the mean speed and grade of each 500 m, and where the trip ends; needs charge_weight > 0",

	"ecms.feedback": "how much the equivalence factor rises as the SOC falls",
	"ecms.patience": "fuel lost by not switching the engine, in starts, at which it is switched",
}
