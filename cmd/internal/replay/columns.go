package replay

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/table/heading"
)

// A column is a place in the table and the values read from it.
type column struct {
	index   int
	heading string
	scale   float64 // SI units in one of the column's
	signed  bool
	mayLack bool // a cell that is no number is read as NaN
	values  *[]float64
}

// Headings are matched in lower case and without punctuation, so that
// "Engine speed (rad/s)" and "engine_speed_rad_s" are the same. The group is the unit.
var (
	punctuation         = regexp.MustCompile(`[^\pL\d]`)
	engineSpeedHeading  = regexp.MustCompile(`^(?:engine|eng|ice)(?:speed|spd|rpm)(|rads|radps|rpm|1min|rmin)$`)
	engineTorqueHeading = regexp.MustCompile(`^(?:engine|eng|ice)(?:torque|trq)(|nm|lbft|lbfft|ftlb)$`)
)

// commandHeadings are those under which trace.csv records the controller's command.
var commandHeadings = [...]string{"speedcommandms", "enginespeedcommandrads", "enginetorquecommandnm", "gearcommand"}

const (
	rpm       = math.Pi / 30 // rad/s
	poundFoot = 1.3558179483 // Nm
)

var secondsIn = map[string]float64{"s": 1, "ms": 1e-3, "min": 60, "h": 3600}

// isHeader reports whether a row names an engine speed.
func (t *Trace) isHeader(cells []string) bool {
	return slices.ContainsFunc(cells, func(text string) bool { return t.parseHeading(text).values == &t.engineSpeed })
}

// findColumns returns the columns that a header names. A heading without a unit may have it in the row below.
func (t *Trace) findColumns(header, below []string) ([]column, error) {
	found := map[*[]float64]column{}
	for i, text := range header {
		c := t.parseHeading(text)
		if c.scale == 0 && i < len(below) {
			if with := t.parseHeading(text + " [" + strings.Trim(below[i], "[]()") + "]"); with.values == c.values {
				c = with
			}
		}
		if _, taken := found[c.values]; c.values != nil && !taken {
			c.index, c.heading = i, text
			found[c.values] = c
		}
	}
	if _, ok := found[&t.time]; !ok {
		return nil, errors.New("no column is the time; name it time_s")
	}
	if _, ok := found[&t.engineTorque]; !ok {
		return nil, errors.New("no column is the engine's torque; name it engine_torque_Nm")
	}
	columns := slices.SortedFunc(maps.Values(found), func(a, b column) int { return a.index - b.index })
	for _, c := range columns {
		if c.scale == 0 {
			return nil, fmt.Errorf("the column %s states no unit; name it as in time_s, engine_speed_rad_s, "+
				"engine_speed_rpm and engine_torque_Nm", fault.Quote(c.heading))
		}
	}
	return columns, nil
}

// parseHeading returns a column without values if the trace has no use for it,
// and one without a scale if its unit is unknown.
func (t *Trace) parseHeading(text string) column {
	name := punctuation.ReplaceAllString(strings.ToLower(text), "")
	if match := engineSpeedHeading.FindStringSubmatch(name); match != nil {
		c := column{values: &t.engineSpeed}
		if strings.HasPrefix(match[1], "rad") {
			c.scale = 1
		} else if match[1] != "" || strings.HasSuffix(name, "rpm") {
			c.scale = rpm
		}
		return c
	}
	if match := engineTorqueHeading.FindStringSubmatch(name); match != nil {
		c := column{values: &t.engineTorque, signed: true} // a motored engine's is negative
		if match[1] == "nm" {
			c.scale = 1
		} else if match[1] != "" {
			c.scale = poundFoot
		}
		return c
	}
	if h := heading.Parse(text); h.Quantity == heading.Time && h.Rank == heading.Plain {
		return column{values: &t.time, scale: secondsIn[h.Unit], signed: true}
	}
	if name == "gear" {
		return column{values: &t.gear, scale: 1, signed: true, mayLack: true}
	}
	if i := slices.Index(commandHeadings[:], name); i >= 0 {
		return column{values: &t.asked[i], scale: 1, signed: true, mayLack: true}
	}
	optional := map[string]*[]float64{"engineon": &t.engineOn, "speedms": &t.speed, "speedrefms": &t.speedRef, "soc": &t.soc}
	return column{values: optional[name], scale: 1}
}
