package bench

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/solver"
)

// HEV is the paper's experiment on a car: closed-loop runs over a grid of settings.
type HEV struct {
	Preset        mpc.Preset
	R1, Gamma, Ts []float64
	Formulations  []solver.Formulation
	TimeLimit     time.Duration // for each run; 0 means none
}

// Run returns a row for each setting and formulation, with figures over the run's steps.
func (e HEV) Run(ctx context.Context, progress Progress) (*Table, error) {
	loops, err := e.loops()
	if err != nil {
		return nil, err
	}
	t := &Table{
		Keys: []string{"Ts", "r1", "gamma", "formulation"},
		Columns: []string{variables, binaries, constraints, rootGapMean, rootGapMax, nodesMean, nodesMax,
			timeMean, timeMax, limitSteps, fallbacks, limitRuns},
		Plotted: []string{rootGapMean, rootGapMax, nodesMean, nodesMax, timeMean, timeMax},
		Method: fmt.Sprintf("Means and maxima over the steps of preset %s at horizon %d, %s, with %s for each run. Sizes are the first step's.",
			e.Preset.Name, e.Preset.Settings.Horizon, describePlain(e.Preset.Settings.Plain), limit(e.TimeLimit)),
	}
	for i, l := range loops {
		figures, err := e.measure(ctx, l)
		if err != nil {
			return nil, err
		}
		t.Rows = append(t.Rows, Row{map[string]string{
			"Ts": fmt.Sprint(l.trip.Ts), "r1": fmt.Sprint(l.settings.R1), "gamma": fmt.Sprint(l.settings.Gamma),
			"formulation": l.formulation.String(),
		}, figures})
		progress(i+1, len(loops))
	}
	t.summarize("Ts", "formulation")
	return t, nil
}

// loops sets up the whole grid, so that a bad setting is found before any run.
func (e HEV) loops() ([]loop, error) {
	var loops []loop
	for _, ts := range e.Ts {
		for _, r1 := range e.R1 {
			for _, gamma := range e.Gamma {
				preset := e.Preset
				preset.Ts, preset.Settings.R1, preset.Settings.Gamma = ts, r1, gamma
				if err := preset.Settings.Validate(); err != nil {
					return nil, err
				}
				for _, f := range e.Formulations {
					l, err := newLoop(preset, 1, f)
					if err != nil {
						return nil, err
					}
					loops = append(loops, l)
				}
			}
		}
	}
	return loops, nil
}

// measure drives one loop. A run that meets the time limit has only its size.
func (e HEV) measure(ctx context.Context, l loop) (map[string]float64, error) {
	size, err := l.size(ctx)
	if err != nil {
		return nil, err
	}
	if e.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, e.TimeLimit)
		defer cancel()
	}
	figures := map[string]float64{limitRuns: 1}
	if r, err := l.run(ctx); err == nil {
		figures = loopFigures(r)
		figures[limitRuns] = 0
	} else if !errors.Is(err, context.DeadlineExceeded) {
		return nil, err
	}
	addSize(figures, size)
	return figures, nil
}
