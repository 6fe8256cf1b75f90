package vehicle

// Performance is what a car can do at full power, with a warm engine.
type Performance struct {
	// Acceleration is the time in seconds from rest to 100 km/h on a level road, from the charge at
	// which a trip starts. It is 600 if the car has not got there by then.
	Acceleration float64

	// TopSpeed, in m/s, is the highest that the car holds on a level road without drawing on its battery.
	TopSpeed float64

	// Gradeability is the steepest rise over run on which it holds 90 km/h likewise, from −1 to 1.
	Gradeability float64
}

// Performance drives the plant at full power. That takes a few milliseconds.
func (v *Vehicle) Performance() Performance {
	const kmPerHour = 1 / 3.6 // m/s
	topSpeed := greatest(0, v.TopSpeed(), func(speed float64) bool { return v.sustains(speed, 0) })
	grade := greatest(-1, 1, func(grade float64) bool { return v.sustains(90*kmPerHour, grade) })
	return Performance{Acceleration: v.timeTo(100 * kmPerHour), TopSpeed: topSpeed, Gradeability: grade}
}

// greatest returns the greatest value of a range for which ok holds, or else its lower end.
func greatest(lower, upper float64, ok func(float64) bool) float64 {
	if ok(upper) {
		return upper
	}
	found, _ := bisect(lower, upper, ok)
	return found
}

// sustains reports whether the car can hold a speed on a grade with nothing from its battery.
func (v *Vehicle) sustains(speed, grade float64) bool {
	steady := v.Duty(speed, speed, grade, 1)
	for gear, highest := v.Gears(); gear <= highest; gear++ {
		d, engaged := steady.InGear(gear)
		power, ok := d.Power(d.Strongest())
		if engaged && ok && power <= 0 {
			return speed <= v.TopSpeed()
		}
	}
	return false
}

// timeTo returns the seconds from rest to a speed at full throttle.
func (v *Vehicle) timeTo(speed float64) float64 {
	const (
		shortestStep = 0.1   // s
		stepShare    = 0.015 // of the time so far, so that a slow car takes few more steps
		longest      = 600   // s
	)
	_, soc, full := v.SOCWindow()
	if v.PlugIn() {
		soc = full
	}
	s := State{SOC: soc, Gear: v.transmission[0].gear} // engaged already, so it need not be kept
	for t := 0.0; t < longest; {
		dt := max(shortestStep, stepShare*t)
		pack := v.PackOver(s.SOC, dt)
		asked := v.Reach(s.Speed, v.TopSpeed(), 0, dt, &pack)
		d := v.Duty(s.Speed, asked, 0, dt)
		if s.GearHeld() > 0 {
			d, _ = d.InGear(s.Gear)
		}
		d = d.After(s)
		next := v.Step(s, Command{Speed: asked, Engine: d.Strongest(), Gear: d.Gear()}, 0, dt).To
		if next.Speed >= speed {
			return min(t+dt*(speed-s.Speed)/(next.Speed-s.Speed), longest)
		}
		s, t = next, t+dt
	}
	return longest
}
