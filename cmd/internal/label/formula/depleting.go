package formula

// A Stretch is a lap or a phase of a plug-in's depleting test.
type Stretch struct {
	Distance float64 // m
	Fuel     float64 // J burnt
	Battery  float64 // J by which the stored energy fell
	Grid     float64 // J from the wall that put that back
	Demand   float64 // J that the wheels took to drive, with nothing off for braking
}

// Total returns the stretches as one.
func Total(stretches []Stretch) (t Stretch) {
	for _, s := range stretches {
		t.Distance += s.Distance
		t.Fuel += s.Fuel
		t.Battery += s.Battery
		t.Grid += s.Grid
		t.Demand += s.Demand
	}
	return t
}

// A BreakOff reports whether a lap sustains the charge, after some laps that did not.
type BreakOff func(before []Stretch, lap Stretch) bool

// EPABreakOff holds if the battery gave at most 1 % of the fuel's energy, or 2 % of all that it had given
// (40 CFR 600.116-12(c)(6)).
func EPABreakOff(before []Stretch, lap Stretch) bool {
	return lap.Fuel > 0 && lap.Battery <= max(0.01*lap.Fuel, 0.02*Total(before).Battery)
}

// WLTPBreakOff holds if the battery gave less than 4 % of the cycle's energy demand.
func WLTPBreakOff(_ []Stretch, lap Stretch) bool { return lap.Battery < 0.04*lap.Demand }

// Depleting returns the number of laps before the first that sustains the charge, and whether there is one.
// The last of those before it is the transition lap.
func (sustains BreakOff) Depleting(laps []Stretch) (n int, found bool) {
	for n, lap := range laps {
		if sustains(laps[:n], lap) {
			return n, true
		}
	}
	return len(laps), false
}

// EquivalentRange returns the part of the depleting laps' distance that the battery stands for, where a
// sustaining car burns some joules a metre:
//
//	EAER = distance × (sustaining − depleting fuel) / sustaining fuel
func EquivalentRange(laps []Stretch, sustaining float64) float64 {
	total := Total(laps)
	return max(total.Distance-total.Fuel/sustaining, 0)
}

// ActualRange returns the distance after which the battery is spent, and what the car used until then
// (SAE J1711). The whole laps give the rates, and the transition lap counts by its share of their energy.
// A battery that lasts no whole lap counts as if it had driven its equivalent range alone.
func ActualRange(laps []Stretch, sustaining float64) Stretch {
	const spent = 0.95 // of the energy; the rest may trickle out over several laps
	total, n := Total(laps), 0
	for n < len(laps) && Total(laps[:n+1]).Grid < spent*total.Grid {
		n++
	}
	whole := Total(laps[:n])
	if whole.Grid <= 0 {
		return Stretch{Distance: EquivalentRange(laps, sustaining), Grid: total.Grid}
	}
	factor := min(total.Grid/whole.Grid, total.Distance/whole.Distance)
	return Stretch{Distance: factor * whole.Distance, Fuel: factor * whole.Fuel, Grid: total.Grid}
}

// Weighted is what a plug-in uses over all its driving.
type Weighted struct {
	UtilityFactor float64
	Fuel, Grid    float64 // J/m
}

// Weigh gives each depleting phase its rise in the utility factor, and the rest to a sustaining car
// that burns some joules a metre.
func (u Utility) Weigh(phases []Stretch, sustaining float64) (w Weighted) {
	distance := 0.0
	for _, p := range phases {
		distance += p.Distance
		rise := u.At(distance) - w.UtilityFactor
		w = Weighted{w.UtilityFactor + rise, w.Fuel + rise*p.Fuel/p.Distance, w.Grid + rise*p.Grid/p.Distance}
	}
	w.Fuel += (1 - w.UtilityFactor) * sustaining
	return w
}
