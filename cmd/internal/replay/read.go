// Package replay turns a table of engine points against time into a controller,
// so that another tool's decisions, or a measured test, can drive the plant.
package replay

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/grid"
	"github.com/hevsim/hevsim/internal/table/heading"
)

// A Trace holds the columns of a table, in SI units. The engine point of a row
// applies from that row's time until the next row's.
type Trace struct {
	time, engineSpeed, engineTorque []float64

	// These are nil if the table lacks them.
	engineOn, speed, speedRef, soc []float64
}

// A column is a place in the table and the values read from it.
type column struct {
	index   int
	heading string
	scale   float64 // SI units in one of the column's
	signed  bool
	values  *[]float64
}

// Read reads a trace from the contents of a text file, workbook or MATLAB file.
// It takes the first sheet that names an engine speed. It may overwrite data.
func Read(data []byte) (*Trace, error) {
	sheets, err := grid.Reader{}.Read(data)
	if err != nil {
		return nil, err
	}
	for _, sheet := range sheets {
		if t, err := readSheet(sheet); t != nil || err != nil {
			return t, err
		}
	}
	return nil, errors.New("no column is an engine speed; a trace needs the columns time_s, engine_speed_rad_s (or engine_speed_rpm) and engine_torque_Nm")
}

// readSheet returns nil if no row of the sheet is a header with an engine speed.
func readSheet(sheet grid.Sheet) (*Trace, error) {
	t := new(Trace)
	columns, err := t.findColumns(sheet.Header)
	if err != nil {
		return nil, err
	}
	for row, err := range sheet.Rows {
		if err != nil {
			return nil, err
		}
		if columns == nil {
			columns, err = t.findColumns(row.Cells)
		} else {
			err = t.addRow(columns, row.Cells)
		}
		if err != nil {
			return nil, fault.At("", fault.Line(row.Number), "%w", err)
		}
	}
	switch {
	case columns == nil:
		return nil, nil
	case len(t.time) < 2:
		return nil, fmt.Errorf("a trace needs at least two rows of data, and this has %d", len(t.time))
	}
	return t, nil
}

// Headings are matched in lower case and without punctuation, so that
// "Engine speed (rad/s)" and "engine_speed_rad_s" are the same. The group is the unit.
var (
	punctuation         = regexp.MustCompile(`[^\pL\d]`)
	engineSpeedHeading  = regexp.MustCompile(`^(?:engine|eng|ice)(?:speed|spd|rpm)(|rads|radps|rpm|1min|rmin)$`)
	engineTorqueHeading = regexp.MustCompile(`^(?:engine|eng|ice)(?:torque|trq)(|nm|lbft|lbfft|ftlb)$`)
)

const (
	rpm       = math.Pi / 30 // rad/s
	poundFoot = 1.3558179483 // Nm
)

var secondsIn = map[string]float64{"s": 1, "ms": 1e-3, "min": 60, "h": 3600}

// findColumns returns the columns that a header names, or nil if it has no engine speed.
func (t *Trace) findColumns(header []string) ([]column, error) {
	found := map[*[]float64]column{}
	for i, text := range header {
		c := t.parseHeading(text)
		if _, taken := found[c.values]; c.values != nil && !taken {
			c.index, c.heading = i, text
			found[c.values] = c
		}
	}
	if _, ok := found[&t.engineSpeed]; !ok {
		return nil, nil
	}
	if _, ok := found[&t.time]; !ok {
		return nil, errors.New("no column is the time; name it time_s")
	}
	if _, ok := found[&t.engineTorque]; !ok {
		return nil, errors.New("no column is the engine's torque; name it engine_torque_Nm")
	}
	var columns []column
	for _, values := range []*[]float64{&t.time, &t.engineSpeed, &t.engineTorque, &t.engineOn, &t.speed, &t.speedRef, &t.soc} {
		if c, ok := found[values]; ok && c.scale == 0 {
			return nil, fmt.Errorf("the column %s states no unit; name it as in time_s, engine_speed_rad_s, engine_speed_rpm and engine_torque_Nm", fault.Quote(c.heading))
		} else if ok {
			columns = append(columns, c)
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
	optional := map[string]*[]float64{"engineon": &t.engineOn, "speedms": &t.speed, "speedrefms": &t.speedRef, "soc": &t.soc}
	return column{values: optional[name], scale: 1}
}

func (t *Trace) addRow(columns []column, cells []string) error {
	for _, c := range columns {
		text := ""
		if c.index < len(cells) {
			text = cells[c.index]
		}
		x, ok := number(text)
		if !ok {
			return fmt.Errorf("%s is %s, which is no number", c.heading, fault.Quote(text))
		}
		if x < 0 && !c.signed {
			return fmt.Errorf("%s is %s, which is negative", c.heading, text)
		}
		*c.values = append(*c.values, x*c.scale)
	}
	if n := len(t.time); n > 1 && t.time[n-1] <= t.time[n-2] {
		return fmt.Errorf("time does not rise from %g s to %g s", t.time[n-2], t.time[n-1])
	}
	return nil
}

// number parses a cell with either decimal mark, or a Boolean as 0 or 1.
func number(text string) (float64, bool) {
	switch {
	case strings.EqualFold(text, "true"):
		return 1, true
	case strings.EqualFold(text, "false"):
		return 0, true
	}
	if x, ok := cell.Number(text, cell.Point); ok {
		return x, true
	}
	return cell.Number(text, cell.Comma)
}
