package vehicle

// A coupling is one row of the transmission's table: one way in which its clutches can be set.
//
// Every shaft's speed is linear in that of the output, which is the final drive's input, and in
// the engine's. The torques follow by virtual work, so a row holds all that there is to know of
// an architecture. To add one, give [newTransmission] its rows.
type coupling struct {
	motor                  float64 // motor speed = motor × output
	genByOutput, genEngine float64 // generator speed = genByOutput × output + genEngine × engine

	// Each Nm that the engine puts into the transmission gives toOutput Nm at the output,
	// and the generator must answer it with toGenerator Nm.
	toOutput, toGenerator float64
}

// freeCoupling returns a row in which the generator sets the engine's speed. With the output held,
// a turn of the engine does no net work, and likewise with the engine held. That gives the torques.
func freeCoupling(motor, genByOutput, genEngine float64) coupling {
	return coupling{
		motor: motor, genByOutput: genByOutput, genEngine: genEngine,
		toOutput: -genByOutput / genEngine, toGenerator: -1 / genEngine,
	}
}

// newTransmission returns the table of a car's transmission.
func newTransmission(s *Spec) []coupling {
	// The engine turns the planet carrier, the generator the sun, and the output is the ring.
	g := &s.Gears
	return []coupling{freeCoupling(g.MotorReduction, -g.RingTeeth/g.SunTeeth, 1+g.RingTeeth/g.SunTeeth)}
}

func (c *coupling) generatorSpeed(output, engine float64) float64 {
	return c.genByOutput*output + c.genEngine*engine
}

// engineSpeeds returns the speeds that the engine and the generator allow, at a speed of the output.
func (c *coupling) engineSpeeds(s *Spec, output float64) (slowest, fastest float64) {
	centre, reach := c.toOutput*output, -c.toGenerator*s.Generator.MaxSpeed
	fastest = min(centre+reach, last(s.Engine.Speed))
	return min(max(centre-reach, s.Engine.Speed[0]), fastest), fastest
}

// topSpeed returns the output's speed at which the motor overspeeds, or else the
// generator, turning backwards against an engine at its top speed.
func (c *coupling) topSpeed(s *Spec) float64 {
	return min(s.Motor.MaxSpeed/c.motor, (last(s.Engine.Speed)-c.toGenerator*s.Generator.MaxSpeed)/c.toOutput)
}
