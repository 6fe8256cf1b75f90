package replay

import (
	"fmt"
	"math"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

// AnyGear is the gear of a command that names none. Zero cannot stand for that,
// since it tells a series-parallel car to open its lock-up.
const AnyGear = -1

// lockUpBand is the share by which an engine speed may differ from a lock-up's and still mean it.
// It leaves room for a measured speed, and for tyres that slip.
const lockUpBand = 0.01

// ReadGear returns the gear that a user's number names in a car.
func ReadGear(x float64, v *vehicle.Vehicle) (int, error) {
	lowest, highest := v.Gears()
	switch {
	case x == 0 && lowest > 0: // Logs say so of neutral.
		return AnyGear, nil
	case x >= 0 && x <= float64(highest) && x == math.Trunc(x):
		return int(x), nil
	case highest == 0:
		return 0, fmt.Errorf("%s has no gears; want 0, got %g", v.Name(), x)
	}
	return 0, fmt.Errorf("want a whole number from 0 to %d, the highest gear of %s, got %g", highest, v.Name(), x)
}

// WithGear returns the command for step k, from state s, with a gear in place of [AnyGear]: a lock-up
// where the engine's speed is that of one, and else 0. A car with a stepped gearbox then chooses.
func WithGear(c vehicle.Command, trip *mpc.Trip, k int, s vehicle.State) vehicle.Command {
	if c.Gear != AnyGear {
		return c
	}
	c.Gear = 0
	lowest, highest := trip.Vehicle.Gears()
	if lowest > 0 || highest == 0 || !c.Engine.On() {
		return c
	}
	_, grade := trip.Target(k)
	duty, nearest := trip.Vehicle.Duty(s.Speed, c.Speed, grade, trip.Ts), lockUpBand*c.Engine.Speed
	for gear := 1; gear <= highest; gear++ {
		locked, engages := duty.InGear(gear)
		speed, _ := locked.SpeedRange()
		if off := math.Abs(speed - c.Engine.Speed); engages && off < nearest {
			c.Gear, nearest = gear, off
		}
	}
	return c
}
