package plant

import (
	"cmp"

	"github.com/hevsim/hevsim/cmd/internal/replay"
	"github.com/hevsim/hevsim/vehicle"
)

// command returns what a request asks of a car whose target is a speed. Its gear may be [replay.AnyGear].
func (r request) command(v *vehicle.Vehicle, target float64) (vehicle.Command, error) {
	c := vehicle.Command{Speed: *cmp.Or(r.speed, &target), Gear: replay.AnyGear}
	switch {
	case r.engineSpeed != nil && r.engineTorque != nil:
		c.Engine = vehicle.EnginePoint{Speed: *r.engineSpeed, Torque: *r.engineTorque}
	case v.Parts().Motor:
		return c, r.faultf("a command needs numbers for both engine_speed_rad_s and engine_torque_Nm; " +
			"zeros stop the engine")
	}
	if r.gear == nil {
		return c, nil
	}
	gear, err := replay.ReadGear(*r.gear, v)
	if err != nil {
		return c, r.faultf("gear: %w", err)
	}
	c.Gear = gear
	return c, nil
}

// judge finds out what the plant will make of the command for step k, which it drives in legs of at most
// a second. It returns the first departure in any of them, or nil, and the first limit that binds.
func (c *client) judge(k int, command vehicle.Command) (first *replay.Departure, limit vehicle.Limit) {
	compare := func(s *vehicle.Step, speed float64) {
		asked := command
		asked.Speed = speed
		got := vehicle.Command{Speed: s.To.Speed, Engine: s.Engine, Gear: s.Gear}
		d := replay.Departure{Step: k, Asked: binding(asked, got, c.trip.Vehicle), Got: got}
		if first == nil && d.Matters() {
			first = &d
		}
	}
	whole := c.rehearse(command, func(leg *vehicle.Step) {
		limit = cmp.Or(limit, leg.Limit)
		if leg.Limit == vehicle.NoLimit { // The command names no speed on the way.
			compare(leg, leg.To.Speed)
		} else {
			compare(leg, command.Speed)
		}
	})
	compare(&whole, command.Speed)
	return first, limit
}

// binding returns a command with what the plant did in place of all that the client has no say in: a gear
// left open, the engine's speed in a gear that it chose, and the engine's point if no motor shares the work.
func binding(c, got vehicle.Command, v *vehicle.Vehicle) vehicle.Command {
	switch {
	case !v.Parts().Motor:
		c.Engine = got.Engine
	case c.Gear > 0 && c.Engine.On() && got.Engine.On():
		c.Engine.Speed = got.Engine.Speed
	}
	if lowest, _ := v.Gears(); c.Gear < lowest {
		c.Gear = replay.AnyGear
	}
	return c
}
