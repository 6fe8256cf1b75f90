package results

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/mpc"
)

// A column of trace.csv holds one number of a row of type T.
type column[T any] struct {
	name  string
	value func(*T) float64
}

var sampleColumns = []column[mpc.Sample]{
	{"time_s", func(s *mpc.Sample) float64 { return s.Time }},
	{"speed_ref_m_s", func(s *mpc.Sample) float64 { return s.SpeedRef }},
	{"speed_m_s", func(s *mpc.Sample) float64 { return s.Speed }},
	{"soc", func(s *mpc.Sample) float64 { return s.SOC }},
	{"engine_on", func(s *mpc.Sample) float64 { return zeroOrOne(s.EngineOn) }},
	{"engine_speed_rad_s", func(s *mpc.Sample) float64 { return s.EngineSpeed }},
	{"engine_torque_Nm", func(s *mpc.Sample) float64 { return s.EngineTorque }},
	{"fuel_g_s", func(s *mpc.Sample) float64 { return s.FuelRate }},
	{"battery_power_W", func(s *mpc.Sample) float64 { return s.BatteryPower }},
	{"motor_speed_rad_s", func(s *mpc.Sample) float64 { return s.MotorSpeed }},
	{"motor_torque_Nm", func(s *mpc.Sample) float64 { return s.MotorTorque }},
	{"generator_speed_rad_s", func(s *mpc.Sample) float64 { return s.GeneratorSpeed }},
	{"generator_torque_Nm", func(s *mpc.Sample) float64 { return s.GeneratorTorque }},
	{"wheel_power_W", func(s *mpc.Sample) float64 { return s.WheelPower }},
	{"brake_power_W", func(s *mpc.Sample) float64 { return s.BrakePower }},
	{"grade_pct", func(s *mpc.Sample) float64 { return 100 * s.Grade }},
}

// solveColumns leave out the solve's time, so that a run always writes the same trace.
var solveColumns = []column[mpc.Solve]{
	{"objective", func(s *mpc.Solve) float64 { return s.Objective }},
	{"root_gap_pct", func(s *mpc.Solve) float64 { return 100 * s.RootGap }},
	{"nodes", func(s *mpc.Solve) float64 { return float64(s.Nodes) }},
	{"fallback", func(s *mpc.Solve) float64 { return zeroOrOne(s.Fallback) }},
}

// lastColumns follow the solve's, whose places scripts count on.
var lastColumns = []column[mpc.Sample]{
	{"battery_current_A", func(s *mpc.Sample) float64 { return s.BatteryCurrent }},
	{"battery_voltage_V", func(s *mpc.Sample) float64 { return s.BatteryVoltage }},
	{"engine_temperature_C", func(s *mpc.Sample) float64 { return s.EngineCelsius }},
	{"lag_m", func(s *mpc.Sample) float64 { return s.Lag }},
	{"gear", func(s *mpc.Sample) float64 { return float64(s.Gear) }},
	{"battery_temperature_C", func(s *mpc.Sample) float64 { return s.BatteryCelsius }},
	{"cabin_temperature_C", func(s *mpc.Sample) float64 { return s.CabinCelsius }},
}

// applies reports whether a trip's trace has a column.
func applies(column string, trip *mpc.Trip) bool {
	switch start := trip.Start(); column {
	case "lag_m":
		return trip.Corridor() != nil
	case "battery_temperature_C": // It is 0 in a car without a battery.
		return start.BatteryKelvin != 0 || start.CabinKelvin != 0
	case "cabin_temperature_C":
		return start.CabinKelvin != 0
	}
	return true
}

// commandColumns end a row. They are written in full, so that a replay can repeat a drive exactly.
var commandColumns = []column[mpc.Sample]{
	{"speed_command_m_s", func(s *mpc.Sample) float64 { return s.Command.Speed }},
	{"engine_speed_command_rad_s", func(s *mpc.Sample) float64 { return s.Command.Engine.Speed }},
	{"engine_torque_command_Nm", func(s *mpc.Sample) float64 { return s.Command.Engine.Torque }},
	{"gear_command", func(s *mpc.Sample) float64 { return float64(s.Command.Gear) }},
}

// The significant digits of a cell.
const tenDigits, allDigits = 10, -1

func zeroOrOne(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// writeTrace writes trace.csv. Every cell is a number, so any tool loads it as a matrix.
func writeTrace(w io.Writer, r *mpc.Result) error {
	solveColumns := solveColumns
	if r.Solves == nil {
		solveColumns = nil
	}
	lastColumns := slices.DeleteFunc(slices.Clone(lastColumns), func(c column[mpc.Sample]) bool {
		return !applies(c.name, r.Trip)
	})
	header := slices.Concat(
		columnNames(sampleColumns), columnNames(solveColumns), columnNames(lastColumns), columnNames(commandColumns))
	if _, err := io.WriteString(w, strings.Join(header, ",")+"\n"); err != nil {
		return err
	}
	var line []byte
	for k := range r.Trace {
		solve := &mpc.Solve{} // the closing row has none
		if k < len(r.Solves) {
			solve = &r.Solves[k]
		}
		line = appendCells(line[:0], sampleColumns, &r.Trace[k], tenDigits)
		line = appendCells(line, solveColumns, solve, tenDigits)
		line = appendCells(line, lastColumns, &r.Trace[k], tenDigits)
		line = appendCells(line, commandColumns, &r.Trace[k], allDigits)
		line[len(line)-1] = '\n'
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}

func columnNames[T any](columns []column[T]) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.name
	}
	return names
}

// appendCells appends each value, and a comma after it.
func appendCells[T any](line []byte, columns []column[T], row *T, digits int) []byte {
	for _, c := range columns {
		x := c.value(row)
		if x == 0 {
			x = 0 // not −0
		}
		line = append(strconv.AppendFloat(line, x, 'g', digits, 64), ',')
	}
	return line
}
