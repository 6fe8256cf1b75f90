package mapfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
)

var (
	fullLoad = pattern(`full ?load|wot|voll+ast\pL*|(max|maximum|peak) ?(torque|trq|tq|t)|` +
		`(torque|trq|tq|t|m)( \pL+)? ?(max|limit|lim)|torque curve`)
	lesserLoad = pattern(`(t|trq|torque)? ?min|minimum|motoring|drag|friction|schlepp\pL*|generating|regen\pL*`)
)

func aLimitOfTorque(name string) bool { return fullLoad.MatchString(words(name)) }

// ReadFullLoad reads a curve of torque against speed, as points without values, in the order of speed. The curve
// is the table of that name, or else the file's only one. It must be of about the size of like, a map of the component.
func ReadFullLoad(path, name string, c Component, like *Map) (*Map, error) {
	data, tables, err := open(path)
	if err != nil {
		return nil, err
	}
	if name != "" {
		tables, err = curvesNamed(tables, name)
		if err != nil {
			return nil, fault.At(path, "", "there is no file %s, nor such a table: %w", fault.Quote(name), err)
		}
	}
	curves := readEach(withParts(tables), func(t *table) (*Map, error) { return t.readCurve(like, name) })
	r, err := theOne(curves, "full_load", c.owns, result.isFullLoad, result.isPart)
	if err != nil {
		return nil, fault.In(path, err)
	}
	r.m.Data = data
	return r.m, nil
}

// curvesNamed is like tablesNamed, but takes a column's heading too, which in a MATLAB file is a variable.
func curvesNamed(tables []*table, name string) ([]*table, error) {
	headed := keep(tables, func(t *table) bool {
		return slices.ContainsFunc(t.sheet.Header, func(h string) bool { return isCalled(t.sheet.Name+"."+h, name) })
	})
	if len(headed) > 0 {
		return headed, nil
	}
	return tablesNamed(tables, name)
}

func (t *table) isFullLoad() bool {
	return aLimitOfTorque(t.name) || slices.ContainsFunc(t.texts(), aLimitOfTorque)
}
func (t *table) isPart() bool { return t.parts == nil }

// findFullLoad gives a map the curve of full load that its own file holds, if that is plainly the component's.
func (m *Map) findFullLoad(tables []*table, own *table, c Component) {
	const alike = 1.5 // the most by which its top speed and torque differ from those of the points
	tables = keep(withParts(tables), func(t *table) bool {
		return t != own && t.isPart() && t.body != nil && t.isFullLoad() && cmp.Or(t.owner(), c.Name) == c.Name
	})
	if len(tables) == 0 {
		return
	}
	curves := readEach(tables, func(t *table) (*Map, error) { return t.readCurve(m, "") })
	fits := func(r result) bool { return r.m != nil && mismatch(r.m.Points, m.Points) <= alike }
	r, err := theOne(curves, "full_load", c.owns, fits)
	if err == nil && !fits(r) {
		err = fmt.Errorf("it reaches far beyond the points, or far short of them; full_load = %q takes it", r.name)
	}
	if err != nil {
		m.Unused = fmt.Sprintf("%s is named as full load, but is not used: %v", fault.Quote(r.name), err)
		return
	}
	m.FullLoad = r.m
}

// mismatch returns the greater of the factors by which the top speeds and the top torques differ.
func mismatch(a, b []Point) float64 {
	x, y := Reach(a), Reach(b)
	return max(x.Speed/y.Speed, y.Speed/x.Speed, x.Torque/y.Torque, y.Torque/x.Torque)
}

// A series is a column of numbers, or a row where a curve is written across.
type series struct {
	heading string
	cells   []number
	err     error // of the first cell that is no number
}

func (s *series) add(n number, err error) {
	s.cells, s.err = append(s.cells, n), cmp.Or(s.err, err)
	if !strings.Contains(s.heading, n.label) {
		s.heading += " " + n.label
	}
}

func (t *table) series() []*series {
	var all []*series
	const mostRows = 3 // speed, full load and motoring torque
	if len(t.body) <= mostRows && width(t.body) > mostRows+1 {
		for _, row := range t.body {
			first := max(slices.IndexFunc(row.Cells, isNumber), 0)
			s := &series{heading: strings.Join(row.Cells[:first], " ")}
			if !t.spaced() {
				first = min(first, sideColumn(t.body))
			}
			for column := first; column < len(row.Cells); column++ {
				s.add(t.number(row, column))
			}
			all = append(all, s)
		}
		return all
	}
	cs := t.columns(Component{Name: "engine"}, nil)
	for _, column := range cs.numeric {
		s := &series{heading: cs.headings[column]}
		for _, row := range keep(t.body, t.isNew) {
			s.add(t.number(row, column))
			s.err = cmp.Or(s.err, t.checkStray(row, cs, 2))
		}
		all = append(all, s)
	}
	return all
}

// curveColumns returns the series of speed and that of the load, which may have the heading chosen.
func curveColumns(all []*series, chosen string) (speeds, loads *series, err error) {
	is := func(q quantity) func(*series) bool {
		return func(s *series) bool { return axisInName(strings.ReplaceAll(s.heading, ".", " ")) == q }
	}
	isLoad := func(s *series) bool {
		drives := slices.ContainsFunc(s.cells, func(n number) bool { return n.value > 0 })
		return drives && !is(speed)(s) && !lesserLoad.MatchString(words(s.heading))
	}
	isLimit := func(s *series) bool { return aLimitOfTorque(s.heading) || aLimit.MatchString(words(s.heading)) }
	x := prefer(keep(all, is(speed)), isLimit)
	if len(x) == 0 && len(all) == 2 {
		x = prefer(all, func(s *series) bool { return !is(torque)(s) })[:1]
	}
	y := keep(all, func(s *series) bool { return isLoad(s) && !slices.Contains(x, s) })
	y = prefer(y, func(s *series) bool { return chosen != "" && isCalled(chosen, s.heading) })
	y = prefer(prefer(y, is(torque)), isLimit)
	if len(x) == 1 && len(y) == 1 {
		return x[0], y[0], cmp.Or(x[0].err, y[0].err)
	}
	var headings []string
	for _, s := range all {
		headings = append(headings, fault.Quote(s.heading))
	}
	const format = `full load needs one column of speed and one of positive torque, ` +
		`such as "speed_rpm" and "max_torque_Nm"; found %s`
	return nil, nil, fmt.Errorf(format, cmp.Or(list(headings), "no numbers"))
}

// readCurve reads the table as full load. A unit that it leaves out is told from the map that it is like.
func (t *table) readCurve(like *Map, chosen string) (*Map, error) {
	const alike = 4 // the most by which it differs from the map; one rad/s is 9.5 rpm
	speeds, loads, err := curveColumns(t.series(), chosen)
	if err != nil {
		return nil, err
	}
	var readings []Point
	for i, load := range loads.cells[:min(len(loads.cells), len(speeds.cells))] {
		if !load.blank && !speeds.cells[i].blank && speeds.cells[i].value >= 0 {
			readings = append(readings, Point{Speed: speeds.cells[i].value, Torque: load.value, Cell: load.place})
		}
	}
	u, err := t.curveUnits(speeds.heading, loads.heading, like.units)
	if err != nil {
		return nil, err
	}
	if u.speed == nil {
		u.speed = unitCalled("rad/s", axisUnits)
		if Reach(readings).Speed > Reach(like.Points).Speed/math.Sqrt(radPerSecPerRPM) {
			u.speed = unitCalled("rpm", axisUnits)
		}
	}
	points := inSI(readings, u)
	slices.SortFunc(points, func(a, b Point) int {
		return cmp.Or(cmp.Compare(a.Speed, b.Speed), cmp.Compare(b.Torque, a.Torque))
	})
	points = slices.CompactFunc(points, func(a, b Point) bool { return a.Speed == b.Speed })
	if u.torque.measure == byEnergy { // At rest, power says nothing of torque.
		points = keep(points, func(p Point) bool { return p.Speed > 0 })
	}
	if len(points) < 2 {
		return nil, errors.New("full load needs a torque at two speeds or more")
	}
	top, usual := Reach(points), Reach(like.Points)
	if !(mismatch(points, like.Points) <= alike) {
		const format = "in %s and %s, full load reaches %.0f rpm and %.4g Nm, but the map %.0f rpm and %.4g Nm; " +
			"check the numbers, and state their units in the headings"
		return nil, fmt.Errorf(format, u.speed.name, u.torque.name,
			top.Speed/radPerSecPerRPM, top.Torque, usual.Speed/radPerSecPerRPM, usual.Torque)
	}
	note := fmt.Sprintf("%d points in %s and %s", len(points), u.speed.name, u.torque.name)
	if n := len(loads.cells) - len(points); n > 0 {
		note += fmt.Sprintf(" (and %d left out, as blank, in reverse or at a repeated speed)", n)
	}
	if t.name != "" {
		note = fault.Quote(t.name) + ", " + note
	}
	return &Map{Points: points, Notes: []string{note}}, checkNotches(points)
}

// curveUnits returns the units of a curve. That of speed is nil if the file does not give it.
func (t *table) curveUnits(speedHeading, loadHeading string, ofMap units) (units, error) {
	speedUnits, torqueUnits := unitsOf(axisUnits, speed), unitsOf(axisUnits, torque)
	titles := rating.ReplaceAllString(words(t.name+" "+t.titles()), " ")
	stated := unitIn(loadHeading, slices.Concat(torqueUnits, pressureUnits, powerUnits))
	u := units{
		speed:        cmp.Or(unitIn(speedHeading, speedUnits), unitIn(titles, speedUnits)),
		torque:       cmp.Or(stated, unitIn(titles, torqueUnits), ofMap.torque, unitCalled("Nm", torqueUnits)),
		displacement: ofMap.displacement,
	}
	inOtherKind := u.torque.measure != byMass || aPower.MatchString(words(loadHeading))
	if stated == nil && inOtherKind || u.torque.measure == byPressure && u.displacement == 0 {
		const format = `the unit of %s is open; give a torque or a power, under a heading such as "torque_Nm"`
		return u, fmt.Errorf(format, fault.Quote(loadHeading))
	}
	return u, nil
}

// checkNotches catches a digit too many or too few, which no real curve has between two points.
func checkNotches(points []Point) error {
	const gap = 2
	for i := 1; i+1 < len(points); i++ {
		p, before, after := points[i], points[i-1].Torque, points[i+1].Torque
		if p.Torque > gap*max(before, after, 0) && min(before, after) > 0 || gap*p.Torque < min(before, after) {
			const format = "%.4g Nm lies between %.4g and %.4g Nm; is a digit wrong?"
			return fault.At("", p.Cell, format, p.Torque, before, after)
		}
	}
	return nil
}
