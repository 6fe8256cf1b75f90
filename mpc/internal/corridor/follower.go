package corridor

// The gains of the follower.
const (
	speedGain = 0.35 // 1/s
	lagGain   = 0.04 // 1/s²

	// edgeTime is the time constant, in seconds, with which it may approach the corridor's far edge.
	edgeTime = 2
)

// Follow returns the speed with which a plain driver ends the step. It sees that step alone, and
// follows the linear law of Helly (1959):
//
//	acceleration = speedGain × (traffic's speed − speed) + lagGain × (lag − the corridor's middle)
//
// It goes faster where it would otherwise drop out of the corridor, and never above the safe speed.
func (b Bounds) Follow(v *View, braking float64) float64 {
	traffic := v.traffic(1)
	// Over a long step the full gains would overshoot.
	perSpeed, perMetre := min(speedGain*v.Ts, 1), min(lagGain*v.Ts, 0.5/v.Ts)
	speed := v.Speed + perSpeed*(traffic-v.Speed) + perMetre*(v.Lag-b.MostLag(traffic)/2)

	// At the speed u, the room that is left after the step is room + u Ts/2. It then shrinks
	// by traffic − u a second, and must last for edgeTime.
	room := b.MostLag(traffic) - (v.Lag + v.advance(0) - distance(v.Speed, 0, v.Ts))
	lasting := max(edgeTime, v.Ts)
	speed = max(speed, (lasting*traffic-room)/(lasting+v.Ts/2), -room/(v.Ts/2))
	return v.SafeSpeed(v.settle(clamp(speed, 0, b.TopSpeed)), braking)
}

// settle returns a speed for the step's end, or zero if the car would only inch up on standing
// traffic. Its machines have losses for as long as it rolls.
func (v *View) settle(speed float64) float64 {
	const inching = 0.03 // m/s, gained within a second
	if v.traffic(1) == 0 && speed < inching*min(v.Ts, 1) {
		return 0
	}
	return speed
}
