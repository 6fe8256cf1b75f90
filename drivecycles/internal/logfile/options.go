package logfile

import (
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/heading"
	"github.com/hevsim/hevsim/internal/textenc"
)

// Options are drivecycles.Options, where each is described.
type Options struct {
	Sheet, TimeColumn, TimeUnit, TimeStep, SpeedColumn, SpeedUnit, GradeColumn, GradeUnit string
	ElevationColumn, ElevationUnit, Decimal, Where, Encoding, Smooth, Parked              string
}

// usualUnits are the units that messages offer; more are understood.
var usualUnits = map[heading.Quantity][]string{
	heading.Time:      {"s", "ms", "min", "h", "d"},
	heading.Speed:     {"mph", "km/h", "m/s"},
	heading.Grade:     {"percent", "fraction", "degrees"},
	heading.Elevation: {"m", "ft"},
}

// settings are Options, parsed.
type settings struct {
	sheet    string
	columns  map[heading.Quantity]string
	units    map[heading.Quantity]string
	timeStep float64   // s; 0 if there is none
	level    bool      // grade and elevation are ignored
	decimal  cell.Mark // 0 if the file must tell
	where    []condition
	encoding string
	smooth   float64 // s; 0 if the log's own faults decide
	asLogged bool    // nothing is smoothed
	staysOn  bool    // gaps at rest are kept
}

// Validate reports an unknown value, or options that contradict each other.
func (o Options) Validate() error {
	_, err := o.parse()
	return err
}

func (o Options) parse() (settings, error) {
	s := settings{
		sheet: o.Sheet,
		columns: map[heading.Quantity]string{
			heading.Time: o.TimeColumn, heading.Speed: o.SpeedColumn, heading.Grade: o.GradeColumn, heading.Elevation: o.ElevationColumn,
		},
		units: map[heading.Quantity]string{
			heading.Time: o.TimeUnit, heading.Speed: o.SpeedUnit, heading.Grade: o.GradeUnit, heading.Elevation: o.ElevationUnit,
		},
	}
	for _, q := range []heading.Quantity{heading.Time, heading.Speed, heading.Grade, heading.Elevation} {
		given := s.units[q]
		if s.units[q] = heading.Unit(q, given); given != "" && s.units[q] == "" {
			return s, fault.In(unitFlag(q), suggest.Unknown("unit", given, usualUnits[q]))
		}
	}
	if o.Decimal != "" {
		name, err := suggest.Match("decimal mark", strings.NewReplacer(".", "point", ",", "comma").Replace(o.Decimal), []string{"point", "comma"})
		if err != nil {
			return s, fault.In("--decimal", err)
		}
		s.decimal = map[string]cell.Mark{"point": cell.Point, "comma": cell.Comma}[name]
	}
	if o.TimeStep != "" {
		s.timeStep, _ = strconv.ParseFloat(o.TimeStep, 64)
		if !(s.timeStep >= MinStep && s.timeStep <= MaxDuration) {
			return s, fault.At("--time-step", "", "want seconds from %g to %d, got %s", MinStep, MaxDuration, fault.Quote(o.TimeStep))
		}
	}
	if err := o.parseLogOptions(&s); err != nil {
		return s, err
	}
	if strings.EqualFold(o.GradeColumn, "none") {
		s.columns[heading.Grade], s.level = "", o.ElevationColumn == ""
	}
	switch {
	case o.TimeStep != "" && o.TimeColumn+o.TimeUnit != "":
		return s, fault.Errorf("--time-step takes the place of --time-column and --time-unit; give one or the other")
	case s.columns[heading.Grade] != "" && s.columns[heading.Elevation] != "":
		return s, fault.Errorf("--grade-column and --elevation-column both give the grade; give only one")
	}
	return s, nil
}

func (o Options) parseLogOptions(s *settings) (err error) {
	if s.where, err = parseConditions(o.Where); err != nil {
		return err
	}
	if s.encoding = o.Encoding; o.Encoding != "" {
		if err := textenc.Check(o.Encoding); err != nil {
			return fault.In("--encoding", err)
		}
	}
	if o.Smooth != "" {
		const longest = 600 // s
		if s.smooth, err = strconv.ParseFloat(o.Smooth, 64); err != nil || !(s.smooth == 0 || s.smooth >= MinStep && s.smooth <= longest) {
			return fault.At("--smooth", "", "want 0, or seconds from %g to %d, got %s", MinStep, longest, fault.Quote(o.Smooth))
		}
		s.asLogged = s.smooth == 0
	}
	if o.Parked != "" {
		state, err := suggest.Match("state", o.Parked, []string{"off", "on"})
		s.staysOn = state == "on"
		return fault.In("--parked", err)
	}
	return nil
}

func unitFlag(q heading.Quantity) string   { return "--" + string(q) + "-unit" }
func columnFlag(q heading.Quantity) string { return "--" + string(q) + "-column" }
