package scenario

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// changes gives each key settings under which it matters, and last a new value for it.
var changes = map[string]string{
	"preset": "preset=quadratic", "vehicle": "vehicle=prius-1998", "cycle": "cycle=nycc", "controller": "controller=rule",
	"cycle_start_s": "cycle_start_s=170", "cycle_end_s": "cycle_end_s=200",
	"engine_start_C": "engine_start_C=0", "ambient_C": "engine_start_C=20 ambient_C=-20",
	"laps":      "laps=2",
	"soc_start": "soc_start=0.5", "charge_balance": "controller=rule soc_start=0.45 charge_balance=true",

	"climate": "climate=true", "sun_W_m2": "climate=true sun_W_m2=850", "cabin_start_C": "climate=true cabin_start_C=40",
	"battery_start_C": "battery_start_C=-7", "wear_weight": "wear_weight=1e5",

	"mpc.Ts": "Ts=2", "mpc.q1": "q1=100", "mpc.q2": "q2=1", "mpc.r1": "r1=1", "mpc.r2": "r2=1e-4", "mpc.r3": "r3=1e-3", "mpc.s": "s=1",
	"mpc.soc_ref": "soc_ref=0.7", "mpc.fuel_weight": "fuel_weight=2", "mpc.start_weight": "start_weight=20",
	"mpc.charge_weight": "charge_weight=2", "mpc.charge_spread": "charge_spread=2", "mpc.curvature": "curvature=1",
	"mpc.gamma": "gamma=0.1", "mpc.horizon": "horizon=3", "mpc.linearization": "linearization=point",
	"mpc.node_limit": "preset=quadratic controller=miqp plain=true node_limit=1",
	"mpc.plain":      "preset=quadratic gamma=0.01 plain=true",

	"mpc.forecast": "forecast=constant", "mpc.forecast_noise": "forecast=noisy forecast_noise=1", "mpc.forecast_seed": "forecast=noisy forecast_seed=7",

	"corridor.lag_m": "preset=eco lag_m=2", "corridor.lag_s": "lag_s=1", "mpc.comfort_weight": "preset=eco comfort_weight=1",

	"dp.soc_end": "controller=dp dp.soc_end=0.62", "dp.grid": "controller=dp dp.grid=100",
	"mpc.route": "route=true", "min_on_s": "min_on_s=60", "min_off_s": "min_off_s=60",
	"ecms.feedback": "controller=ecms feedback=2", "ecms.patience": "controller=ecms patience=5",
	"rule.start_power": "controller=rule start_power=3", "rule.stop_power": "controller=rule stop_power=0",
	"rule.charge_power": "controller=rule charge_power=5", "rule.min_power": "controller=rule min_power=2",
}

func TestEveryKeyChangesTheRun(t *testing.T) {
	if testing.Short() {
		t.Skip("drives once for each key")
	}
	const base = "cycle_start_s = 160\ncycle_end_s = 340\n[mpc]\nhorizon = 8"
	for _, key := range keyNames() {
		if strings.HasPrefix(key, "cycle_file.") {
			continue // see TestEveryCycleFileKeyChangesTheCycle
		}
		sets := strings.Fields(changes[key])
		if len(sets) == 0 {
			t.Errorf("%s has no test", key)
			continue
		}
		before, err := mustRun(t, base, sets[:len(sets)-1]...).Drive(t.Context(), Hooks{})
		if err != nil {
			t.Fatal(err)
		}
		after, err := mustRun(t, base, sets...).Drive(t.Context(), Hooks{})
		if err != nil {
			t.Fatal(err)
		}
		sameSearch := before.Summary.Solver == nil || after.Summary.Solver == nil ||
			before.Summary.Solver.RootGapMean == after.Summary.Solver.RootGapMean
		if reflect.DeepEqual(before.Trace, after.Trace) && sameSearch {
			t.Errorf("%s changes nothing", changes[key])
		}
	}
}

func TestEveryCycleFileKeyChangesTheCycle(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"bare.csv":    "a,b,c,d,e\n0,1,2,0,0\n1,2,3,1,2\n2,3,4,2,4\n3,4,5,3,6\n",
		"decimal.txt": "time_s\tspeed_kmh\n0\t0\n1,000\t1\n2,000\t2\n",
		"two.csv":     "time_s,car_id,speed_kmh\n0,a,0\n0,b,0\n1,a,3\n1,b,4\n2,a,0\n2,b,1\n",
		"parked.csv":  "time_s,speed_kmh\n0,0\n1,5\n2,0\n1000,0\n1001,5\n1002,0\n",
		"gbk.csv":     "time_s,speed_kmh,\xc6\xc2\xb6\xc8(%)\n0,0,1\n1,5,2\n",
		"speeds.csv":  "speed_kmh\n0\n1\n2\n",
	} {
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	writeWorkbook(t, "book.xlsx")

	const bare = "cycle=bare.csv time_column=1 time_unit=s speed_column=2 speed_unit=m/s "
	const graded, raised = bare + "grade_column=3 grade_unit=percent ", bare + "elevation_column=4 elevation_unit=ft "
	cases := map[string]string{
		"speed_unit": bare + "speed_unit=mph", "speed_column": bare + "speed_column=3",
		"time_unit": bare + "time_unit=min", "time_column": bare + "time_column=e",
		"grade_unit": graded + "grade_unit=degrees", "grade_column": graded + "grade_column=4",
		"elevation_unit": raised + "elevation_unit=m", "elevation_column": raised + "elevation_column=5",
		"sheet":     "cycle=book.xlsx sheet=Sheet1 sheet=fast",
		"decimal":   "cycle=decimal.txt decimal=comma decimal=point",
		"time_step": "cycle=speeds.csv time_step=1 time_step=0.5",
		"encoding":  "cycle=gbk.csv encoding=gbk encoding=windows-1251",
		"where":     `cycle=two.csv where=car_id=a where=["car_id=b"]`,
		"smooth":    "cycle=parked.csv smooth=3",
		"parked":    "cycle=parked.csv parked=on",
	}
	for _, key := range keyNames() {
		name, ok := strings.CutPrefix(key, "cycle_file.")
		if !ok {
			continue
		}
		sets := strings.Fields(cases[name])
		before := mustRun(t, "", sets[:len(sets)-1]...)
		if after := mustRun(t, "", sets...); reflect.DeepEqual(before.trip.Cycle, after.trip.Cycle) {
			t.Errorf("%s changes nothing", cases[name])
		}
	}
}

func writeWorkbook(t *testing.T, path string) {
	book := excelize.NewFile()
	for sheet, speed := range map[string]string{"Sheet1": "1", "fast": "2"} {
		if _, err := book.NewSheet(sheet); err != nil {
			t.Fatal(err)
		}
		for cell, row := range map[string][]string{"A1": {"time_s", "speed_kmh"}, "A2": {"0", "0"}, "A3": {"1", speed}} {
			if err := book.SetSheetRow(sheet, cell, &row); err != nil {
				t.Fatal(err)
			}
		}
	}
	if err := book.SaveAs(path); err != nil {
		t.Fatal(err)
	}
}
