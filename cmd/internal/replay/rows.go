package replay

import (
	"fmt"
	"math"
	"sort"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

const (
	// timeSlack, in s, absorbs the rounding of times that were written as text.
	timeSlack = 1e-6
	// otherCycle is the mean difference in reference speed, in m/s, above which a
	// trace was made on another cycle. Resampling the same one leaves far less.
	otherCycle = 0.5
)

// Rows returns a row for each step of the trip, whose start is the trace's
// first row. The notes say how the trace was fitted to the trip.
func (t *Trace) Rows(trip *mpc.Trip) (rows []Row, notes []string, err error) {
	first, last := t.time[0], len(t.time)-1
	lasts, needed := t.end(last)-first, trip.Cycle.Duration()
	// The last step of a trip may run past the end of its cycle, by less than Ts.
	if lasts < needed-trip.Ts+timeSlack {
		return nil, nil, fmt.Errorf("the trace lasts %.7g s, and the cycle %s %.7g s; give the cycle that it was made on, or shorten this one with cycle_end_s",
			t.time[last]-first, trip.Cycle.Name, needed)
	}
	if difference := t.referenceDifference(trip); difference > otherCycle {
		return nil, nil, fmt.Errorf("speed_ref_m_s differs from the cycle %s by %.1f m/s on average; give the cycle that the trace was made on", trip.Cycle.Name, difference)
	}
	if first != 0 {
		notes = append(notes, fmt.Sprintf("its first row, at %.7g s, is taken as the start of the cycle", first))
	}
	if t.time[last]-first > needed+trip.Ts {
		notes = append(notes, fmt.Sprintf("only the first %.7g s of its %.7g s are replayed", needed, t.time[last]-first))
	}
	if interval := (t.time[last] - first) / float64(last); math.Abs(interval/trip.Ts-1) > 0.01 {
		notes = append(notes, fmt.Sprintf("its rows are %.3g s apart, and are resampled to Ts = %g s", interval, trip.Ts))
	}

	rows = make([]Row, trip.Steps())
	for k := range rows {
		from, to := first+trip.Cycle.Time[k], first+trip.Cycle.Time[k+1]
		driven := vehicle.Command{Engine: t.meanEngine(from, to)}
		driven.Speed, _ = trip.Target(k)
		if t.speed != nil && to <= t.time[last]+timeSlack {
			driven.Speed = t.speedAt(to)
		}
		driven.Gear, err = t.gearOf(t.row((from+to)/2), trip.Vehicle)
		if err != nil {
			return nil, nil, err
		}
		rows[k] = Row{driven, t.command(t.row(from))}
	}
	return rows, notes, nil
}

// gearOf returns the gear of row i. A car without gears has no use for that column, whatever it holds.
func (t *Trace) gearOf(i int, v *vehicle.Vehicle) (int, error) {
	if t.gear == nil || !v.Parts().Gearbox {
		return AnyGear, nil
	}
	if math.IsNaN(t.gear[i]) {
		return 0, fmt.Errorf("the gear at %.7g s is no number; write 0 for neutral", t.time[i])
	}
	gear, err := ReadGear(t.gear[i], v)
	if err != nil {
		return 0, fmt.Errorf("the gear at %.7g s: %w", t.time[i], err)
	}
	return gear, nil
}

// command returns the command that row i records, or nil.
func (t *Trace) command(i int) *vehicle.Command {
	for _, column := range t.asked {
		if column == nil || math.IsNaN(column[i]) {
			return nil
		}
	}
	engine := vehicle.EnginePoint{Speed: t.asked[1][i], Torque: t.asked[2][i]}
	return &vehicle.Command{Speed: t.asked[0][i], Engine: engine, Gear: int(t.asked[3][i])}
}

// SOCStart returns the SOC of the first row, if the trace has that column.
func (t *Trace) SOCStart() (soc float64, ok bool) {
	if t.soc == nil {
		return 0, false
	}
	return t.soc[0], true
}

// end returns the time until which row i applies. The last row lasts as long as the one before it.
func (t *Trace) end(i int) float64 {
	if i+1 < len(t.time) {
		return t.time[i+1]
	}
	return 2*t.time[i] - t.time[i-1]
}

// row returns the row that applies at a time.
func (t *Trace) row(time float64) int {
	return max(sort.SearchFloat64s(t.time, time+timeSlack)-1, 0)
}

// meanEngine returns the engine point that stands for the rows between two times.
// The engine runs if it does for at least half of that time. Its speed is then the
// mean while it runs, and its torque is that which does the same work.
func (t *Trace) meanEngine(from, to float64) vehicle.EnginePoint {
	var running, angle, work float64 // s, rad, J
	for i := t.row(from); i < len(t.time) && t.time[i] < to-timeSlack; i++ {
		if t.engineSpeed[i] == 0 || t.engineOn != nil && t.engineOn[i] == 0 {
			continue
		}
		dt := max(min(t.end(i), to)-max(t.time[i], from), 0)
		running += dt
		angle += t.engineSpeed[i] * dt
		work += t.engineSpeed[i] * t.engineTorque[i] * dt
	}
	if running < (to-from)/2-timeSlack {
		return vehicle.EnginePoint{}
	}
	return vehicle.EnginePoint{Speed: angle / running, Torque: work / angle}
}

// speedAt interpolates the car's speed.
func (t *Trace) speedAt(time float64) float64 {
	i := t.row(time)
	if i+1 == len(t.time) || time <= t.time[i]+timeSlack {
		return t.speed[i]
	}
	return t.speed[i] + (t.speed[i+1]-t.speed[i])*(time-t.time[i])/(t.time[i+1]-t.time[i])
}

// referenceDifference returns the mean absolute difference between the trace's
// reference speed and the trip's, or zero if the trace has none.
func (t *Trace) referenceDifference(trip *mpc.Trip) float64 {
	if t.speedRef == nil {
		return 0
	}
	rows, sum := t.row(t.time[0]+trip.Cycle.Duration())+1, 0.0
	for i := range rows {
		speed, _ := trip.Cycle.At(t.time[i] - t.time[0])
		sum += math.Abs(speed - t.speedRef[i])
	}
	return sum / float64(rows)
}
