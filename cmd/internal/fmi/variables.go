package fmi

import "fmt"

// GUID ties the library to cmd/fmu/modelDescription.xml. Change both whenever the variables change.
const GUID = "{b2d94e17-58c3-4f6a-a1e0-73c5d8f4926b}"

// releasedGUID is that of a description with fewer variables, all of which keep their references.
const releasedGUID = "{6f0c7d52-3b1e-4a87-9d45-8e2a51c0b7f3}"

// Serves reports whether the library can serve the description with a GUID.
func Serves(guid string) bool { return guid == GUID || guid == releasedGUID }

// A Ref is the value reference of a variable, as in modelDescription.xml.
type Ref uint32

// The parameters, the inputs and the outputs.
const (
	refScenario Ref = iota
	refR1
	refGamma
	refTs

	refSpeed
	refSOC
	refEngineOn
	refTargetSpeed
	refGrade

	refEngineSpeed
	refEngineTorque
	refSpeedCommand

	refGear        // an output
	refGearEngaged // an input

	refCount
)

// A variable is the name, the type and the start of one value reference.
type variable struct {
	name, kind string
	start      float64 // of a Real or an Integer
}

var variables = [refCount]variable{
	refScenario: {"scenario", "String", 0},
	refR1:       {"r1", "Real", 10},
	refGamma:    {"gamma", "Real", 0},
	refTs:       {"Ts", "Real", 1},

	refSpeed:       {"speed_m_s", "Real", 0},
	refSOC:         {"soc", "Real", 0.6},
	refEngineOn:    {"engine_on", "Boolean", 0},
	refTargetSpeed: {"target_speed_m_s", "Real", 0},
	refGrade:       {"grade", "Real", 0},

	refEngineSpeed:  {"engine_speed_rad_s", "Real", 0},
	refEngineTorque: {"engine_torque_Nm", "Real", 0},
	refSpeedCommand: {"speed_command_m_s", "Real", 0},

	refGear:        {"gear", "Integer", 0},
	refGearEngaged: {"gear_engaged", "Integer", unknownGear},
}

// unknownGear is the input of a plant that does not report its gear.
const unknownGear = -1

func (r Ref) isParameter() bool { return r < refSpeed }
func (r Ref) isOutput() bool    { return r >= refEngineSpeed && r <= refGear }

// CheckType returns an error unless the FMU has a variable of that type at the reference.
func (r Ref) CheckType(kind string) error {
	if r >= refCount || variables[r].kind != kind {
		return fmt.Errorf("no %s variable has the value reference %d", kind, r)
	}
	return nil
}

func (in *Instance) checkSet(r Ref, kind string) error {
	switch err := r.CheckType(kind); {
	case err != nil:
		return err
	case r.isOutput() && in.phase > initializing: // Its start is declared exact, which an importer may replace.
		return fmt.Errorf("%s is an output, and cannot be set once initialization has ended", variables[r].name)
	case r.isParameter() && in.phase > initializing:
		return fmt.Errorf("the parameter %s is fixed once initialization has ended", variables[r].name)
	}
	return nil
}

// Real returns the value of a variable of that type.
func (in *Instance) Real(r Ref) (float64, error) {
	if err := r.CheckType("Real"); err != nil {
		return 0, err
	}
	return in.reals[r], nil
}

// Integer returns the value of a variable of that type.
func (in *Instance) Integer(r Ref) (int, error) {
	if err := r.CheckType("Integer"); err != nil {
		return 0, err
	}
	return int(in.reals[r]), nil
}

// Boolean returns the value of the one variable of that type, engine_on.
func (in *Instance) Boolean(r Ref) (bool, error) { return in.engineOn, r.CheckType("Boolean") }

// String returns the value of the one variable of that type, scenario.
func (in *Instance) String(r Ref) (string, error) { return in.scenario, r.CheckType("String") }

// SetReal sets a parameter, an input or the start of an output. The value is checked where it is used,
// since an importer may pass through values that it does not mean while it initializes.
func (in *Instance) SetReal(r Ref, x float64) error {
	err := in.checkSet(r, "Real")
	if err == nil {
		in.reals[r] = x
	}
	return err
}

// SetInteger is SetReal for a gear.
func (in *Instance) SetInteger(r Ref, n int) error {
	err := in.checkSet(r, "Integer")
	if err == nil {
		in.reals[r] = float64(n)
	}
	return err
}

// SetBoolean sets engine_on.
func (in *Instance) SetBoolean(r Ref, b bool) error {
	err := in.checkSet(r, "Boolean")
	if err == nil {
		in.engineOn = b
	}
	return err
}

// SetString sets scenario.
func (in *Instance) SetString(r Ref, text string) error {
	err := in.checkSet(r, "String")
	if err == nil {
		in.scenario = text
	}
	return err
}
