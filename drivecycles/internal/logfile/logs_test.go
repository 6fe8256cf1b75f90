package logfile

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// The files of testdata/logs are invented, each after a kind of real log.
func TestLogFiles(t *testing.T) {
	type figures struct{ seconds, km, topKMH float64 }
	cases := map[string]struct {
		options Options
		refusal string  // part of the error without the options
		want    figures // 10 s, 0.060 km and 36 km/h if empty
		grade   float64 // the steepest
		note    string
	}{
		"advisor_three_columns.mat":        {note: "3 columns"},
		"autonomie_grade.mat":              {grade: 0.05},
		"clean10hz.csv":                    {want: figures{505, 5.779, 91.25}},
		"cp1251.csv":                       {grade: 0.03},
		"cycle.zip":                        {},
		"engine_run_time.csv":              {options: inKMH, refusal: "--speed-unit"},
		"fast_logger.csv":                  {note: "averaged"},
		"gbk.csv":                          {grade: 0.03},
		"gps_altitude_first_fix.csv":       {want: figures{60, 0.810, 54}, note: "jumps by up to 170 m"},
		"long_one_signal_a_row.csv":        {note: "one signal a row"},
		"long_with_rpm.csv":                {note: "one signal a row"},
		"obd10hz.csv":                      {want: figures{505, 5.780, 91}, note: "quantised in steps of 1 km/h"},
		"parked_between_trips.csv":         {want: figures{490, 6.111, 50}, note: "14390 s in all"},
		"parked_between_trips_control.csv": {want: figures{490, 6.111, 50}},
		"sjis.csv":                         {grade: 0.03},
		"sumo_two_vehicles.csv":            {options: Options{Where: "vehicle_id=car0"}, refusal: `"car0", "car1"; choose one, as with --where vehicle_id=car0`},
		"torque_altitude_twice.csv":        {grade: 0.0167, note: `taken from column 3 ("GPS Altitude(m)")`},
		"torque_gps_time_stalls.csv":       {want: figures{60, 0.544, 36}},
		"torque_month_de.csv":              {},
		"torque_month_fr.csv":              {},
		"torque_speed_difference.csv":      {note: `taken from column 4 ("Speed (OBD)(km/h)")`},
		"track.gpx":                        {},
		"two_header_rows.csv":              {},
		"two_header_rows.xlsx":             {},
		"vbox.vbo":                         {},
		"vbox_name_with_space.vbo":         {},
		"ved_two_trips.csv":                {options: Options{Where: "Trip=101"}, refusal: `"101", "102"; choose one, as with --where Trip=101`},
	}
	for name, data := range logFiles(t) {
		t.Run(name, func(t *testing.T) {
			c, ok := cases[name]
			if !ok {
				t.Fatal("the file has no case")
			}
			if c.refusal != "" {
				checkRefusals(t, []refusal{{data: data, want: c.refusal}})
			}
			cycle, got := mustRead(t, data, c.options)
			want := cmp.Or(c.want, figures{10, 0.060, 36})
			if cycle.Duration() != want.seconds || math.Abs(cycle.Distance()/1000-want.km) > 0.0006 || math.Abs(cycle.TopSpeed()/kmh-want.topKMH) > 0.01 {
				t.Errorf("got %g s, %g km and %g km/h; want %v", cycle.Duration(), cycle.Distance()/1000, cycle.TopSpeed()/kmh, want)
			}
			if math.Abs(steepest(cycle)-c.grade) > 1e-4 {
				t.Errorf("the steepest grade is %g, want %g", steepest(cycle), c.grade)
			}
			checkNote(t, got, c.note)
		})
	}
}

// logFiles returns the contents of testdata/logs, by name.
func logFiles(t testing.TB) map[string]string {
	t.Helper()
	paths, _ := filepath.Glob("testdata/logs/*")
	if len(paths) == 0 {
		t.Fatal("testdata/logs is empty")
	}
	files := map[string]string{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[filepath.Base(path)] = string(data)
	}
	return files
}

func mustRead(t *testing.T, data string, o Options) (*Trace, Reading) {
	t.Helper()
	c, reading, err := readData(t, data, o)
	if err != nil {
		t.Fatal(err)
	}
	return c, reading
}

func checkNote(t *testing.T, reading Reading, part string) {
	t.Helper()
	if notes := strings.Join(reading.Notes, "\n"); !strings.Contains(notes, part) {
		t.Errorf("got notes %q, want %q", notes, part)
	}
}

func steepest(c *Trace) (grade float64) {
	for _, g := range c.Grade {
		grade = max(grade, math.Abs(g))
	}
	return grade
}

// each writes the usual speeds by a format that takes the second and the speed in km/h.
func each(format string) string {
	var text strings.Builder
	for i, speed := range []float64{0, 4.5, 18, 9} {
		fmt.Fprintf(&text, format, i, speed)
	}
	return text.String()
}

var loggers = []reading{
	{name: "unit in every cell", data: "time;speed\n" + each("%d;%gkm/h\n")},
	{name: "unit in the cells and a flag", data: "time,speed\n" + each("%d,%g km/h\n"), options: Options{SpeedUnit: "mph"}, note: "--speed-unit is not used"},
	{name: "clock in an unknown language", data: "GPS Time,Device Time,Speed (OBD)(km/h)\n" + each("Tue Apr 04 07:39:0%[1]d GMT+02:00 2017,04-huhtik.-2017 07:39:0%[1]d.970,%[2]g\n")},
	{name: "month in Russian", data: "Device Time,Speed (OBD)(km/h)\n" + each("04-мая-2017 07:39:0%d.970,%g\n")},
	{name: "month in Korean", data: "Device Time,Speed (OBD)(km/h)\n" + each("04-5월-2017 07:39:0%d.970,%g\n")},
	{name: "logger starts again with other channels", data: "time,rpm,kmh\n0,800,0\n1,900,4.5\ntime,kmh\n2,18\n3,9\n", note: "line 4: not data"},
	{name: "signal chosen", data: "time,name,value,unit\n" + each("%[1]d,Left speed,50,km/h\n%[1]d,Right speed,%[2]g,km/h\n"), options: Options{Where: "name=right speed"}, note: "4 of 8 rows"},
	{name: "signals with a grade", data: "time,name,value,unit\n" + each("%[1]d,Speed,%[2]g,km/h\n%[1]d.5,Grade,2,%%\n"), grade: []float64{0.02, 0.02, 0.02, 0.02}, note: "one signal a row"},
	{name: "signal with a no-break space", data: "time,name,value,unit\n0,Car\u00a0speed,0,km/h\n1,Car speed,4.5,km/h\n2,Car speed,18,km/h\n3,Car speed,9,km/h\n"},
	{name: "signal with a code", data: "time,signal,value\n" + each("%[1]d,S01PID0D_VehicleSpeed,%[2]g\n%[1]d,S01PID0C_EngineRPM,900\n"), options: inKMH, note: "one signal a row"},
	{name: "units from the upper row", data: "Time [s],Dyno Velocity [km/h],OBD Velocity [km/h]\ntimes,velocities,obd_velocities\n" + each("%d,%g,1\n"), note: "not from column 3"},
	{name: "unit that is like a name", data: "timestamp,accuracy,distance,speed,slope\nunix time,m,m,km/h,%\n" + each("%d,3,0,%g,2\n"), options: Options{TimeUnit: "s"}, grade: []float64{0.02, 0.02, 0.02, 0.02}},
	{name: "two conditions", data: "car_id,trip,t,kmh\n" + each("a,1,%[1]d,50\nb,1,%[1]d,60\nb,2,%[1]d,%[2]g\n"), options: Options{Where: "car_id=b\ntrip=2.0"}, note: "--where keeps"},
	{name: "trips of one day", data: "trip,t,kmh\n1,0,0\n1,1,4.5\n2,2,18\n2,3,9\n", note: "--where trip=1 keeps one"},
	{name: "blocks side by side", data: "Time (s),Speed (km/h),Time (s),Speed (km/h)\n0,0,2,18\n1,4.5,3,9\n", note: "2 blocks"},
	{name: "blocks without a header", data: "0 0 2 18\n1 4.5 3 9\n", options: inKMH, note: "2 blocks"},
	{name: "encoding named", data: "\xae\xc9\xb6\xa1(s),\xa8\xae\xb3\x74(km/h),\xa9\x59\xab\xd7(%)\n" + each("%d,%g,3\n"), options: Options{Encoding: "big5"}, grade: []float64{0.03, 0.03, 0.03, 0.03}},
	{name: "encoding unknown", data: "t (s),v (km/h),\xca\xeb\xdf\xf3\xe7 (%)\n" + each("%d,%g,3\n"), note: "--encoding"}, // Greek
	{name: "elevation under an unknown name", data: "t,kmh,Korkeus (m)\n" + each("%d,%g,30\n"), note: `column 3 ("Korkeus (m)"), give --elevation-column`},
	{name: "vertical speed", data: "t,velocity kmh,vert-vel\n" + each("%d,%g,0.1\n")},
	{name: "inclination, shortened", data: "t,kmh,incl (%)\n" + each("%d,%g,3\n"), grade: []float64{0.03, 0.03, 0.03, 0.03}},
	{name: "VBO cut short", data: "x\n[header]\ntime\nvelocity kmh\n[column names]\ntime velocity\n[data]\n" + each("10000%d.00 %g\n") + "100004.0", note: "line 12: cut short"},
}

func TestLoggers(t *testing.T) { checkReadings(t, loggers) }

var mixedDrives = []refusal{
	{name: "units that differ", data: "t,speed\n0,1 km/h\n1,1 mph\n", want: "line 2...not a number"},
	{name: "vehicles weeks apart", data: "vehicle_id,t,kmh\na,0,0\na,1,5\nb,9e6,0\nb,9000001,5\n", want: "--where vehicle_id=a"},
	{name: "trips weeks apart", data: "trip,t,kmh\n7,0,0\n7,1,5\n8,9e6,0\n8,9000001,5\n", want: "14 days...--where trip=7"},
	{name: "vehicles by an unknown heading", data: "t,wer,kmh\n" + each("%[1]d,Anna,%[2]g\n%[1]d,Ben,90\n"), want: "--where wer=Anna"},
	{name: "vehicles by no column", data: head + each("%[1]d,%[2]g\n%[1]d,90\n"), want: "several vehicles or signals"},
	{name: "two signals of speed", data: "time,name,value,unit\n" + each("%[1]d,Left speed,50,km/h\n%[1]d,Right speed,%[2]g,km/h\n"), want: `"Right speed"...--where "name=Left speed"`},
	{name: "no signal of speed", data: "time,name,value\n" + each("%[1]d,Coolant,80\n%[1]d,Oil,%[2]g\n"), want: `"Coolant", "Oil"`},
	{name: "value that a shell would run", data: "t,car_id,kmh\n" + each("%[1]d,$(a),%[2]g\n%[1]d,b,90\n"), want: "--where car_id=VALUE"},
	{name: "no such value", data: "t,car_id,kmh\n" + each("%d,a,%g\n"), options: Options{Where: "car_id=b"}, want: `no row has "b"...holds "a"`},
	{name: "cycles over the same times", data: "Time (s),Speed (km/h),Time (s),Speed (km/h)\n" + each("%[1]d,%[2]g,%[1]d,50\n"), want: "--speed-column"},
}

func TestMixedDrives(t *testing.T) { checkRefusals(t, mixedDrives) }

func TestParkedTime(t *testing.T) {
	files := logFiles(t)
	control, _ := mustRead(t, files["parked_between_trips_control.csv"], Options{})
	parked, _ := mustRead(t, files["parked_between_trips.csv"], Options{})
	if !near(parked.Time, control.Time) || !near(parked.Speed, control.Speed) || !slices.Equal(parked.Soaks, []Soak{{240, 14390}}) {
		t.Errorf("got %+v, want %+v with one soak", parked, control)
	}
	if on, _ := mustRead(t, files["parked_between_trips.csv"], Options{Parked: "on"}); on.Duration() != 14880 || on.Soaks != nil {
		t.Errorf("switched on, it lasts %g s with the soaks %v", on.Duration(), on.Soaks)
	}

	// log has half a minute at one speed, a gap of ten minutes, and half a minute at another.
	log := func(before, after int) string {
		text := head
		for i := range 30 {
			text += fmt.Sprintf("%d,%d\n", i, before)
		}
		for i := range 30 {
			text += fmt.Sprintf("%d,%d\n", 629+i, after)
		}
		return text
	}
	if late, reading := mustRead(t, log(0, 36), Options{}); math.Abs(late.Distance()-340) > 1e-6 || len(late.Soaks) != 1 {
		t.Errorf("a receiver that finds its fix late: %g m, %v", late.Distance(), reading.Notes)
	}
	if tunnel, reading := mustRead(t, log(72, 72), Options{}); tunnel.Duration() != 658 {
		t.Errorf("a tunnel: %g s, %v", tunnel.Duration(), reading.Notes)
	}
}

func TestErrorCodeIsLeftOut(t *testing.T) {
	log := head
	for i := range 40 {
		speed := 2 * i
		if i == 0 || i >= 10 && i < 15 {
			speed = 255
		}
		log += fmt.Sprintf("%d,%d\n", i, speed)
	}
	c, reading := mustRead(t, log, Options{})
	if checkNote(t, reading, "line 2 and 5 more: the speed jumps to 255 km/h"); math.Abs(c.Distance()-38*40*kmh) > 1e-6 {
		t.Errorf("got %g m", c.Distance())
	}
	if kept, _ := mustRead(t, log, Options{Smooth: "0"}); math.Round(kept.TopSpeed()/kmh) != 255 {
		t.Errorf("--smooth 0 gives a top speed of %g m/s", kept.TopSpeed())
	}
}

func TestQuantisedSpeedIsReconstructed(t *testing.T) {
	files := logFiles(t)
	clean, _ := mustRead(t, files["clean10hz.csv"], Options{})
	logged, reading := mustRead(t, files["obd10hz.csv"], Options{})
	if off := largestDifference(logged.Speed, reading.Raw.Speed) / kmh; off > 0.5+1e-9 {
		t.Errorf("the speed leaves its step, by %g km/h", off)
	}
	// The sum of all changes in speed is what acceleration costs.
	if raw, repaired := variation(reading.Raw.Speed)/variation(clean.Speed), variation(logged.Speed)/variation(clean.Speed); math.Abs(repaired-1) > 0.03 {
		t.Errorf("the speed varies %g times as much as the clean one, and did %g times", repaired, raw)
	}
	if kept, notes := mustRead(t, files["obd10hz.csv"], Options{Smooth: "0"}); !slices.Equal(kept.Speed, reading.Raw.Speed) || notes.Notes != nil {
		t.Errorf("--smooth 0 changes the speed: %v", notes.Notes)
	}
	smoothed, notes := mustRead(t, files["clean10hz.csv"], Options{Smooth: "10"})
	if checkNote(t, notes, "smoothed over 10 s"); variation(smoothed.Speed) > 0.95*variation(clean.Speed) {
		t.Error("--smooth 10 leaves the speed as lively as it was")
	}
}

func largestDifference(a, b []float64) (largest float64) {
	for i := range a {
		largest = max(largest, math.Abs(a[i]-b[i]))
	}
	return largest
}

// A steady climb, logged in whole feet with a stop on the way, gives back its
// grade and its height.
func TestGradeFromElevation(t *testing.T) {
	const grade = 0.06
	sine := math.Sin(math.Atan(grade))
	log, distance, last := "time,speed (m/s),Altitude (ft)\n", 0.0, 0.0
	for second := range 300 {
		speed := min(math.Max(math.Abs(float64(second-150))-10, 0), 15)
		distance, last = distance+(last+speed)/2*float64(min(second, 1)), speed
		log += fmt.Sprintf("%d,%g,%.0f\n", second, speed, 5000+distance*sine/0.3048)
	}
	c, _, err := readData(t, log, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if low, high := slices.Min(c.Grade), slices.Max(c.Grade); low < grade-0.005 || high > grade+0.005 {
		t.Errorf("the grade is from %g to %g", low, high)
	}
	climb := 0.0
	for i := 1; i < len(c.Time); i++ {
		climb += (c.Speed[i-1] + c.Speed[i]) / 2 * math.Sin(math.Atan(c.Grade[i]))
	}
	if math.Abs(climb-distance*sine) > 0.3 {
		t.Errorf("climbed %g m, want %g", climb, distance*sine)
	}
	checkReadings(t, []reading{
		{name: "jump", data: "t,kmh,alt_m\n0,0,0\n1,4.5,0\n2,18,90\n3,9,90\n", grade: make([]float64, 4), note: "line 4: the elevation jumps by up to 90 m"},
		{name: "cliff", data: "t,kmh,alt_m\n0,0,0\n1,4.5,2\n2,18,4\n3,9,6\n", grade: []float64{0.3, 0.3, 0.3, 0.3}, note: "cut to 30 %"},
		{name: "parked", data: "t,kmh,alt_m\n0,0,0\n1,0,1\n2,0,2\n3,0,1\n", kmh: make([]float64, 4), grade: make([]float64, 4), note: "100 m"},
		{name: "beside a level grade", data: "t,kmh,grade,alt_m\n0,0,0,0\n1,4.5,0,1\n2,18,0,1\n3,9,0,1\n", note: "--elevation-column"},
	})
}
