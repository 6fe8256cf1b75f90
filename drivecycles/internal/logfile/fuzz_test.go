package logfile

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/internal/table/matfile/mattest"
)

// checkAny holds for any bytes: reading gives an error, or a cycle within the limits.
func checkAny(t *testing.T, data []byte, o Options) {
	s, err := o.parse()
	if err != nil {
		return
	}
	c, _, err := read(bytes.Clone(data), s)
	if err != nil {
		return
	}
	valid := len(c.Time) > 1 && len(c.Speed) == len(c.Time) && c.Time[0] == 0 && c.Duration() <= MaxDuration
	for i, v := range c.Speed {
		valid = valid && v >= 0 && v <= MaxSpeed && math.Abs(at(c.Grade, i)) <= MaxGrade
		valid = valid && (i == 0 || c.Time[i] > c.Time[i-1])
	}
	for _, soak := range c.Soaks {
		valid = valid && soak.Duration > 0 && soak.Time >= 0 && soak.Time <= c.Duration()
	}
	if !valid {
		t.Fatalf("read %+v", c)
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range slices.Concat(forms, layouts, times) {
		f.Add([]byte(c.data), c.options.SpeedUnit, c.options.SpeedColumn)
	}
	for _, c := range refusals {
		f.Add([]byte(c.data), c.options.SpeedUnit, c.options.SpeedColumn)
	}
	m := mattest.Little
	f.Add(m.File(m.Matrix("cyc_mph", 2, 2, 0, 1, 0, 5), m.Matrix("cyc_grade", 2, 2, 0, 1, 0, 0.1)), "", "")
	f.Add([]byte(workbook(f, plainSheet)), "", "")
	f.Fuzz(func(t *testing.T, data []byte, unit, column string) {
		checkAny(t, data, Options{SpeedUnit: unit, SpeedColumn: column})
	})
}

// FuzzLogs starts from VBO and MATLAB files, signals, vehicles, blocks and code pages.
func FuzzLogs(f *testing.F) {
	for _, c := range loggers {
		f.Add([]byte(c.data), c.options.Where, c.options.Encoding)
	}
	for _, c := range mixedDrives {
		f.Add([]byte(c.data), c.options.Where, "")
	}
	for _, data := range logFiles(f) {
		if len(data) < 2000 {
			f.Add([]byte(data), "", "")
		}
	}
	faults, _ := filepath.Glob("testdata/faults/*")
	for _, path := range faults {
		data, _ := os.ReadFile(path)
		f.Add(data[:min(len(data), 3000)], "", "")
	}
	f.Fuzz(func(t *testing.T, data []byte, where, encoding string) {
		checkAny(t, data, Options{Where: where, Encoding: encoding})
	})
}

func FuzzXML(f *testing.F) {
	for _, c := range xmlLogs {
		f.Add([]byte(c.data), c.options.Where)
	}
	f.Add([]byte(gpx(each(`<trkpt lat="48.000%[1]d" lon="11"><ele>%[2]g</ele><time>2024-05-01T10:00:0%[1]dZ</time></trkpt>`))), "")
	f.Fuzz(func(t *testing.T, data []byte, where string) { checkAny(t, data, Options{Where: where}) })
}

// FuzzArchives also packs the bytes, since few changes leave an archive's checksums right.
func FuzzArchives(f *testing.F) {
	for _, data := range []string{head + commaRows, gpx(gpxPoints), gzipped(f, head+commaRows), zipped(f, "a.csv", head+commaRows, "b", "c")} {
		f.Add(data, "a.csv")
	}
	f.Fuzz(func(t *testing.T, data, name string) {
		checkAny(t, []byte(data), Options{})
		checkAny(t, []byte(gzipped(t, data)), Options{})
		checkAny(t, []byte(zipped(t, fmt.Sprintf("%.100s.", name), data)), Options{})
	})
}

func FuzzFormulas(f *testing.F) {
	for _, formula := range []string{"C%d*3.6", "IF(A%d=0,0,MAX(B2,Sheet1!$C$3)^2)", "ROUND(B%d+1,2)"} {
		f.Add(formula)
	}
	f.Fuzz(func(t *testing.T, formula string) { checkAny(t, []byte(withFormulas(t, formula)), Options{}) })
}

// FuzzRepairs makes a well-formed log of any bytes, so that it reaches the repairs.
func FuzzRepairs(f *testing.F) {
	noise := make([]byte, 300)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise) // which never fails
	f.Add(noise, false, "")
	f.Add(bytes.Repeat([]byte{100, 130, 120, 100, 128, 140, 100, 127, 128}, 30), true, "2")
	f.Fuzz(func(t *testing.T, data []byte, positions bool, smooth string) {
		var log strings.Builder
		log.WriteString(map[bool]string{false: "time_s,speed_kmh,a,b,altitude_m\n", true: "time_s,c,lat,lon,altitude_m\n"}[positions])
		time, speed, latitude, height := 0.0, 0, 0.0, 0
		for ; len(data) >= 3; data = data[3:] {
			step := math.Floor(math.Pow(10, float64(data[0])/32)-1) / 1000 // 0 s to a day
			time, speed, height = time+step, min(max(speed+(int(data[1])-128)/2, 0), 300), height+int(data[2])-128
			latitude += float64(speed) * kmh * min(step, 10) / 111e3
			fmt.Fprintf(&log, "%.3f,%d,%.6f,11,%d\n", time, speed, latitude, height)
		}
		checkAny(t, []byte(log.String()), Options{Smooth: smooth})
	})
}

// A random cycle, written in a random mix of ordinary forms, reads back the same.
func TestRandomForms(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	files := 1000
	if testing.Short() {
		files = 100
	}
	for range files {
		delimiter := pick(",", ", ", ";", "; ", "\t", " \t", " ", "   ", "|")
		mark, quote := pick(".", ","), pick("", "", `"`)
		if mark == "," && delimiter[0] == ',' || delimiter == " " {
			quote = `"`
		}
		order := rng.Perm(2 + rng.IntN(3))
		line := func(cells ...string) string {
			var ordered []string
			for _, i := range order {
				ordered = append(ordered, quote+strings.ReplaceAll(cells[i], ".", mark)+quote)
			}
			return strings.Join(ordered, delimiter) + pick("\n", "\r\n", "\n\n")
		}
		data := pick("", "Run 7 of 12\n", "Date: 2024-05-01\nMass"+delimiter+"1500\n\n", "# Vehicle speed against time\n")
		if rng.IntN(2) == 0 {
			data += line(pick("Time", "ZEIT", "t"), pick("Speed", "v", "Vitesse"), "EngineSpeed", "SOC") + line("s", "km/h", "rpm", "%")
		} else {
			data += line(pick("time_s", "Time (s)", "Elapsed time [s]"), pick("speed_kmh", "Vehicle speed (km/h)", "KPH"), "Engine speed (rpm)", "gear")
		}
		want := reading{kmh: []float64{}}
		step, format := float64(1+rng.IntN(4))/2, pick("%g", "%.2f", "%.3f", "%.6e")
		for i := range 2 + rng.IntN(30) {
			time, speed := float64(i)*step, 90+float64(rng.IntN(80))/4
			want.time, want.kmh = append(want.time, time), append(want.kmh, speed)
			data += line(fmt.Sprintf(format, time), fmt.Sprintf(format, speed), fmt.Sprint(800+rng.IntN(3000)), "3")
		}
		if want.data = data; !t.Run("", want.check) {
			t.Fatalf("in the file %q", data)
		}
	}
}

// Reading must take time in proportion to the rows. A usual log is an hour at 10 Hz.
func BenchmarkRead(b *testing.B) {
	for _, n := range []int{36_000, 360_000} {
		var numbers, stamps, signals, track, vbo strings.Builder
		signals.WriteString("SECONDS;PID;VALUE;UNITS\n")
		vbo.WriteString("\n[header]\ntime\nvelocity kmh\n[data]\n")
		numbers.WriteString("Time [s],Engine speed [rpm],Vehicle speed [km/h],Altitude [m]\n")
		stamps.WriteString("Zeit;Geschwindigkeit (km/h)\n")
		sheet := worksheet{rows: [][]any{{"Time [s]", "Speed [km/h]"}}}
		values := make([]float64, 2*n)
		for i := range n {
			time, speed := float64(i)/10, 50+40*math.Sin(float64(i)/300)
			fmt.Fprintf(&numbers, "%.1f,%d,%.2f,%.1f\n", time, 1500+i%100, speed, 200+speed)
			fmt.Fprintf(&stamps, "01.02.2024 %02d:%02d:%02d,%d;%.0f,5\n", i/36000, i/600%60, i/10%60, i%10, speed)
			fmt.Fprintf(&signals, "%.1f;Vehicle speed;%.0f;km/h\n%.1[1]f;Altitude;%[3]d;m\n%.1[1]f;Engine RPM;900;rpm\n", time, speed, 200+i*i%7)
			fmt.Fprintf(&track, `<trkpt lat="%.7f" lon="11"><time>2024-02-01T%02d:%02d:%02d.%dZ</time></trkpt>`, float64(i)/1e5, i/36000, i/600%60, i/10%60, i%10)
			fmt.Fprintf(&vbo, "%02d%02d%02d.%d %.3f\n", i/36000, i/600%60, i/10%60, i%10, speed)
			sheet.rows = append(sheet.rows, []any{time, speed})
			values[i], values[n+i] = time, speed
		}
		m := mattest.Little
		for _, file := range [][2]string{
			{"text", numbers.String()},
			{"stamps", stamps.String()},
			{"signals", signals.String()},
			{"gzip", gzipped(b, numbers.String())},
			{"gpx", gpx(track.String())},
			{"vbo", vbo.String()},
			{"xlsx", workbook(b, sheet)},
			{"mat", string(m.File(m.Compressed(m.Matrix("cyc_kmh", uint32(n), 2, values...))))},
		} {
			b.Run(fmt.Sprintf("%s/%d", file[0], n), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if _, _, err := read([]byte(file[1]), settings{}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
