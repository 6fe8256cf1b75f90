package mapfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/table/matfile"
)

// An axisVariable is a MATLAB variable that could be an axis of a matrix.
type axisVariable struct {
	name     string
	values   []float64
	quantity quantity
	chosen   bool // by a key
}

// axesFor returns the variables that could run down and across a matrix: vectors of the right length
// that rise or fall, and matrices of its size that repeat such a vector, as those of meshgrid do.
func axesFor(matrix matfile.Array, all []matfile.Array, o Options) (down, across []axisVariable) {
	for _, a := range all {
		v := axisVariable{name: a.Name, quantity: axisInName(a.Name)}
		for q, key := range map[quantity]string{speed: o.SpeedColumn, torque: o.TorqueColumn} {
			if isCalled(a.Name, key) {
				v.quantity, v.chosen = q, true
			}
		}
		add := func(axes *[]axisVariable, n, stride int) {
			v.values = make([]float64, n)
			for i := range n {
				v.values[i] = a.At(i * stride)
			}
			if isMonotonic(v.values) && (v.chosen || !aLimitOfTorque(a.Name)) {
				*axes = append(*axes, v)
			}
		}
		size, isVector := a.Rows*a.Columns, min(a.Rows, a.Columns) == 1
		isMesh := a.Rows == matrix.Rows && a.Columns == matrix.Columns && a.Name != matrix.Name
		if isVector && size == matrix.Rows || isMesh && a.At(a.Rows-1) == a.At(size-1) {
			add(&down, matrix.Rows, 1)
		}
		if isVector && size == matrix.Columns {
			add(&across, matrix.Columns, 1)
		} else if isMesh && a.At(size-a.Rows) == a.At(size-1) {
			add(&across, matrix.Columns, matrix.Rows)
		}
	}
	return down, across
}

// isCalled reports whether a key names a variable, with or without its struct.
func isCalled(variable, key string) bool {
	return key != "" && strings.HasSuffix(strings.ToLower("."+variable), strings.ToLower("."+key))
}

// axisInName is like axisIn, for a variable such as "eng.spd" or "w_CE_row".
func axisInName(variable string) quantity {
	name := variable[strings.LastIndexByte(variable, '.')+1:]
	q, _ := axisIn(name)
	symbol, _, _ := strings.Cut(words(name), " ")
	return cmp.Or(q, symbols[symbol])
}

// An axisPair is one way to give a matrix its axes.
type axisPair struct {
	speed, torque axisVariable
	rows          quantity // which of the two runs down
}

// pairs returns the best ways to give a matrix its axes.
func pairs(matrix string, down, across []axisVariable) []axisPair {
	const most = 50 // variables each way
	var all []axisPair
	for _, d := range down[:min(len(down), most)] {
		for _, a := range across[:min(len(across), most)] {
			if d.name != a.name {
				all = append(all, axisPair{d, a, speed}, axisPair{a, d, torque})
			}
		}
	}
	holder := matrix[:strings.LastIndexByte(matrix, '.')+1] // its struct
	prefix, _, _ := strings.Cut(matrix, "_")
	for _, test := range []func(v axisVariable, role quantity) bool{
		func(v axisVariable, role quantity) bool { return v.chosen && v.quantity == role },
		func(v axisVariable, _ quantity) bool { return strings.HasPrefix(v.name, holder) },
		func(v axisVariable, role quantity) bool { return v.quantity == role },
		func(v axisVariable, _ quantity) bool { return strings.HasPrefix(v.name, prefix) },
		func(v axisVariable, _ quantity) bool { return !aLimit.MatchString(words(v.name)) },
	} {
		all = prefer(all, func(p axisPair) bool { return test(p.speed, speed) })
		all = prefer(all, func(p axisPair) bool { return test(p.torque, torque) })
	}
	return all
}

// readMatrix reads a MATLAB matrix whose axes are variables of their own. It returns nil if there are none.
func (t *table) readMatrix(o Options) (*layout, error) {
	i := slices.IndexFunc(t.sheet.Variables, func(a matfile.Array) bool { return a.Name == t.sheet.Name })
	if i < 0 || min(t.sheet.Variables[i].Rows, t.sheet.Variables[i].Columns) < leastLevels {
		return nil, nil
	}
	matrix := t.sheet.Variables[i]
	down, across := axesFor(matrix, t.sheet.Variables, o)
	ways := pairs(matrix.Name, down, across)
	if ways == nil {
		return nil, nil
	}
	ways = prefer(ways, func(p axisPair) bool { return p.rows == o.rows() })
	best := ways[0]
	switch {
	case o.SpeedColumn != "" && !isCalled(best.speed.name, o.SpeedColumn),
		o.TorqueColumn != "" && !isCalled(best.torque.name, o.TorqueColumn):
		return nil, fmt.Errorf("map_speed_column and map_torque_column must name vectors "+
			"of %d and %d values that rise or fall, such as %s and %s",
			matrix.Rows, matrix.Columns, fault.Quote(best.speed.name), fault.Quote(best.torque.name))
	case o.ValueColumn != "" && !isCalled(matrix.Name, o.ValueColumn):
		return nil, fmt.Errorf("map_value_column: there is no matrix %s", fault.Quote(o.ValueColumn))
	case o.Rows != "" && best.rows != o.rows():
		return nil, fmt.Errorf("map_rows is %q, but by their lengths the axes run the other way", o.Rows)
	}
	l := &layout{
		readings: best.readings(matrix), description: best.String(), axesKey: "map_rows",
		speedHeading: best.speed.name, torqueHeading: best.torque.name, valueHeading: matrix.Name,
	}
	for _, other := range ways[1:] { // A copy of an axis, such as meshgrid's, changes nothing.
		switch readings := other.readings(matrix); {
		case slices.Equal(readings, l.readings):
		case l.alternative == nil && other.rows != best.rows:
			l.alternative, l.otherDescription = readings, other.String()
		case !slices.Equal(readings, l.alternative):
			const format = "the axes could be %s or %s; set map_speed_column and map_torque_column"
			return nil, fmt.Errorf(format, best, other)
		}
	}
	return l, nil
}

func (p axisPair) String() string {
	return fmt.Sprintf("%s, in %s and %s", gridWith[p.rows], fault.Quote(p.speed.name), fault.Quote(p.torque.name))
}

func (p axisPair) readings(matrix matfile.Array) (points []Point) {
	for k := range matrix.Rows * matrix.Columns {
		row, column := k%matrix.Rows, k/matrix.Rows
		i, j := row, column
		if p.rows == torque {
			i, j = column, row
		}
		if x := matrix.At(k); !math.IsNaN(x) && !math.IsInf(x, 0) {
			place := fmt.Sprintf("%s(%d,%d)", matrix.Name, row+1, column+1)
			points = append(points, Point{p.speed.values[i], p.torque.values[j], x, place})
		}
	}
	return points
}
