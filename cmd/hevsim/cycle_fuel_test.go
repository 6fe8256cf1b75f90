package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/baseline"
	"github.com/hevsim/hevsim/vehicle"
)

// A logger writes a cycle down with the faults of real ones.
type logger struct {
	hertz    float64
	unit     string  // speed is rounded to a whole one of these; "" for no rounding
	jitter   float64 // m/s of white noise on a speed that is not zero
	held     bool    // the sensor answers once a second, however often rows are written
	altitude bool    // is logged, with the three faults below
	noise    float64 // m, white
	drift    float64 // m, correlated over half a minute
	outliers bool    // a bad first fix, and spikes
	parked   bool    // for hours, at some stops
	signals  bool    // one a row, with others between
	vehicles bool    // another one between the rows
}

// Each of loggerFaults sets one of a logger's faults.
var loggerFaults = []func(*logger, *rand.Rand){
	func(l *logger, rng *rand.Rand) { l.unit = "km/h" },
	func(l *logger, rng *rand.Rand) { l.unit = "mph" },
	func(l *logger, rng *rand.Rand) { l.held = l.hertz >= 2 },
	func(l *logger, rng *rand.Rand) { l.altitude, l.noise = true, 0.3+3*rng.Float64() },
	func(l *logger, rng *rand.Rand) { l.altitude, l.drift = true, 0.5+2.5*rng.Float64() },
	func(l *logger, rng *rand.Rand) { l.altitude, l.outliers = true, true },
	func(l *logger, rng *rand.Rand) { l.parked = true },
	func(l *logger, rng *rand.Rand) { l.signals = true },
	func(l *logger, rng *rand.Rand) { l.vehicles = true },
	func(l *logger, rng *rand.Rand) {
		if l.hertz >= 5 && !l.held {
			l.jitter = 0.1 * rng.Float64()
		}
	},
}

// write returns the log of a cycle that has a sample each second.
func (l logger) write(c *drivecycles.Cycle, rng *rand.Rand) string {
	unit, size := "km/h", 1/3.6
	if l.unit == "mph" {
		unit, size = "mph", 0.44704
	}
	var log strings.Builder
	row := func(id string, clock float64, speed, altitude string) {
		if l.signals {
			fmt.Fprintf(&log, "%.3f;%s;Vehicle speed;%s;%s\n", clock, id, speed, unit)
			fmt.Fprintf(&log, "%.3f;%s;Engine coolant temperature;88;℃\n", clock+0.01, id)
			if l.altitude {
				fmt.Fprintf(&log, "%.3f;%s;Altitude (GPS);%s;m\n", clock+0.02, id, altitude)
			}
		} else {
			fmt.Fprintf(&log, "%.3f;%s;%s;%s\n", clock, id, speed, altitude)
		}
	}
	if l.signals {
		log.WriteString("SECONDS;vehicle_id;PID;VALUE;UNITS\n")
	} else {
		fmt.Fprintf(&log, "time_s;vehicle_id;speed (%s);altitude_m\n", unit)
	}
	dt, memory := 1/l.hertz, math.Exp(-1/l.hertz/30)
	height, drift, off, wasMoving := 200.0, 0.0, 0.0, false
	for k := range int(c.Duration()*l.hertz) + 1 {
		t := float64(k) / l.hertz
		speed, grade := c.At(t)
		height += speed * math.Sin(math.Atan(grade)) * dt
		drift = memory*drift + math.Sqrt(1-memory*memory)*l.drift*rng.NormFloat64()
		altitude := height + drift + l.noise*rng.NormFloat64()
		switch {
		case l.outliers && t < 30:
			altitude += 150
		case l.outliers && rng.Float64() < 0.01:
			altitude += (20 + 200*rng.Float64()) * float64(2*rng.IntN(2)-1)
		}
		reading := speed
		if l.held {
			reading, _ = c.At(math.Floor(t))
		}
		if reading > 0 && l.jitter > 0 {
			reading = max(reading+l.jitter*rng.NormFloat64(), 0)
		}
		speedText, altitudeText := fmt.Sprintf("%.4f", reading/size), ""
		if l.unit != "" {
			speedText = fmt.Sprintf("%.0f", reading/size)
		}
		if l.altitude {
			altitudeText = fmt.Sprintf("%.1f", altitude)
		}
		row("mine", t+off, speedText, altitudeText)
		if l.vehicles {
			row("other", t+off, fmt.Sprintf("%.0f", 40+20*math.Sin(t/20)), "900")
		}
		if next, _ := c.At(t + 2); l.parked && wasMoving && reading == 0 && next == 0 {
			off, wasMoving = off+float64(600+rng.IntN(20_000)), false
		}
		wasMoving = wasMoving || speed > 10
	}
	return log.String()
}

// correctedFuel drives a cycle under ECMS, which is close to the MPC and far quicker.
// Soaks change nothing for a car whose engine is always warm.
func correctedFuel(t *testing.T, c *drivecycles.Cycle, ts float64) float64 {
	t.Helper()
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	car, err := vehicle.Builtin("prius-2010")
	must(err)
	trip, err := mpc.NewTrip(car, c, ts)
	must(err)
	controller, err := baseline.NewECMS(baseline.DefaultECMS())
	must(err)
	result, err := mpc.Run(t.Context(), trip, controller, mpc.RunOptions{})
	must(err)
	return result.Summary.FuelCorrected
}

// withHills lays a cycle on a road that rises and falls by 3 % every 2 km.
func withHills(c *drivecycles.Cycle) {
	c.Grade = make([]float64, len(c.Time))
	distance := 0.0
	for i := 1; i < len(c.Time); i++ {
		distance += (c.Speed[i-1] + c.Speed[i]) / 2 * (c.Time[i] - c.Time[i-1])
		c.Grade[i] = 0.03 * math.Sin(2*math.Pi*distance/2000)
	}
}

// However a cycle is logged, it burns the fuel of the clean one. Each fault is
// tried alone, and then random ones together.
func TestLogsBurnTheCleanCyclesFuel(t *testing.T) {
	names, mixes := []string{"udds", "hwfet", "us06", "sc03", "nycc", "wltc3b", "nedc", "la92"}, 16
	if testing.Short() {
		names, mixes = []string{"sc03"}, 1
	}
	rng := rand.New(rand.NewPCG(15, 1))
	type drive struct {
		name  string
		hills bool
		ts    float64
	}
	cleanFuel, worst := map[drive]float64{}, 0.0
	for trial := range len(names)*len(loggerFaults) + mixes {
		l := logger{hertz: []float64{1, 2, 5, 10, 20}[rng.IntN(5)]}
		for i, set := range loggerFaults {
			if alone := trial / len(names); i == alone || alone >= len(loggerFaults) && rng.IntN(2) == 0 {
				set(&l, rng)
			}
		}
		clean, err := drivecycles.Builtin(names[trial%len(names)])
		if err != nil {
			t.Fatal(err)
		}
		// Among hills, nothing tells a receiver's slow drift from the road.
		if l.altitude && l.drift == 0 && rng.IntN(2) == 0 {
			withHills(clean)
		}
		path := filepath.Join(t.TempDir(), "log.csv")
		if err := os.WriteFile(path, []byte(l.write(clean, rng)), 0o666); err != nil {
			t.Fatal(err)
		}
		var options drivecycles.Options
		if l.vehicles {
			if _, _, err := drivecycles.ReadFile(path, options); err == nil || !strings.Contains(err.Error(), "--where vehicle_id=mine") {
				t.Errorf("%+v: two vehicles give %v", l, err)
			}
			options.Where = "vehicle_id=mine"
		}
		logged, _, err := drivecycles.ReadFile(path, options)
		if err != nil {
			t.Fatalf("%+v: %v", l, err)
		}
		for _, ts := range []float64{1, 0.1} {
			key := drive{clean.Name, clean.Grade != nil, ts}
			if cleanFuel[key] == 0 {
				cleanFuel[key] = correctedFuel(t, clean, ts)
			}
			excess := 100 * (correctedFuel(t, logged, ts)/cleanFuel[key] - 1)
			if worst = max(worst, math.Abs(excess)); !(math.Abs(excess) <= 3) {
				t.Errorf("%s (hills: %t), %+v, Ts = %g: %+.2f %% of fuel", clean.Name, clean.Grade != nil, l, ts, excess)
			}
		}
	}
	t.Logf("the largest difference in fuel is %.2f %%", worst)
}
