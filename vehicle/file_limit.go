package vehicle

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/internal/userpath"
	"github.com/hevsim/hevsim/vehicle/internal/mapfile"
	"github.com/hevsim/hevsim/vehicle/internal/mapfit"
	"github.com/hevsim/hevsim/vehicle/internal/smooth"
)

// slowestIdle, in rad/s, is below the idle of any road vehicle's engine.
const slowestIdle = 40

// A fullLoadFile is what a car remembers of its key full_load.
type fullLoadFile struct {
	name string // empty if the curve is in the map's file
	data []byte
	note string // empty if a map has it among its own
}

// A torqueLimit is the full load of a component whose table comes from a map.
type torqueLimit struct {
	at              func(speed float64) float64
	knots           []float64 // the speeds at which its curve has points
	lowest, highest float64   // the ends of the table's axis of speed
	note            string    // where it came from
}

// torqueLimit settles the full load of a map's points.
// It is the first of these that applies:
//
//   - the curve that the layer gives beside the map;
//   - the measured curve, if there is one;
//   - that of the base, if the points stop just short of it, as those of a grid do;
//   - that of the base, fitted to the map, if the map is padded and so shows no limit;
//   - the upper edge of the points.
func (l *layer) torqueLimit(c component, measured *mapfile.Map, points []mapfit.Point) (torqueLimit, error) {
	edge := mapfit.UpperEdge(points)
	bySpeed := func(a, b mapfit.Point) int { return cmp.Compare(a.Speed, b.Speed) }
	slowest, fastest := slices.MinFunc(points, bySpeed).Speed, slices.MaxFunc(points, bySpeed).Speed
	limit := torqueLimit{lowest: slowest, highest: fastest}
	speeds, torques := *c.speed, *c.maxTorque
	given, inherited := l.has(c.key("max_torque_Nm")), len(speeds) > 0
	var curve *smooth.Curve
	if given || inherited {
		if err := axis("speed_rad_s", speeds, 0, 1e4); err != nil {
			return limit, err
		}
		if err := column("max_torque_Nm", torques, "speed_rad_s", len(speeds), 0, 2e4); err != nil {
			return limit, err
		}
		curve = smooth.NewCurve(speeds, torques)
	}
	top := slices.Max(edge.Torques)
	// A padded table ends at the first round number above the peak torque.
	const padding = 1.25
	const unshown = "the map shows no full load, so it is that of the base, %s; full_load sets it"
	switch {
	case given:
		limit.at, limit.knots, limit.lowest, limit.highest = curve.At, speeds, speeds[0], last(speeds)
	case measured != nil:
		limit = l.measuredLimit(c, measured)
		if c.maxSpeed == nil {
			limit.startAt(slowest, edge)
		}
	case inherited && edge.Fits(curve.At):
		limit.at, limit.knots, limit.note = curve.At, speeds, "full load is that of the base, which the points agree with"
	case inherited && edge.Flat() && top <= padding*slices.Max(torques):
		limit.at = func(speed float64) float64 { return min(curve.At(speed), top) }
		limit.knots, limit.note = speeds, fmt.Sprintf(unshown, "within the map")
	case inherited && edge.Flat():
		factor := top / slices.Max(torques)
		limit.at = func(speed float64) float64 { return factor * curve.At(speed) }
		limit.knots, limit.note = speeds, fmt.Sprintf(unshown, fmt.Sprintf("scaled to %.4g Nm", top))
	default:
		limit.at, limit.knots = edgeCurve(edge, c.maxSpeed != nil), edge.Speeds
		limit.note = fmt.Sprintf("full load is the upper edge of the points, at most %.4g Nm; full_load sets it", top)
	}
	if c.maxSpeed == nil {
		return limit, nil
	}

	// A machine's table starts at rest. Its top speed sets the car's, so a map that
	// stops short is extended, and one that goes further raises it.
	if key := c.key("max_speed_rad_s"); !l.has(key) && (given || measured == nil) && *c.maxSpeed < fastest {
		*c.maxSpeed, l.madeBy[key] = rounded([]float64{fastest})[0], c.key("map")
	}
	limit.lowest, limit.highest = 0, max(limit.highest, fastest)
	if *c.maxSpeed > machineOverhang*limit.highest {
		limit.highest = *c.maxSpeed
	}
	return limit, setting.Within("max_speed_rad_s", *c.maxSpeed, 10, 1e4)
}

// edgeCurve interpolates the upper edge of the points. A machine gives its greatest
// torque down to rest, and constant power beyond the last point.
func edgeCurve(edge mapfit.Edge, isMachine bool) func(speed float64) float64 {
	torques := slices.Clone(edge.Torques)
	if !isMachine {
		return smooth.NewCurve(edge.Speeds, torques).At
	}
	for i := range torques {
		torques[i] = slices.Max(torques[i:])
	}
	curve, fastest := smooth.NewCurve(edge.Speeds, torques), last(edge.Speeds)
	return func(speed float64) float64 { return curve.At(speed) * fastest / max(speed, fastest) }
}

// readFullLoad returns the curve that full_load names, or else that in the file of the map, which may be nil.
func (l *layer) readFullLoad(c component, short mapShorthands, like *mapfile.Map) (*mapfile.Map, error) {
	key := c.key("full_load")
	if !l.has(key) {
		return like.FullLoad, nil
	}
	request := mapRequest{l.path(key, short.FullLoad), c.Component, short.Options, mapfile.Reach(like.Points), ""}
	if !userpath.IsRegular(request.path) && short.Map != "" {
		request.path, request.curve = l.path(c.key("map"), short.Map), short.FullLoad
	}
	if short.FullLoad == "" {
		return nil, setting.Errorf("full_load", "the name is empty")
	}
	curve, err := l.loader.maps.Get(request, func() (*mapfile.Map, error) {
		return mapfile.ReadFullLoad(request.path, request.curve, c.Component, like)
	})
	if err != nil {
		return nil, setting.Errorf("full_load", "%v", err)
	}
	if request.curve == "" {
		l.origin.fullLoads[c.Name] = fullLoadFile{name: filepath.Base(request.path), data: curve.Data}
	}
	return curve, nil
}

// replaceFullLoad puts a measured curve on the table that the component already has.
func (l *layer) replaceFullLoad(c component, short mapShorthands) error {
	if err := axis("speed_rad_s", *c.speed, 0, 1e4); err != nil || len(*c.torque) == 0 {
		return fmt.Errorf("needs %s, or a table and its axes, beside it or in the base", c.key("map"))
	}
	table := &mapfile.Map{Points: []mapfile.Point{{Speed: last(*c.speed), Torque: last(*c.torque)}}}
	curve, err := l.readFullLoad(c, short, table)
	if err != nil {
		return err
	}
	limit := l.measuredLimit(c, curve)
	c.setFullLoad(limit.at)
	l.madeBy[c.key("max_torque_Nm")] = c.key("full_load")
	file := l.origin.fullLoads[c.Name]
	file.note = fmt.Sprintf("%s: %s: %s. On the speeds of its table, %s",
		c.key("full_load"), file.name, limit.note, rangeNote(c))
	l.origin.fullLoads[c.Name] = file
	return nil
}

// measuredLimit interpolates a measured curve. A machine's top speed is where that ends, unless it is given.
func (l *layer) measuredLimit(c component, curve *mapfile.Map) torqueLimit {
	var speeds, torques, powers []float64
	for _, p := range curve.Points {
		speeds, torques = append(speeds, p.Speed), append(torques, max(p.Torque, 0))
		powers = append(powers, p.Speed*last(torques))
	}
	limit := torqueLimit{at: smooth.NewCurve(speeds, torques).At, knots: speeds}
	limit.lowest, limit.highest = speeds[0], last(speeds)
	limit.note = fmt.Sprintf("full load is the measured curve, %s, from %.0f to %.0f rpm",
		curve.Notes[0], limit.lowest*rpmPerRadS, limit.highest*rpmPerRadS)
	if c.maxSpeed == nil {
		return limit
	}
	// Between its points, a machine keeps within both their torque and their power.
	torque, power := limit.at, smooth.NewCurve(speeds, powers)
	limit.at = func(speed float64) float64 {
		if speed <= speeds[0] {
			return torques[0]
		}
		return min(torque(speed), power.At(speed)/speed)
	}
	if key := c.key("max_speed_rad_s"); !l.has(key) {
		*c.maxSpeed = rounded([]float64{limit.highest})[0]
		if !l.has(c.key("map")) {
			*c.maxSpeed = min(*c.maxSpeed, last(*c.speed))
		}
	}
	return limit
}

// startAt has an engine start at its slowest point, if its curve starts later, or is drawn down to rest.
// Below the curve, full load is the upper edge of the points.
func (limit *torqueLimit) startAt(slowest float64, edge mapfit.Edge) {
	curve, start, below := limit.at, limit.lowest, edgeCurve(edge, false)
	limit.at = func(speed float64) float64 {
		if speed < start {
			return min(below(speed), curve(start))
		}
		return curve(speed)
	}
	if slowest < start || start < slowestIdle && slowest < limit.highest {
		limit.lowest = slowest
	}
}

// setFullLoad takes the limit at each speed of the table. An engine's is at least the 1 Nm that the plant needs.
func (c component) setFullLoad(limit func(speed float64) float64) {
	least := 0.0
	if c.maxSpeed == nil {
		least = 1
	}
	torques := make([]float64, len(*c.speed))
	for i, speed := range *c.speed {
		torques[i] = max(limit(speed), least)
	}
	*c.maxTorque = rounded(torques)
}

// departures says where full load lies below measured points, or well above the highest. It is "" if it does not.
func departures(limit torqueLimit, points []mapfit.Point) string {
	edge := mapfit.UpperEdge(points)
	var over, under mapfit.Point // the worst, with the gap in Nm as its value
	for _, p := range points {
		p.Value = p.Torque - limit.at(p.Speed)
		if p.Value > max(under.Value, mapfit.Tolerance*p.Torque, 1) {
			under = p
		}
	}
	for i, speed := range edge.Speeds {
		gap := limit.at(speed) - edge.Torques[i]
		if gap > over.Value && limit.at(speed) > (1+mapfit.Tolerance)*(edge.Torques[i]+edge.Slack[i]) {
			over = mapfit.Point{Speed: speed, Value: gap}
		}
	}
	var parts []string
	for i, p := range []mapfit.Point{under, over} {
		if p.Value > 0 {
			side, rpm := [...]string{"below", "above"}[i], p.Speed*rpmPerRadS
			parts = append(parts, fmt.Sprintf("%.3g Nm %s the highest point at %.0f rpm", p.Value, side, rpm))
		}
	}
	if parts == nil {
		return ""
	}
	return "full load lies up to " + strings.Join(parts, ", and ")
}
