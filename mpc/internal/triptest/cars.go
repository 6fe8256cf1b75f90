package triptest

import "github.com/hevsim/hevsim/vehicle"

// Architectures are those beside the power split.
var Architectures = []string{"series", "series-parallel", "parallel", "conventional"}

// Cars returns the built-in power splits, and a car of each other architecture. Each has a battery that
// a minute of hard driving empties.
func Cars() (cars []*vehicle.Vehicle) {
	var specs []vehicle.Spec
	for _, name := range []string{"prius-2010", "prius-1998", "paper", "prius-2010-calibrated", "prius-prime-2017"} {
		specs = append(specs, Must(vehicle.Builtin(name)).Spec())
	}
	for _, architecture := range Architectures {
		specs = append(specs, WithShiftCosts(Rebuilt(architecture)))
	}
	for _, s := range specs {
		s.Battery.Capacity = min(s.Battery.Capacity, 1)
		s.Chassis.AccessoryPower = 1000
		cars = append(cars, Must(vehicle.New(s)))
	}
	return cars
}

// Rebuilt returns prius-2010 with another architecture, whose shifts are free.
func Rebuilt(architecture string) vehicle.Spec {
	s := Must(vehicle.Builtin("prius-2010")).Spec()
	s.Name, s.Architecture = architecture, architecture
	switch architecture {
	case "series", "series-parallel":
		s.Gears = vehicle.Gears{FinalDrive: 3.42, Efficiency: 0.97, MotorReduction: 2.45}
		s.Transmission = &vehicle.Transmission{GeneratorRatio: 1.93}
		if architecture == "series-parallel" {
			s.Transmission.Ratios = []float64{0.8}
		}
		scaleMachine(&s.Motor, 2)
		scaleMachine(&s.Generator, 1.2)
	case "parallel", "conventional":
		s.Gears, s.Generator = vehicle.Gears{FinalDrive: 4.19, Efficiency: 0.95, MotorReduction: 2}, vehicle.Machine{}
		s.Transmission = &vehicle.Transmission{Ratios: []float64{3.87, 2.22, 1.37, 0.93, 0.695, 0.558}}
		scaleMachine(&s.Motor, 0.5)
	}
	if architecture == "conventional" {
		s.Gears.MotorReduction, s.Motor, s.Battery = 0, vehicle.Machine{}, vehicle.Battery{}
		scaleTorque(s.Engine.Torque, s.Engine.MaxTorque, s.Engine.FuelRate, 1.6)
	}
	return s
}

// WithShiftCosts returns a car whose shifts take 700 J, and that keeps each gear for 2 s.
func WithShiftCosts(s vehicle.Spec) vehicle.Spec {
	if t := s.Transmission; t != nil && t.Ratios != nil {
		t.ShiftEnergy, t.MinGearTime, t.DragTorque = 700, 2, 1
	}
	return s
}

func scaleMachine(m *vehicle.Machine, factor float64) {
	scaleTorque(m.Torque, m.MaxTorque, m.Loss, factor)
}

func scaleTorque(torque, limit []float64, table [][]float64, factor float64) {
	for _, list := range append([][]float64{torque, limit}, table...) {
		for i := range list {
			list[i] *= factor
		}
	}
}
