package plant

import (
	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/internal/course"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

// An observation is one line to the client.
type observation struct {
	Done bool `json:"done"`

	// At this instant.
	Time              float64 `json:"time_s"`
	Speed             float64 `json:"speed_m_s"`
	SOC               float64 `json:"soc"`
	EngineOn          bool    `json:"engine_on"`
	EngineTemperature float64 `json:"engine_temperature_C"`

	// Of the coming step, and of those after it.
	TargetSpeed  float64   `json:"target_speed_m_s"`
	Grade        float64   `json:"grade"`
	Demand       float64   `json:"demand_W"`
	PreviewSpeed []float64 `json:"preview_speed_m_s,omitempty"`
	PreviewGrade []float64 `json:"preview_grade,omitempty"`

	lastStep
	*inCorridor

	// Where the trip has those temperatures.
	BatteryTemperature *float64 `json:"battery_temperature_C,omitempty"`
	CabinTemperature   *float64 `json:"cabin_temperature_C,omitempty"`

	Trip    *tripFacts       `json:"trip,omitempty"`    // in the first line of a drive
	Summary *results.Summary `json:"summary,omitempty"` // in its last
}

// inCorridor is what an observation adds in a corridor, where the target and the preview are the traffic's.
type inCorridor struct {
	Lag           float64 `json:"lag_m"`
	LagLimit      float64 `json:"lag_limit_m"`        // at the end of the coming step
	FollowerSpeed float64 `json:"follower_speed_m_s"` // that ecms and rule would drive in it
}

// lastStep is what the plant made of the last command. It is zero before the first.
type lastStep struct {
	Fuel         float64       `json:"fuel_g"`
	EngineSpeed  float64       `json:"engine_speed_rad_s"`
	EngineTorque float64       `json:"engine_torque_Nm"`
	BatteryPower float64       `json:"battery_power_W"`
	Overruled    bool          `json:"overruled"`
	Limit        vehicle.Limit `json:"limit"`
	Gear         int           `json:"gear"`
}

// record fills in all but the verdict on the command.
func (l *lastStep) record(s *vehicle.Step) {
	l.Fuel, l.BatteryPower = s.Fuel, s.BatteryPower
	l.EngineSpeed, l.EngineTorque, l.Gear = s.Engine.Speed, s.Engine.Torque, s.Gear
}

// tripFacts are what stays the same throughout a drive.
type tripFacts struct {
	Ts        float64 `json:"Ts"`
	Steps     int     `json:"steps"`
	SOCMin    float64 `json:"soc_min"`
	SOCTarget float64 `json:"soc_target"`
	SOCMax    float64 `json:"soc_max"`

	PlugIn      bool    `json:"plug_in"`
	ChargePrice float64 `json:"charge_worth_g"` // of fuel, for a whole unit of SOC

	EngineMinSpeed  float64 `json:"engine_min_speed_rad_s"`
	EngineMaxSpeed  float64 `json:"engine_max_speed_rad_s"`
	EngineMaxTorque float64 `json:"engine_max_torque_Nm"`
	MaxPower        float64 `json:"max_power_W"` // of the engine and the battery together
	MaxSpeed        float64 `json:"max_speed_m_s"`

	LowestGear  int `json:"lowest_gear"`
	HighestGear int `json:"highest_gear"`
}

func newTripFacts(trip *mpc.Trip) *tripFacts {
	v := trip.Vehicle
	least, most := v.EngineRange()
	f := &tripFacts{
		Ts: trip.Ts, Steps: trip.Steps(), PlugIn: v.PlugIn(),
		EngineMinSpeed: least.Speed, EngineMaxSpeed: most.Speed, EngineMaxTorque: most.Torque, MaxSpeed: v.TopSpeed(),
	}
	f.LowestGear, f.HighestGear = v.Gears()
	for _, e := range v.EfficientLine() {
		f.MaxPower = max(f.MaxPower, e.Power())
	}
	if v.Parts().Motor { // Without one there is no battery.
		f.SOCMin, f.SOCTarget, f.SOCMax = v.SOCWindow()
		f.ChargePrice = v.ChargePrice()
		f.MaxPower += v.Spec().Battery.MaxDischargePower
	}
	return f
}

// celsius returns a state's temperature in °C, or nil if the state lacks it.
func celsius(kelvin float64) *float64 {
	if kelvin == 0 {
		return nil
	}
	return new(kelvin - vehicle.ZeroCelsius)
}

// observe describes the state before step k, with a preview of some steps after that one.
func observe(trip *mpc.Trip, k int, s vehicle.State, last lastStep, preview int) observation {
	o := observation{
		Time: trip.Cycle.Time[k], Speed: s.Speed, SOC: s.SOC, EngineOn: s.EngineOn,
		EngineTemperature: trip.Vehicle.EngineKelvin(s) - vehicle.ZeroCelsius, lastStep: last,
	}
	o.BatteryTemperature, o.CabinTemperature = celsius(s.BatteryKelvin), celsius(s.CabinKelvin)
	o.TargetSpeed, o.Grade = trip.Target(k)
	road := trip.Course(k)
	road.From = s.Speed
	if corridor := trip.Corridor(); corridor != nil {
		aim := trip.Aim(k, s)
		o.Grade, o.inCorridor = aim.Whole().Grade, &inCorridor{s.Lag, corridor.MostLag(o.TargetSpeed), aim.Whole().Speed}
		for i, leg := range aim.Legs() { // The road lies where the car is.
			road.Legs()[i].Grade = leg.Grade
		}
	}
	o.Demand = demand(trip.Vehicle, &road)
	for ahead := 1; ahead <= preview; ahead++ {
		speed, grade := trip.Target(k + ahead)
		o.PreviewSpeed, o.PreviewGrade = append(o.PreviewSpeed, speed), append(o.PreviewGrade, grade)
	}
	if k == 0 {
		o.Trip = newTripFacts(trip)
	}
	return o
}

// demand returns the mean power at the wheels over a course.
func demand(v *vehicle.Vehicle, c *course.Course) (watts float64) {
	speed, seconds := c.From, c.Whole().Duration
	for _, leg := range c.Legs() {
		duty := v.Duty(speed, leg.Speed, leg.Grade, leg.Duration)
		watts, speed = watts+duty.Force*duty.Speed*(leg.Duration/seconds), leg.Speed
	}
	return watts
}
