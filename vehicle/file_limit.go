package vehicle

import (
	"fmt"
	"slices"

	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/vehicle/internal/mapfit"
	"github.com/hevsim/hevsim/vehicle/internal/smooth"
)

// A torqueLimit is the full load of a component whose table comes from a map.
type torqueLimit struct {
	at              func(speed float64) float64
	knots           []float64 // the speeds at which its curve has points
	lowest, highest float64   // the ends of the table's axis of speed
	note            string    // where it came from
}

// torqueLimit settles the full load of a map whose points lie between two speeds.
// It is the first of these that applies:
//
//   - the curve that the layer gives beside the map;
//   - that of the base, if the points stop just short of it, as those of a grid do;
//   - that of the base, fitted to the map, if the map is padded and so shows no limit;
//   - the upper edge of the points.
func (l *layer) torqueLimit(c component, edge mapfit.Edge, slowest, fastest float64) (torqueLimit, error) {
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
	switch {
	case given:
		limit.at, limit.knots, limit.lowest, limit.highest = curve.At, speeds, speeds[0], last(speeds)
	case inherited && edge.Fits(curve.At):
		limit.at, limit.knots, limit.note = curve.At, speeds, "full load is that of the base, which the points agree with"
	case inherited && edge.Flat() && top <= padding*slices.Max(torques):
		limit.at = func(speed float64) float64 { return min(curve.At(speed), top) }
		limit.knots, limit.note = speeds, "the map shows no full load, so it is that of the base, within the map; max_torque_Nm sets it"
	case inherited && edge.Flat():
		factor := top / slices.Max(torques)
		limit.at = func(speed float64) float64 { return factor * curve.At(speed) }
		limit.knots, limit.note = speeds, fmt.Sprintf("the map shows no full load, so it is that of the base, scaled to %.4g Nm; max_torque_Nm sets it", top)
	default:
		limit.at, limit.knots = edgeCurve(edge, c.maxSpeed != nil), edge.Speeds
		limit.note = fmt.Sprintf("full load is the upper edge of the points, at most %.4g Nm; max_torque_Nm sets it", top)
	}
	if c.maxSpeed == nil {
		return limit, nil
	}

	// A machine's table starts at rest. Its top speed sets the car's, so a map that
	// stops short is extended, and one that goes further raises it.
	if key := c.key("max_speed_rad_s"); !l.has(key) && *c.maxSpeed < fastest {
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
