package fmi

import "github.com/hevsim/hevsim/vehicle"

// An odometer reckons the lag behind the traffic from the speeds, by the trapezoidal rule. The
// car starts at the traffic's position and speed. Only a controller in a corridor reads the lag.
type odometer struct {
	begun           bool
	from            vehicle.State // of the step that is under way
	traffic, target float64       // m/s of the traffic, at that step's start and end
}

// begin notes a step from a state, in which the traffic goes to a target speed.
func (o *odometer) begin(from vehicle.State, target float64) {
	if !o.begun {
		o.target = from.Speed
	}
	*o = odometer{begun: true, from: from, traffic: o.target, target: target}
}

// lag returns the metres of lag once that step of ts seconds has ended at a speed.
func (o *odometer) lag(speed, ts float64) float64 {
	if !o.begun {
		return 0
	}
	return o.from.Lag + (o.traffic+o.target-o.from.Speed-speed)/2*ts
}
