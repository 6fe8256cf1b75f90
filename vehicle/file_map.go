package vehicle

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/internal/userpath"
	"github.com/hevsim/hevsim/vehicle/internal/mapfile"
	"github.com/hevsim/hevsim/vehicle/internal/mapfit"
	"github.com/hevsim/hevsim/vehicle/internal/smooth"
)

const rpmPerRadS = 30 / math.Pi

// mapShorthands name a file of measured points, which replaces a component's table.
type mapShorthands struct {
	Map string `toml:"map"`
	mapfile.Options
	Exact bool `toml:"map_exact"` // follow every point, noise and all
}

// A component is a view of the engine, the motor or the generator in a Spec.
type component struct {
	mapfile.Component
	tableKey                 string
	speed, maxTorque, torque *[]float64
	table                    *[][]float64
	maxSpeed                 *float64 // nil for the engine
	physics                  *mapfit.Physics
}

func (s *Spec) components() []component {
	machine := func(name string, m *Machine) component {
		return component{mapfile.Component{Name: name}, name + ".loss_W", &m.Speed, &m.MaxTorque, &m.Torque, &m.Loss, &m.MaxSpeed, mapfit.Losses}
	}
	e, engine := &s.Engine, mapfile.Component{Name: "engine", HeatingValue: s.Fuel.HeatingValue, Density: s.Fuel.Density}
	return []component{
		{engine, "engine.fuel_g_s", &e.Speed, &e.MaxTorque, &e.Torque, &e.FuelRate, nil, mapfit.Willans},
		machine("motor", &s.Motor), machine("generator", &s.Generator),
	}
}

// key returns the dotted name of a key in the component's table.
func (c component) key(name string) string { return c.Name + "." + name }

// A measured map is what a car remembers of the file that gave one of its tables.
type measured struct {
	points          []MapPoint
	notes, warnings []string
	likelyUnit      string // see [mapfile.Map.LikelyUnit]
}

// readMaps replaces the table of each component that has a map.
func (l *layer) readMaps() error {
	short := []mapShorthands{l.Short.Engine.mapShorthands, l.Short.Motor.mapShorthands, l.Short.Generator.mapShorthands}
	for i, c := range l.Spec.components() {
		if l.has(c.tableKey) {
			delete(l.origin.maps, c.Name)
		}
		if err := l.checkMapKeys(c); err != nil {
			return err
		}
		if !l.has(c.key("map")) {
			continue
		}
		err := l.readMap(c, short[i])
		if bad, ok := errors.AsType[*fault.Error](err); ok && bad.File == "" && l.has(c.key(bad.Place)) {
			return l.given[c.key(bad.Place)].Errorf("%w", bad.Err)
		} else if err != nil {
			return l.given[c.key("map")].Errorf("%w", err)
		}
	}
	return nil
}

// checkMapKeys refuses a key that would have no effect, with a map or without one.
func (l *layer) checkMapKeys(c component) error {
	hasMap := l.has(c.key("map"))
	for _, key := range l.order {
		switch {
		case !hasMap && strings.HasPrefix(key, c.key("map_")):
			return l.given[key].Errorf("has no effect without %s beside it", c.key("map"))
		case hasMap && (key == c.tableKey || key == c.key("torque_Nm")):
			return l.given[key].Errorf("%s gives the table and its axes; keep one of the two", c.key("map"))
		case hasMap && key == c.key("speed_rad_s") && !l.has(c.key("max_torque_Nm")):
			return l.given[key].Errorf("beside a map, this holds the speeds of max_torque_Nm, which is missing")
		}
	}
	if hasMap && c.maxSpeed == nil { // The fuel converts an engine's units, so it cannot wait for New to check it.
		return l.blame(l.Spec.Fuel.checkForMap())
	}
	return nil
}

func (f Fuel) checkForMap() error {
	return cmp.Or(
		setting.Within("fuel.density_kg_m3", f.Density, 20, 2000),
		setting.Within("fuel.lower_heating_value_J_kg", f.HeatingValue, 1e7, 1.5e8),
	)
}

func (l *layer) readMap(c component, short mapShorthands) error {
	if short.Map == "" {
		return errors.New("the file's name is empty")
	}
	path := userpath.File(l.dir, short.Map)
	file, err := mapfile.Read(path, c.Component, short.Options)
	if err != nil {
		return err
	}
	points := make([]mapfit.Point, len(file.Points))
	var speeds, torques []float64
	for i, p := range file.Points {
		points[i] = mapfit.Point{Speed: p.Speed, Torque: p.Torque, Value: p.Value}
		speeds, torques = append(speeds, p.Speed), append(torques, p.Torque)
	}
	limit, err := l.torqueLimit(c, mapfit.UpperEdge(points), slices.Min(speeds), slices.Max(speeds))
	if err != nil {
		return err
	}

	*c.speed = rounded(mapfit.Axis(speeds, limit.knots, limit.lowest, limit.highest))
	*c.maxTorque = nil
	for _, speed := range *c.speed {
		*c.maxTorque = append(*c.maxTorque, limit.at(speed))
	}
	*c.maxTorque = rounded(*c.maxTorque)
	*c.torque = rounded(mapfit.Axis(torques, nil, 0, max(slices.Max(torques), slices.Max(*c.maxTorque))))
	fit := mapfit.New(points, *c.speed, *c.torque, c.physics, short.Exact)
	*c.table = fit.Table
	for _, row := range fit.Table {
		rounded(row)
	}
	for _, key := range []string{c.tableKey, c.key("speed_rad_s"), c.key("torque_Nm"), c.key("max_torque_Nm")} {
		l.madeBy[key] = c.key("map")
	}
	l.origin.maps[c.Name] = newMeasured(c, path, file, fit, limit.note)
	return nil
}

// rounded keeps six digits of each value, which is more than any bench measures.
func rounded(values []float64) []float64 {
	for i, x := range values {
		values[i], _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 6, 64), 64)
	}
	return values
}

// newMeasured reports how a file became the component's table.
func newMeasured(c component, path string, file *mapfile.Map, fit *mapfit.Fit, limitNote string) *measured {
	m := &measured{likelyUnit: file.LikelyUnit}
	table := smooth.NewSurface(*c.speed, *c.torque, *c.table, c.maxSpeed != nil)
	var outliers []string
	for i, p := range file.Points {
		_, outlier := slices.BinarySearch(fit.Outliers, i)
		excess := p.Value/table.At(p.Speed, p.Torque) - 1
		m.points = append(m.points, MapPoint{Speed: p.Speed, Torque: p.Torque, Excess: excess, LeftOut: outlier})
		if outlier {
			outliers = append(outliers, fmt.Sprintf("%s (%+.0f %%)", p.Cell, 100*excess))
		}
	}
	notes := slices.Concat(file.Notes, []string{limitNote, filledNote(c, m.points)})
	if fit.Smoothed {
		notes = append(notes, fmt.Sprintf("smoothed a scatter of %.1f %% (RMS); map_exact = true would keep it", 100*fit.Scatter))
	}
	for _, note := range notes {
		if note != "" {
			m.notes = append(m.notes, fmt.Sprintf("%s: %s: %s", c.key("map"), path, note))
		}
	}
	if n := len(outliers); n > 0 {
		const mostListed = 5
		if n > mostListed {
			outliers = append(outliers[:mostListed], fmt.Sprintf("and %d more", n-mostListed))
		}
		m.warnings = []string{fmt.Sprintf("%s: %s: left out values that lie far from their neighbours: %s", c.key("map"), path, strings.Join(outliers, "; "))}
	}
	return m
}

// filledNote says which parts of the table, up to the limit of torque, rest on the model.
func filledNote(c component, points []MapPoint) string {
	least, most := MapPoint{Speed: math.Inf(1), Torque: math.Inf(1)}, MapPoint{}
	speeds, torques := *c.speed, *c.torque
	// A cell is measured if a point lies in it or on its border.
	hasPoint := map[[2]int]bool{}
	cellsAt := func(axis []float64, x float64) []int {
		const rounding = 1e-4
		below, _ := slices.BinarySearch(axis, x*(1-rounding))
		above, _ := slices.BinarySearch(axis, x*(1+rounding)+rounding)
		return []int{below - 1, above - 1}
	}
	for _, p := range slices.DeleteFunc(slices.Clone(points), func(p MapPoint) bool { return p.LeftOut }) {
		least.Speed, least.Torque = min(least.Speed, p.Speed), min(least.Torque, p.Torque)
		most.Speed, most.Torque = max(most.Speed, p.Speed), max(most.Torque, p.Torque)
		for _, i := range cellsAt(speeds, p.Speed) {
			for _, j := range cellsAt(torques, p.Torque) {
				hasPoint[[2]int{i, j}] = true
			}
		}
	}
	var parts []string
	const margin = 0.01 // a sliver is not worth a word
	for _, part := range []struct {
		filled bool
		text   string
	}{
		{least.Torque > margin*most.Torque, fmt.Sprintf("below %.4g Nm", least.Torque)},
		{slices.Max(*c.maxTorque) > (1+margin)*most.Torque, fmt.Sprintf("above %.4g Nm", most.Torque)},
		{least.Speed > speeds[0]+margin*most.Speed, fmt.Sprintf("below %.0f rpm", least.Speed*rpmPerRadS)},
		{last(speeds) > (1+margin)*most.Speed, fmt.Sprintf("above %.0f rpm", most.Speed*rpmPerRadS)},
	} {
		if part.filled {
			parts = append(parts, part.text)
		}
	}
	gaps := 0
	for i := range len(speeds) - 1 {
		for j := range len(torques) - 1 {
			within := speeds[i] >= least.Speed && speeds[i+1] <= most.Speed && torques[j] >= least.Torque && torques[j+1] <= (*c.maxTorque)[i]
			if within && !hasPoint[[2]int{i, j}] {
				gaps++
			}
		}
	}
	if gaps > 0 {
		parts = append(parts, fmt.Sprintf("%d cells of the table between the points", gaps))
	}
	if parts == nil {
		return ""
	}
	return "filled by " + c.physics.Name + ": " + strings.Join(parts, ", ")
}
