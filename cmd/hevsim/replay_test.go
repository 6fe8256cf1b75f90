package main

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"
)

// The cases drive the plant into its limits, where it could fail to repeat a step from its rounded trace.
func TestReplayGivesTheFuelOfItsRun(t *testing.T) {
	t.Parallel()
	cases := []string{
		"--cycle us06 --set cycle_end_s=150 --set r1=1",
		"--cycle us06 --controller rule --set mass_kg=4000 --set soc_start=0.41",
		"--cycle us06 --controller ecms --vehicle prius-1998 --set Ts=0.3",
		"--cycle ftp75 --controller rule --set engine_start_C=-7 --set engine.inertia_kg_m2=0.2 --set max_speed_rate_rad_s2=100",
		"--cycle us06 --set cycle_end_s=100 --set Ts=0.25 --set engine.inertia_kg_m2=0.2 --set start_energy_J=2000",
	}
	if testing.Short() {
		cases = cases[:1]
	}
	for _, flags := range cases {
		dir := t.TempDir()
		run := func(more ...string) (s struct {
			Fuel float64 `json:"fuel_g"`
			SOC  float64 `json:"soc_end"`
		}) {
			if err := json.Unmarshal(printedIn(t, dir, slices.Concat([]string{"run", "--json", "--no-plots"}, strings.Fields(flags), more)...), &s); err != nil {
				t.Fatal(err)
			}
			return s
		}
		want, got := run("--out", "first"), run("--controller", "first/trace.csv")
		if !(math.Abs(got.Fuel/want.Fuel-1) < 1e-6 && math.Abs(got.SOC-want.SOC) < 1e-6) {
			t.Errorf("%s: the replay gives %+v, and the run %+v", flags, got, want)
		}
	}
}
