package suggest

import (
	"strings"
	"testing"

	"github.com/hevsim/hevsim/internal/fault"
)

func TestNearest(t *testing.T) {
	choices := []string{"cycle", "mpc.gamma", "mpc.horizon", "mpc.Ts", "mass_kg", "wltc3b", "us06", "udds"}
	for typed, want := range map[string]string{
		"cylce": "cycle", "gama": "mpc.gamma", "mpc.horizont": "mpc.horizon", "ts": "mpc.Ts",
		"mass": "mass_kg", "WLTP": "wltc3b", "uso6": "us06", strings.Repeat("d", 1e6): "udds",
	} {
		if got := Nearest(typed, choices); got != want {
			t.Errorf("%.20s: got %s, want %s", typed, got, want)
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
