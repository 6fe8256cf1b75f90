package corridor

// trafficBraking is the hardest that unseen traffic is taken to brake, in m/s². It is a little
// more than tyres give on a dry road.
const trafficBraking = 10

// rounding is the metres of lag that count as none, so that the car may follow the traffic exactly.
const rounding = 1e-9

// SafeSpeed returns the speed nearest to a wanted one with which the car may end the step, given
// its greatest deceleration. From there it can still stop behind the traffic, even if that brakes
// as hard as it can once the known periods are over. This is the safe speed of Gipps (1981).
//
// Full braking leads from one safe state to another, so a car that obeys it never passes.
func (v *View) SafeSpeed(wanted, braking float64) float64 {
	slowest := max(v.Speed-braking*v.Ts, 0)
	if wanted <= slowest || v.canStop(wanted, braking) {
		return max(wanted, slowest)
	}
	return bisect(slowest, wanted, 30, func(speed float64) bool { return v.canStop(speed, braking) })
}

// canStop reports whether a car that ends the step at a speed, and then brakes, stays behind.
func (v *View) canStop(speed, braking float64) bool {
	traffic := v.traffic(1)
	lag := v.Lag + v.advance(0) - distance(v.Speed, speed, v.Ts)
	for t := 2; speed > 0 && lag >= -rounding; t++ {
		nextTraffic := max(traffic-max(trafficBraking, braking)*v.Ts, 0)
		if t <= v.Known {
			nextTraffic = v.traffic(t)
		}
		next := max(speed-braking*v.Ts, 0)
		lag += distance(traffic, nextTraffic, v.Ts) - distance(speed, next, v.Ts)
		speed, traffic = next, nextTraffic
	}
	return lag >= -rounding
}

// bisect closes in on the border between a value that is ok and one that is not, and
// returns a value from the first side.
func bisect(good, bad float64, halvings int, ok func(float64) bool) float64 {
	for range halvings {
		if middle := (good + bad) / 2; ok(middle) {
			good = middle
		} else {
			bad = middle
		}
	}
	return good
}
