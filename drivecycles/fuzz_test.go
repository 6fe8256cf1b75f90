package drivecycles

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/internal/table/matfile/mattest"
)

// Whatever the bytes, reading gives a valid cycle or an error of its own, which
// means that no flaw is left for the final check to find.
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
		s, err := Options{SpeedUnit: unit, SpeedColumn: column}.parse()
		if err != nil {
			return
		}
		if c, _, err := read(bytes.Clone(data), s); c != nil && (err != nil || c.Duration() > maxDuration) {
			t.Fatalf("read %+v: %v", c, err)
		}
	})
}

// A random cycle, written in a random mix of ordinary forms, reads back the same.
func TestRandomForms(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	for range 1000 {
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
		var numbers, stamps strings.Builder
		numbers.WriteString("Time [s],Engine speed [rpm],Vehicle speed [km/h],Altitude [m]\n")
		stamps.WriteString("Zeit;Geschwindigkeit (km/h)\n")
		sheet := worksheet{rows: [][]any{{"Time [s]", "Speed [km/h]"}}}
		values := make([]float64, 2*n)
		for i := range n {
			time, speed := float64(i)/10, 50+40*math.Sin(float64(i)/300)
			fmt.Fprintf(&numbers, "%.1f,%d,%.2f,%.1f\n", time, 1500+i%100, speed, 200+speed)
			fmt.Fprintf(&stamps, "01.02.2024 %02d:%02d:%02d,%d;%.0f,5\n", i/36000, i/600%60, i/10%60, i%10, speed)
			sheet.rows = append(sheet.rows, []any{time, speed})
			values[i], values[n+i] = time, speed
		}
		m := mattest.Little
		for _, file := range [][2]string{
			{"text", numbers.String()},
			{"stamps", stamps.String()},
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
