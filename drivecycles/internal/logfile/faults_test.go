package logfile

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// The files of testdata/faults are invented, each after a kind of real log that is easily misread.
func TestMisleadingLogs(t *testing.T) {
	for name, c := range map[string]struct {
		options     Options
		seconds, km float64 // 0 if it is refused
		said        string  // in a note or the error
	}{
		"dropout-clean.gpx":    {seconds: 120, km: 2.2},
		"dropout.gpx":          {seconds: 120, km: 2.2, said: "line 43 and 2 more: the speed drops to 0"},
		"extension-kmh.gpx":    {seconds: 119, km: 1.335, said: "so it is read in km/h"},
		"extension-zero.gpx":   {seconds: 119, km: 1.335, said: "so it is not used"},
		"extension-time.gpx":   {seconds: 119, km: 1.335, said: "from the positions"},
		"clock-step.csv":       {seconds: 120, km: 2.2, said: "line 82: the clock steps back, by up to 0.3 s"},
		"accessory-column.csv": {seconds: 600, km: 8.194, said: `"accessory_power_W") would move the fuel`},
		"weeks-apart.gpx":      {seconds: 244, km: 4.4, said: "parked"},
		"sumo-second-day.xml":  {seconds: 119, km: 1.335},
		"padded.gz":            {seconds: 119, km: 1.335},
		"bzip2.zip":            {seconds: 119, km: 1.335},
		"time-name.csv":        {seconds: 120, km: 2.2},
		"blocks.csv":           {seconds: 120, km: 2.2, options: Options{SpeedColumn: "speedMPH", TimeStep: "1"}},
		"scanner-uk.csv":       {seconds: 120, km: 2.2},
		"records.json":         {said: "this is JSON, which hevsim does not read; convert it to CSV"},
		"plain.parquet":        {said: "this is a Parquet file, which hevsim does not read; convert it to CSV"},
	} {
		got, reading, err := ReadFile("testdata/faults/log-"+name, c.options)
		said := fmt.Sprint(reading.Notes, err)
		if !strings.Contains(said, c.said) || (err != nil) != (c.seconds == 0) {
			t.Errorf("%s: got %s, want %s", name, said, c.said)
		} else if err == nil && (math.Abs(got.Duration()-c.seconds) > 0.2 || math.Abs(got.Distance()/1000/c.km-1) > 0.003) {
			t.Errorf("%s: got %g s and %g m", name, got.Duration(), got.Distance())
		}
	}
}

func TestOtherFormatsAreNamed(t *testing.T) {
	checkRefusals(t, []refusal{
		{name: "MDF4", data: "MDF     4.10    amdf8.0\x00\x00\x00\x00\x9a\x01##HD", want: "MDF4...CSV"},
		{name: "FIT", data: "\x0e\x10\xd9\x07\x20\x00\x00\x00.FIT\x91\x33\x40\x00\x00", want: "FIT...CSV"},
		{name: "FIT, packed", data: gzipped(t, "\x0c\x10\xd9\x07\x20\x00\x00\x00.FIT\x40\x00\x00\x01"), want: "FIT...CSV"},
		{name: "BLF", data: "LOGG\x90\x00\x00\x00\x05\x00", want: "Vector BLF log...CSV"},
		{name: "xz", data: "\xfd7zXZ\x00\x00\x04\xe6\xd6", want: "an xz archive...unpack"},
		{name: "JSON lines", data: each("{\"t\": %d, \"kmh\": %g}\n"), want: "JSON...lines=True"},
		{name: "script", data: "% a cycle\nt = [0 1 2 3];\nv = [0 4.5 18 9];\n", want: "MATLAB script...save"},
	})
}

// wavy writes 100 s of a drive that never stops, each line by a function of the time and the speed in m/s.
func wavy(header string, line func(second int, speed float64) string) string {
	for i := range 100 {
		header += line(i, 9+3*math.Sin(float64(i)/7)) + "\n"
	}
	return header
}

func TestLoadsInALogAreNamed(t *testing.T) {
	for _, column := range []string{"AC Power (W)", "A/C load", "pto_power_kW", "aux_kW", "payload_kg"} {
		log := wavy("time_s,speed_mps,"+column+"\n", func(i int, v float64) string { return fmt.Sprintf("%d,%g,3", i, v) })
		_, reading := mustRead(t, log, Options{})
		checkNote(t, reading, column+`") would move the fuel`)
	}
}

func TestDropoutsAreBridgedAndStopsAreNot(t *testing.T) {
	log := func(zeros ...int) string {
		return wavy("time_s,speed_mps\n", func(i int, v float64) string {
			return fmt.Sprintf("%d,%g", i, v*float64(count(!slices.Contains(zeros, i))))
		})
	}
	clean, _ := mustRead(t, log(), Options{})
	for _, zeros := range [][]int{{33}, {20, 21}, {8, 9, 10, 11, 12, 13, 14}} {
		got, reading := mustRead(t, log(zeros...), Options{})
		if off := largestDifference(got.Speed, clean.Speed); off > 0.6 || reading.Raw.Speed[zeros[0]] != 0 {
			t.Errorf("zeros at %v: the speed is off by %g m/s", zeros, off)
		}
	}
	for data, o := range map[string]Options{log(33): {Smooth: "0"}, head + "0,100\n5,0\n10,100\n": {}} {
		if got, _ := mustRead(t, data, o); !slices.Contains(got.Speed, 0) {
			t.Errorf("%q does not stop", data)
		}
	}
}

func TestSparseDropoutsAreToldByThePositions(t *testing.T) {
	for step, want := range map[float64]float64{50: 10, 25: 0} { // m driven in each 5 s around the zero, and m/s there
		north := 0.0
		log := wavy("time_s,speed_mps,lat,lon\n", func(i int, _ float64) string {
			north += cmp.Or(step*float64(count(i == 40 || i == 41)), 50) / 110_574
			return fmt.Sprintf("%d,%d,%.8f,0", 5*i, 10*count(i != 40), north)
		})
		if got, _ := mustRead(t, log, Options{}); got.Speed[40] != want {
			t.Errorf("with steps of %g m: got %g m/s", step, got.Speed[40])
		}
	}
}

func TestASpeedThatThePositionsBelieIsNoted(t *testing.T) {
	north := 0.0
	log := wavy("time_s,speed_kmh,lat,lon\n", func(i int, v float64) string {
		north += v / 110_574
		return fmt.Sprintf("%d,%g,%.8f,0", i, v/mph, north)
	})
	_, reading := mustRead(t, log, Options{})
	checkNote(t, reading, "0.62 times the distance of the positions; if it is in mph, give --speed-unit mph")
}

// GPSBabel, which the refusal of a FIT file advises, writes such a table.
func TestThePositionsGiveASpeedItsUnit(t *testing.T) {
	log := func(size float64) string {
		north := 0.0
		return wavy("time_s,Speed,Latitude,Longitude\n", func(i int, v float64) string {
			north += v / 110_574
			return fmt.Sprintf("%d,%g,%.8f,0", i, v/size, north)
		})
	}
	for _, unit := range []string{"m/s", "km/h", "mph", "knots"} {
		got, reading := mustRead(t, log(unitSizes[unit]), Options{})
		checkNote(t, reading, "so it is read in "+unit)
		if math.Abs(got.Speed[0]-9) > 1e-9 {
			t.Errorf("in %s: the first speed is %g m/s", unit, got.Speed[0])
		}
	}
	checkRefusals(t, []refusal{{name: "no usual unit", data: log(0.1), want: "give --speed-unit"}})
}

func TestAClockThatIsSetFarBackIsNoFleet(t *testing.T) {
	log := wavy("time_s,speed_mps,rpm\n", func(i int, v float64) string {
		return fmt.Sprintf("%d,%g,%d", 3600*count(i < 50)+i, v, 900+i/2)
	})
	checkRefusals(t, []refusal{{data: log, want: "line 52...time runs backwards"}})
}

func TestTooLongALogIsOfferedOnlyWhatHelps(t *testing.T) {
	_, _, err := ReadFile("testdata/faults/log-weeks-apart.gpx", Options{Parked: "on"})
	if !regexp.MustCompile(`line 34: .* 14 days; check the cell, or split the file there$`).MatchString(fmt.Sprint(err)) {
		t.Error(err)
	}
}
