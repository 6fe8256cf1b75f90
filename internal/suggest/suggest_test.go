package suggest

import (
	"strings"
	"testing"

	"github.com/hevsim/hevsim/internal/fault"
)

func TestNearest(t *testing.T) {
	choices := []string{"cycle", "gamma", "horizon", "mass_kg", "wltc3b", "us06", "udds", "soc"}
	for typed, want := range map[string]string{
		"cylce": "cycle", "gama": "gamma", "horizon_steps": "horizon", "mass": "mass_kg", "WLTP": "wltc3b",
		"uso6": "us06", "artemis": "", "associate": "", "": "", strings.Repeat("d", 1e6): "",
	} {
		if got := Nearest(typed, choices); got != want {
			t.Errorf("%.20s: got %q, want %q", typed, got, want)
		}
	}
}

func TestNearestKey(t *testing.T) {
	keys := strings.Fields(`cycle mpc.Ts mpc.horizon mpc.curvature car.engine.scale car.battery.scale
		car.battery.capacity_Ah car.gears.efficiency car.fuel.density_kg_m3 car.generator.loss_W`)
	for typed, want := range map[string]string{
		"ts": "mpc.Ts", "mcp.horizont": "mpc.horizon", "mpc.cycle": "cycle", "batery.scale": "car.battery.scale",
		"battery.scal": "car.battery.scale", "car.capacity": "car.battery.capacity_Ah",
		"battery.energy_kWh": "", "engine.peak_efficiency": "", "gears.architecture": "", "architecture": "", "hvac_W": "",
	} {
		if got := NearestKey(typed, keys); got != want {
			t.Errorf("%s: got %q, want %q", typed, got, want)
		}
	}
}

func TestMatch(t *testing.T) {
	choices := []string{"miqp", "wcg"}
	if got, err := Match("controller", " WCG", choices); got != "wcg" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	if got, _ := Match("variable", "v", []string{"V", "v"}); got != "v" {
		t.Errorf("got %q, not the exact match", got)
	}
	_, err := Match("controller", "mipq", choices)
	if want := `unknown controller "mipq"; did you mean "miqp"? (choices: miqp, wcg)`; !fault.Is(err) || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}
