// Package corridor is eco-driving: the cycle stands for the traffic ahead, and the car chooses
// its own speed behind it. The car's lag is the distance from it to the traffic.
//
//   - corridor.go has the geometry, profile.go the grade at each place, and route.go a whole trip.
//   - safety.go keeps the car able to stop behind the traffic.
//   - follower.go is a plain driver without a preview.
//   - powertrain.go asks the plant what a force at the wheels costs, and curves.go fits that.
//   - planner.go is the MPC's closed loop, and problem.go its mixed-integer problem.
//   - dp.go plans the speeds of a whole trip, on the costs of dp_table.go.
//
// Forces are per kilogram of the car's inertia, so they are in m/s².
package corridor

import "github.com/hevsim/hevsim/linearize"

// Bounds are the limits of a corridor. The lag is never negative.
type Bounds struct {
	Metres, Seconds float64 // the lag is at most Metres + Seconds × the traffic's speed
	TopSpeed        float64 // m/s
}

// MostLag returns the greatest lag behind traffic at a speed.
func (b Bounds) MostLag(traffic float64) float64 { return b.Metres + b.Seconds*traffic }

// View is what a driver sees at the start of a step.
type View struct {
	Ts      float64 // s, of each period
	Speed   float64 // m/s, of the car
	Lag     float64 // m
	Traffic float64 // m/s, of the traffic

	// Ahead has the traffic's speed at the end of each period, and the grade that it meets.
	// The first Known periods are certain, which is at least one. The rest are a forecast.
	Ahead []linearize.Road
	Known int

	// The corridor closes where the trip ends, in PeriodsLeft periods and MetresLeft of the
	// traffic's way. PeriodsLeft is 0 if the driver does not know where that is.
	PeriodsLeft int
	MetresLeft  float64
}

// Advance moves the traffic on by the first period.
func (v *View) Advance() {
	v.PeriodsLeft, v.MetresLeft = max(v.PeriodsLeft-1, 0), v.MetresLeft-v.advance(0)
	v.Traffic = v.traffic(1)
}

// traffic returns the traffic's speed after t periods.
func (v *View) traffic(t int) float64 {
	if t == 0 {
		return v.Traffic
	}
	return v.Ahead[t-1].Speed
}

// advance returns how far the traffic moves in period t.
func (v *View) advance(t int) float64 { return distance(v.traffic(t), v.traffic(t+1), v.Ts) }

// closed reports whether the trip has ended after t periods.
func (v *View) closed(t int) bool { return v.PeriodsLeft > 0 && t >= v.PeriodsLeft }

// distance returns the metres driven from one speed to another, at a constant acceleration.
func distance(from, to, seconds float64) float64 { return (from + to) / 2 * seconds }

func clamp(x, lower, upper float64) float64 { return max(min(x, upper), lower) }
