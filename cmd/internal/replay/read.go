// Package replay turns a table of engine points against time into a controller,
// so that another tool's decisions, or a measured test, can drive the plant.
package replay

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/grid"
)

// A Trace holds the columns of a table, in SI units. The engine point of a row
// applies from that row's time until the next row's.
type Trace struct {
	time, engineSpeed, engineTorque []float64

	// These are nil if the table lacks them.
	engineOn, speed, speedRef, soc, gear []float64
	asked                                [len(commandHeadings)][]float64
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
	t, mark := new(Trace), decimalMark(sheet)
	header := grid.Row{Cells: sheet.Header}
	var columns []column
	for row, err := range sheet.Rows {
		switch {
		case err != nil:
			return nil, err
		case columns != nil:
		case !t.isHeader(header.Cells):
			header = grid.Row{Number: row.Number, Cells: slices.Clone(row.Cells)}
			continue
		default: // The row below the header holds either units or the first data.
			if columns, err = t.findColumns(header.Cells, row.Cells); err != nil {
				return nil, atLine(header.Number, err)
			}
			if !slices.ContainsFunc(row.Cells, cell.IsValue) {
				continue
			}
		}
		if err := t.addRow(columns, row.Cells, mark); err != nil {
			return nil, atLine(row.Number, err)
		}
	}
	switch {
	case !t.isHeader(header.Cells):
		return nil, nil
	case len(t.time) < 2:
		return nil, fmt.Errorf("a trace needs at least two rows of data, and this has %d", len(t.time))
	}
	return t, nil
}

// atLine places an error, unless it concerns names that are in no row, as in a MATLAB file.
func atLine(number int, err error) error {
	if number == 0 {
		return err
	}
	return fault.At("", fault.Line(number), "%w", err)
}

// decimalMark returns the mark with which more of the sheet's cells are numbers. One cell
// cannot tell: 150,125 may be either. If none can, semicolons between cells mean commas.
func decimalMark(sheet grid.Sheet) cell.Mark {
	votes := map[cell.Mark]int{}
	for row := range sheet.Rows { // An error ends the rows, and the second reading reports it.
		for _, text := range row.Cells {
			votes[cell.Marks(text)]++
		}
	}
	if votes[cell.Comma] > votes[cell.Point] || votes[cell.Comma] == votes[cell.Point] && strings.Contains(sheet.Delimiters, ";") {
		return cell.Comma
	}
	return cell.Point
}

func (t *Trace) addRow(columns []column, cells []string, mark cell.Mark) error {
	for _, c := range columns {
		text := ""
		if c.index < len(cells) {
			text = cells[c.index]
		}
		x, ok := number(text, mark)
		if !ok && c.mayLack {
			x = math.NaN()
		} else if !ok {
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

// number parses a cell as a number, or a Boolean as 0 or 1.
func number(text string, mark cell.Mark) (float64, bool) {
	switch {
	case strings.EqualFold(text, "true"):
		return 1, true
	case strings.EqualFold(text, "false"):
		return 0, true
	}
	return cell.Number(text, mark)
}
