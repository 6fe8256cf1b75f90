package plots

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/baseline"
	"github.com/hevsim/hevsim/plots/internal/chart"
	"github.com/hevsim/hevsim/vehicle"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// drive runs a baseline, which is quick, and makes up a solver's records for it.
func drive(cycle *drivecycles.Cycle, name string) *mpc.Result {
	trip := must(mpc.NewTrip(must(vehicle.Builtin("prius-2010")), cycle, 1))
	r := must(mpc.Run(context.Background(), trip, must(baseline.NewRule(baseline.DefaultRule())), mpc.RunOptions{}))
	r.Controller = name
	for _, s := range r.Trace[1:] {
		r.Solves = append(r.Solves, mpc.Solve{
			Nodes: 1 + int(s.Speed*s.Speed), RootGap: s.Speed / 100, Time: time.Duration(s.Speed * 1e5),
		})
	}
	return r
}

func udds() *drivecycles.Cycle { return must(drivecycles.Builtin("udds")) }

func TestRunHasEveryFigureWithUnits(t *testing.T) {
	r := drive(udds(), "wcg")
	figures := Run(r)
	if got, want := names(figures), "speed soc fuel power engine-map audit solver engine battery overview"; got != want {
		t.Fatalf("got %s, want %s", got, want)
	}
	checkDrawn(t, figures)
	wantTexts(t, named(t, figures, "speed"), "Speed: "+r.Trip.Vehicle.Name()+" on udds, WC-G", "Speed (km/h)", "Time (s)", "Reference speed")
	wantTexts(t, named(t, figures, "engine-map"), "Engine speed (rpm)", "Engine torque (Nm)", "Efficiency (%)")
	wantTexts(t, named(t, figures, "audit"), "Energy (kJ)", fmt.Sprintf("%.0f (100.0 %%)", r.Audit.Fuel/1000))

	r.Solves = nil
	if got := names(Run(r)); strings.Contains(got, "solver") {
		t.Errorf("a run without a solver has the figures %s", got)
	}
}

func TestCurvesAgreeWithTheSummary(t *testing.T) {
	r := drive(udds(), "rule")
	fuel := runs{r}.fuelPanel().Layers[0].(chart.Lines)[0].Y
	if got := fuel[len(fuel)-1]; math.Abs(got-r.Summary.Fuel) > 1e-6 {
		t.Errorf("the fuel curve ends at %g g, but the run burnt %g", got, r.Summary.Fuel)
	}
	for panel, want := range map[int]float64{2: r.Summary.ThroughputAh, 3: r.Summary.RegeneratedWh} {
		p := runs{r}.battery().chart.Panels[panel]
		if y := p.Layers[0].(chart.Lines)[0].Y; math.Abs(y[len(y)-1]-want) > 1e-6 {
			t.Errorf("%s ends at %g, want %g", p.Y.Label, y[len(y)-1], want)
		}
	}
	spells, on := engineSpells(r, 0), 0.0
	for _, s := range spells {
		on += s.To - s.From
	}
	if len(spells) != r.Summary.EngineStarts || on != r.Summary.EngineTime {
		t.Errorf("%d bars over %g s, but %d starts and %g s", len(spells), on, r.Summary.EngineStarts, r.Summary.EngineTime)
	}
}

func TestCompare(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for the short run")
	}
	if figures := Compare(nil); figures != nil {
		t.Errorf("no results give the figures %s", names(figures))
	}
	optimum := drive(udds(), "dp")
	optimum.Solves = nil
	figures := Compare([]*mpc.Result{drive(udds(), "miqp"), optimum, drive(udds(), "wcg")})
	checkDrawn(t, figures)
	wantTexts(t, named(t, figures, "compare"), "MIQP", "WC-G", "DP", "Root gap (%)", "Nodes", "Solve time (ms)")
	if slices.Contains(texts(t, named(t, figures, "solver")), "DP") {
		t.Error("the solver's figure lists a controller that has none")
	}
}

func TestFiguresShowWhatOnlySomeRunsHave(t *testing.T) {
	cycle := must(udds().Slice(0, 100))
	plain, full := drive(cycle, "dp"), drive(cycle, "wcg")
	plain.LeftOut, plain.Solves = []string{"the engine's inertia"}, nil
	full.Plan = []mpc.Waypoint{{Time: 0, SOC: 0.6}, {Time: 100, SOC: 0.5}}
	full.Trace[0].EngineCelsius, full.Solves[3].Iterations, full.Audit.EngineInertia = 23, 4, 7000

	full.Trace[5].Gear = 2

	with, without := Compare([]*mpc.Result{plain, full}), Run(drive(cycle, "wcg"))
	wantTexts(t, named(t, with, "compare"), "DP (lower bound)", planKey.Name)
	for name, text := range map[string]string{"soc": planKey.Name, "engine": "Engine (°C)", "solver": "Iterations", "audit": "engine inertia", "compare": "Gear"} {
		wantTexts(t, named(t, with, name), text)
		if slices.Contains(texts(t, named(t, without, strings.Replace(name, "compare", "overview", 1))), text) {
			t.Errorf("%s of a plain run has %q", name, text)
		}
	}
}

func labels(f Figure) (labels []string) {
	for _, p := range f.chart.Panels {
		labels = append(labels, p.Y.Label)
	}
	return labels
}

func TestFormulationsAreComparedInWhatDiffers(t *testing.T) {
	cycle := must(udds().Slice(0, 100))
	both := []*mpc.Result{drive(cycle, "miqp"), drive(cycle, "wcg")}
	want := []string{"Root gap (%)", "Nodes", "Solve time (ms)", "Steps within that time (%)"}
	if got := labels(Compare(both)[0]); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	both[1].Trace[50].SOC += 0.01
	if got := labels(Compare(both)[0]); !slices.Equal(got[:3], want[:3]) || !slices.Contains(got, "SOC (%)") {
		t.Errorf("drives that differ get %q", got)
	}
	if got := labels(Overview(both, "soc", "absent", "speed-error")); fmt.Sprint(got) != "[SOC (%) Error (km/h)]" {
		t.Errorf("the chosen panels are %q", got)
	}
}

func TestNothingIsDrawnThatShowsNothing(t *testing.T) {
	r := drive(&drivecycles.Cycle{Time: []float64{0, 20}, Speed: []float64{0, 2}}, "rule") // on the battery alone
	r.Solves = nil
	figures := Run(r)
	if got, want := names(figures), "speed soc power audit battery overview"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	wantTexts(t, named(t, figures, "speed"), "Throughout, Error (km/h) is 0.")
}

func TestHardRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("draws many figures")
	}
	parked := &drivecycles.Cycle{Name: "parked", Time: []float64{0, 60}, Speed: []float64{0, 0}}
	oneStep := &drivecycles.Cycle{Name: "one step", Time: []float64{0, 1}, Speed: []float64{0, 30}}
	descent := &drivecycles.Cycle{Name: "市街地 Überland \x00<b>", Time: []float64{0, 600}, Speed: []float64{20, 20}, Grade: []float64{-0.08, -0.08}}
	var twelve []*mpc.Result
	for i := range 12 {
		twelve = append(twelve, drive(must(udds().Slice(0, 200)), fmt.Sprint(strings.Repeat("a long name ", 3*i), i)))
	}
	for name, figures := range map[string][]Figure{
		"parked":  Run(drive(parked, "wcg")),
		"step":    Run(drive(oneStep, "wcg")),
		"descent": Run(drive(descent, "wcg")),
		"twelve":  Compare(twelve),
	} {
		t.Run(name, func(t *testing.T) { checkDrawn(t, figures) })
	}
}

func BenchmarkCompare(b *testing.B) {
	figures := Compare([]*mpc.Result{drive(udds(), "miqp"), drive(udds(), "wcg")})
	for _, format := range []Format{PNG, SVG, PDF} {
		b.Run(string(format), func(b *testing.B) {
			for b.Loop() {
				for _, f := range figures {
					if err := f.Write(io.Discard, format); err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}

func BenchmarkTenHours(b *testing.B) {
	lap, long := udds(), &drivecycles.Cycle{Name: "ten hours"}
	for k := range 36_000 {
		long.Time, long.Speed = append(long.Time, float64(k)), append(long.Speed, lap.Speed[k%len(lap.Speed)])
	}
	figures := Compare([]*mpc.Result{drive(long, "miqp"), drive(long, "wcg")})
	for b.Loop() {
		for _, f := range figures {
			render(b, f, PNG)
		}
	}
}
