package results

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/plots"
	"github.com/hevsim/hevsim/solver"
)

func drive(t *testing.T, sets ...string) Outcome {
	t.Helper()
	var study scenario.Study
	for _, set := range sets {
		if err := study.Set(set); err != nil {
			t.Fatal(err)
		}
	}
	run, err := study.Run()
	if err != nil {
		t.Fatal(err)
	}
	result, err := run.Drive(t.Context(), scenario.Hooks{})
	if err != nil {
		t.Fatal(err)
	}
	return Outcome{run, result}
}

// saved returns the two files of a run as a script would read them.
func saved(t *testing.T, o Outcome) (summary map[string]json.RawMessage, trace map[string][]float64) {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	folder, err := Open(t.TempDir(), Look{})
	check(err)
	check(folder.SaveRun(o, Summarize(o.Result)))
	data, err := os.ReadFile(folder.Path("summary.json"))
	check(err)
	check(json.Unmarshal(data, &summary))
	check(json.Unmarshal(summary["solver"], &summary))

	data, err = os.ReadFile(folder.Path("trace.csv"))
	check(err)
	rows, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	check(err)
	trace = map[string][]float64{}
	for _, row := range rows[1:] {
		for i, cell := range row {
			x, err := strconv.ParseFloat(cell, 64)
			check(err)
			if cell == "-0" {
				t.Fatalf("%s holds -0", rows[0][i])
			}
			trace[rows[0][i]] = append(trace[rows[0][i]], x)
		}
	}
	return summary, trace
}

func TestSummaryFollowsFromTrace(t *testing.T) {
	const ts = 0.5
	summary, trace := saved(t, drive(t, "preset=quadratic", "controller=miqp", "plain=true", "horizon=6", "Ts=0.5", "cycle_end_s=240"))
	sum := func(column string) (total float64) {
		for _, x := range trace[column] {
			total += x
		}
		return total
	}
	starts, last := 0.0, 0.0
	for _, on := range trace["engine_on"] {
		starts, last = starts+max(0, on-last), on
	}
	throughput := 0.0
	for k, current := range trace["battery_current_A"] {
		throughput += math.Abs(current) * ts / 3600
		if power := trace["battery_power_W"][k]; math.Abs(current*trace["battery_voltage_V"][k]-power) > 1e-3 {
			t.Fatalf("row %d: current times voltage is not the power, %g W", k, power)
		}
	}
	soc, speed, steps := trace["soc"], trace["speed_m_s"], 240/ts
	for name, want := range map[string]float64{
		"duration_s": trace["time_s"][len(soc)-1], "distance_km": (sum("speed_m_s") - (speed[0]+speed[len(soc)-1])/2) * ts / 1000,
		"fuel_g": sum("fuel_g_s") * ts, "engine_starts": starts, "engine_on_s": sum("engine_on") * ts,
		"soc_start": soc[0], "soc_end": soc[len(soc)-1], "soc_min": slices.Min(soc), "soc_max": slices.Max(soc),
		"battery_Wh": sum("battery_power_W") * ts / 3600, "battery_throughput_Ah": throughput,
		"steps": float64(len(soc) - 1), "nodes_mean": sum("nodes") / steps, "nodes_max": slices.Max(trace["nodes"]),
		"root_gap_mean_pct": sum("root_gap_pct") / steps, "root_gap_max_pct": slices.Max(trace["root_gap_pct"]),
	} {
		got, err := strconv.ParseFloat(string(summary[name]), 64)
		if err != nil || want == 0 || math.Abs(got-want) > 1e-6*math.Abs(want) {
			t.Errorf("%s is %s; the trace gives %v", name, summary[name], want)
		}
	}
}

// Scripts are written against these names, so none may ever go.
func TestFixedNamesArePresent(t *testing.T) {
	summary, trace := saved(t, drive(t, "cycle_end_s=5"))
	for name := range strings.FieldsSeq(`distance_km duration_s fuel_g fuel_corrected_g fuel_l_per_100km mpg_us co2_g_per_km
		soc_start soc_end soc_min soc_max engine_starts speed_error_rms_m_s trace_miss_s fallback_steps energy_balance_error
		steps time_mean_s time_max_s nodes_mean nodes_max root_gap_mean_pct root_gap_max_pct`) {
		if summary[name] == nil || !slices.Contains(NumberNames(), name) {
			t.Errorf("%s is missing from summary.json or from the numbers", name)
		}
	}
	for name := range strings.FieldsSeq("time_s speed_ref_m_s speed_m_s soc engine_on engine_speed_rad_s engine_torque_Nm fuel_g_s battery_power_W") {
		if len(trace[name]) != 6 {
			t.Errorf("trace.csv has %d values of %s", len(trace[name]), name)
		}
	}
}

func TestEveryLineOfTheTableShowsAFigure(t *testing.T) {
	outcomes := Outcomes{drive(t, "cycle_end_s=100"), drive(t, "cycle_end_s=100", "controller=dp")}
	rows := Tables(outcomes.Summaries())[0].Rows
	if len(rows) < 25 {
		t.Errorf("%d of %d lines are shown: %q", len(rows), len(mainLines), rows)
	}
	if last := rows[len(rows)-1]; last[1] == absent || last[2] != absent {
		t.Errorf("only the MPC has a step time, but the row is %q", last)
	}
}

func TestWarningsReportFallbacksAndLimits(t *testing.T) {
	o := drive(t, "cycle_end_s=5")
	o.Result.Summary.OverCorrected = false // as so short a run is
	if warnings := (Outcomes{o}).Warnings(); warnings != nil {
		t.Errorf("a clean run has warnings %q", warnings)
	}
	o.Result.Solves[3].Fallback, o.Result.Solves[3].Status = true, solver.Failed
	o.Result.Summary.FallbackSteps, o.Result.Summary.Solver.LimitSteps = 1, 2
	o.Result.Misses = make([]mpc.Miss, listedMisses+3)
	got := strings.Join(Outcomes{o}.Warnings(), "\n")
	for _, want := range []string{"wcg: 1 of 5 steps had no solution", "first at 3 s (failed)", "2 of 5 steps stopped at node_limit", "3 more trace misses"} {
		if !strings.Contains(got, want) {
			t.Errorf("the warnings lack %q:\n%s", want, got)
		}
	}
}

func TestParkedCarHasNoFiguresPerDistance(t *testing.T) {
	outcomes := Outcomes{drive(t, "cycle_end_s=15", "controller=rule")}
	if rows := fmt.Sprint(Tables(outcomes.Summaries())[0].Rows); strings.Contains(rows, "mpg") || !strings.Contains(rows, "Fuel burnt") {
		t.Errorf("the rows are %s", rows)
	}
}

func TestFuelBelowTheOptimumIsExplained(t *testing.T) {
	outcomes := Outcomes{drive(t, "cycle_end_s=100", "controller=rule"), drive(t, "cycle_end_s=100", "controller=dp")}
	outcomes[0].Result.Summary.FuelCorrected = 0.99 * outcomes[1].Result.Summary.FuelCorrected
	if warnings := outcomes.Warnings(); !strings.Contains(fmt.Sprint(warnings), "rule: its fuel is below dp's") {
		t.Errorf("the warnings are %q", warnings)
	}

	// Neither a millimetre nor the last digit of the SOC is the cause.
	run, dp := outcomes[0].Result, outcomes[1].Result
	for cause, off := range map[string]struct{ metres, soc float64 }{
		"lagged behind": {20, 0}, "final SOC, so try": {0.001, 0.02}, "grid is too coarse": {0.001, 0.0001},
	} {
		run.Summary.Distance, run.Summary.SOCEnd = dp.Summary.Distance-off.metres, dp.Summary.SOCEnd-off.soc
		if got := whyBelow(run, dp); !strings.Contains(got, cause) {
			t.Errorf("off by %+v: %s", off, got)
		}
	}
}

func TestTablesSayWhatEachKnewAndHowItSolved(t *testing.T) {
	short := func(controller string) Outcome {
		return drive(t, "cycle_end_s=60", "min_on_s=4", "controller="+controller)
	}
	outcomes := Outcomes{short("miqp"), short("wcg"), short("dp")}
	miqp, wcg := outcomes[0].Result, outcomes[1].Result
	miqp.Knew, miqp.Summary.FuelCorrected, wcg.Summary.FuelCorrected = "trend, route", 20, 19
	wcg.Summary.Solver.IterationsMean, wcg.Summary.Solver.IterationsMax, wcg.Summary.Solver.UnconvergedSteps = 2.5, 8, 3
	got := fmt.Sprint(Tables(outcomes.Summaries())[0], outcomes.Warnings())
	for _, want := range []string{
		"[Knew trend, route ", " whole trip]", "dp (lower bound)", "dp is a lower bound: it drives without least on and off times.",
		"[Iterations, mean - 2.50 -]", "[Unconverged steps - 3 -]", "in 3 of 60 steps the nonlinear plan did not converge",
		"WC-G against MIQP: on average a root gap of", "1.00 g less fuel (-5.00 %)", "no gain of either",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is missing from %s", want, got)
		}
	}
}

func TestReportOpensWithTheOverviewAndAFewFigures(t *testing.T) {
	o := drive(t, "cycle_end_s=60", "controller=rule")
	page := Outcomes{o}.Page(nil, plots.Run(o.Result))
	if rows, first := len(page.Headline.Rows), page.Opening()[0].Name; rows < 3 || rows > 7 || first != "overview" {
		t.Errorf("the report opens with %d rows and the plot %s", rows, first)
	}
}

func TestPlotNamesAreKnownInAdvance(t *testing.T) {
	r := drive(t, "cycle_end_s=30", "preset=eco").Result
	check := func(figures []plots.Figure, want []string) {
		var got []string
		for _, f := range figures {
			got = append(got, f.Name)
		}
		if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
			t.Errorf("the plots are %q, want %q", got, want)
		}
	}
	check(plots.Run(r), runPlots)
	check(plots.Compare([]*mpc.Result{r, r}), comparisonPlots)
}

func TestFixedHasNoNegativeZero(t *testing.T) {
	if got := Fixed(-0.004, 2) + " " + Fixed(-0.006, 2) + " " + Fixed(-10, 0); got != "0.00 -0.01 -10" {
		t.Errorf("got %s", got)
	}
}

func TestOnlyADriftIsCalledNoGain(t *testing.T) {
	summaries := Outcomes{drive(t, "cycle_end_s=40", "controller=miqp"), drive(t, "cycle_end_s=40")}.Summaries()
	calledNoGain := func() bool { return strings.Contains(fmt.Sprint(remarks(summaries)), "no gain of either") }
	summaries[0].FuelCorrected = summaries[1].FuelCorrected
	if calledNoGain() {
		t.Error("the same fuel is called a drift")
	}
	summaries[0].FuelCorrected, summaries[0].Solver.LimitSteps = 1.05*summaries[1].FuelCorrected, 1
	if calledNoGain() {
		t.Error("what a node limit cost is called a drift")
	}
}
