package cuts_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/solver"
)

// An unstable state needs a costly control now and then. Each formulation bounds
// the same optimum, the stronger ones more closely.
func Example() {
	state := solver.State{Q: [][]float64{{2}}, Lower: []float64{0.1}, Upper: []float64{10}}
	period := solver.Period{
		A: [][]float64{{2}}, B: [][]float64{{0.6}}, C: [][]float64{{0.5}},
		R: [][]float64{{0.01}}, S: []float64{1}, G: [][]float64{{-2.3}}, H: [][]float64{{2.3}},
	}
	p := &solver.Problem{States: []solver.State{state}}
	for range 10 {
		p.Periods, p.States = append(p.Periods, period), append(p.States, state)
	}
	for _, f := range []solver.Formulation{cuts.MIQP, cuts.WCG, cuts.WCNL, cuts.SPP} {
		r, err := solver.Solve(context.Background(), p, solver.Options{Formulation: f, Plain: true})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%-4s root bound %.2f, optimum %.2f\n", f, r.RootBound, r.Objective)
	}
	// Output:
	// miqp root bound 1.31, optimum 4.46
	// wcg  root bound 2.65, optimum 4.46
	// wcnl root bound 2.65, optimum 4.46
	// spp  root bound 4.42, optimum 4.46
}

func TestParse(t *testing.T) {
	for _, name := range cuts.Names() {
		if f, err := cuts.Parse(strings.ToUpper(name)); err != nil || f.String() != name {
			t.Errorf("%s: got %v, %v", name, f, err)
		}
	}
	if _, err := cuts.Parse("wgc"); err == nil || !strings.Contains(err.Error(), `"wcg"`) {
		t.Errorf("got %v, want a suggestion", err)
	}
}
