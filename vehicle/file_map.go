package vehicle

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/userpath"
	"github.com/hevsim/hevsim/vehicle/internal/mapfile"
	"github.com/hevsim/hevsim/vehicle/internal/mapfit"
)

const rpmPerRadS = 30 / math.Pi

// mapShorthands name a file of measured points, which replaces a component's table.
type mapShorthands struct {
	Map string `toml:"map"`
	mapfile.Options
	Exact bool `toml:"map_exact"` // follow every point, noise and all

	FullLoad string `toml:"full_load"` // a file, or a table in the map's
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
	fileName        string
	data            []byte
	points          []MapPoint
	notes, warnings []string
	likelyUnit      string // see [mapfile.Map.LikelyUnit]
}

// The inputs of the two costly steps, by which a [Loader] keeps their results.
type (
	mapRequest struct {
		path      string
		component mapfile.Component
		options   mapfile.Options
		like      mapfile.Point // for a curve of full load: the reach of the map
		curve     string        // and its table
	}
	fitRequest struct {
		points *mapfile.Map
		axes   string
		exact  bool
	}
)

// readMaps replaces the table of each component that has a map.
func (l *layer) readMaps() error {
	short := []mapShorthands{l.Short.Engine.mapShorthands, l.Short.Motor.mapShorthands, l.Short.Generator.mapShorthands}
	l.origin.fullLoads = map[string]fullLoadFile{}
	for i, c := range l.Spec.components() {
		if l.has(c.tableKey) {
			delete(l.origin.maps, c.Name)
		}
		if err := l.checkMapKeys(c); err != nil {
			return err
		}
		key, read := c.key("map"), l.readMap
		if !l.has(key) {
			key, read = c.key("full_load"), l.replaceFullLoad
		}
		if !l.has(key) {
			continue
		}
		err := read(c, short[i])
		if bad, ok := errors.AsType[*fault.Error](err); ok && bad.File == "" && l.has(c.key(bad.Place)) {
			return l.given[c.key(bad.Place)].Errorf("%w", bad.Err)
		} else if err != nil {
			return l.given[key].Errorf("%w", err)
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
		case key == c.key("max_torque_Nm") && l.has(c.key("full_load")):
			return l.given[key].Errorf("%s gives this curve; keep one of the two", c.key("full_load"))
		case hasMap && key == c.key("speed_rad_s") && !l.has(c.key("max_torque_Nm")):
			return l.given[key].Errorf("beside a map, this holds the speeds of max_torque_Nm, which is missing")
		}
	}
	if hasMap && c.maxSpeed == nil { // The fuel converts an engine's units, so it cannot wait for New to check it.
		return l.blame(l.Spec.Fuel.check())
	}
	return nil
}

// path returns the file that a key names. A change names it from the working folder.
func (l *layer) path(key, name string) string {
	if l.changed[key] {
		return userpath.File("", name)
	}
	return userpath.File(l.dir, name)
}

func (l *layer) readMap(c component, short mapShorthands) error {
	if short.Map == "" {
		return errors.New("the file's name is empty")
	}
	path := l.path(c.key("map"), short.Map)
	request := mapRequest{path: path, component: c.Component, options: short.Options}
	file, err := l.loader.maps.Get(request, func() (*mapfile.Map, error) {
		return mapfile.Read(path, c.Component, short.Options)
	})
	if err != nil {
		return err
	}
	points := make([]mapfit.Point, len(file.Points))
	var speeds, torques []float64
	for i, p := range file.Points {
		points[i] = mapfit.Point{Speed: p.Speed, Torque: p.Torque, Value: p.Value}
		speeds, torques = append(speeds, p.Speed), append(torques, p.Torque)
	}
	formerTop := slices.Max(append([]float64{0}, *c.speed...))
	curve, err := l.readFullLoad(c, short, file)
	if err != nil {
		return err
	}
	limit, err := l.torqueLimit(c, curve, points)
	if err != nil {
		return err
	}

	*c.speed = rounded(mapfit.Axis(speeds, limit.knots, limit.lowest, limit.highest))
	c.setFullLoad(limit.at)
	*c.torque = rounded(mapfit.Axis(torques, nil, 0, max(slices.Max(torques), slices.Max(*c.maxTorque))))
	fit, _ := l.loader.fits.Get(fitRequest{file, fmt.Sprint(*c.speed, *c.torque), short.Exact}, func() (*mapfit.Fit, error) {
		return mapfit.New(points, *c.speed, *c.torque, c.physics, short.Exact), nil
	})
	*c.table = nil
	for _, row := range fit.Table {
		*c.table = append(*c.table, rounded(slices.Clone(row)))
	}
	for _, key := range []string{c.tableKey, c.key("speed_rad_s"), c.key("torque_Nm"), c.key("max_torque_Nm")} {
		l.madeBy[key] = c.key("map")
	}
	m := newMeasured(c, path, file, fit, limit.note, departures(limit, points))
	if file.Unused != "" && curve == nil && !l.has(c.key("max_torque_Nm")) {
		m.warnings = append(m.warnings, fmt.Sprintf("%s: %s: %s", c.key("map"), path, file.Unused))
	}
	// One rad/s is 9.5 rpm, and no two engines or machines of one car differ by half of that.
	if ratio := slices.Max(speeds) / formerTop; formerTop > 0 && (ratio > rpmPerRadS/2 || ratio < 2/rpmPerRadS) {
		m.warnings = append(m.warnings, fmt.Sprintf("%s: %s: its speeds reach %.0f rpm, and those of the %s that it replaces %.0f rpm; check the unit of speed (map_speed_unit)",
			c.key("map"), path, slices.Max(speeds)*rpmPerRadS, c.Name, formerTop*rpmPerRadS))
	}
	l.origin.maps[c.Name] = m
	return nil
}

// rounded keeps six digits of each value, which is more than any bench measures.
func rounded(values []float64) []float64 {
	for i, x := range values {
		values[i], _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 6, 64), 64)
	}
	return values
}
