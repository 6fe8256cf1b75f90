package bench

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/solver"
)

// StepTimes times the closed loop in the cases by which its speed is judged.
type StepTimes struct {
	Plain  bool
	Repeat int
	// Seconds, if not zero, cuts the cycle short there. Laps join smoothly only at a standstill.
	Seconds float64
}

type stepCase struct {
	preset        string
	gamma         float64
	horizon, laps int
	formulation   solver.Formulation
}

// The cases, by their rows.
const (
	usual = iota
	longHorizon
	longCycle
	hardMIQP
	hardWCG
)

var stepCases = [...]stepCase{
	usual:       {"economy", 0, 20, 1, cuts.WCG},
	longHorizon: {"economy", 0, 80, 1, cuts.WCG},
	longCycle:   {"economy", 0, 20, 10, cuts.WCG},
	hardMIQP:    {"quadratic", 0.01, 20, 1, cuts.MIQP},
	hardWCG:     {"quadratic", 0.01, 20, 1, cuts.WCG},
}

// Run returns a row for each case, and the ratios between them. The cases take
// turns, so that a change in the machine's load meets them all.
func (e StepTimes) Run(ctx context.Context, progress Progress) (*Table, error) {
	var timings [len(stepCases)]timing
	for round := range e.Repeat {
		for i, c := range stepCases {
			l, err := e.loop(c)
			if err != nil {
				return nil, err
			}
			if err := timings[i].add(ctx, l); err != nil {
				return nil, err
			}
			progress(round*len(stepCases)+i+1, e.Repeat*len(stepCases))
		}
	}
	t := &Table{
		Keys:    []string{"preset", "gamma", "horizon", "laps", "formulation"},
		Columns: []string{steps, nodesMean, nodesMax, timeMean, timeMax, seconds},
		Method: fmt.Sprintf("Closed loop on UDDS, %s. Each step's time (linearizing, building, solving) and the whole run's are medians of %d runs.",
			describePlain(e.Plain), e.Repeat),
		Summary: []Row{},
	}
	for i, c := range stepCases {
		t.Rows = append(t.Rows, Row{map[string]string{
			"preset": c.preset, "gamma": fmt.Sprint(c.gamma), "horizon": strconv.Itoa(c.horizon),
			"laps": strconv.Itoa(c.laps), "formulation": c.formulation.String(),
		}, timings[i].figures()})
	}
	t.addRatio("mean step, horizon 80 over 20", timeMean, longHorizon, usual)
	t.addRatio("whole run, 10 laps over 1", seconds, longCycle, usual)
	t.addRatio("mean step on quadratic, MIQP over WC-G", timeMean, hardMIQP, hardWCG)
	t.addRatio("worst step on quadratic, MIQP over WC-G", timeMax, hardMIQP, hardWCG)
	return t, nil
}

func (e StepTimes) loop(c stepCase) (loop, error) {
	preset, err := mpc.LookupPreset(c.preset)
	if err != nil {
		return loop{}, err
	}
	preset.To = e.Seconds
	preset.Settings.Gamma, preset.Settings.Horizon, preset.Settings.Plain = c.gamma, c.horizon, e.Plain
	return newLoop(preset, c.laps, c.formulation)
}

func (t *Table) addRatio(name, figure string, over, under int) {
	if base := t.Rows[under].Figures[figure]; base > 0 {
		t.Ratios = append(t.Ratios, Ratio{name, t.Rows[over].Figures[figure] / base})
	}
}

// timing gathers the times of repeated runs of one loop, which all take the same steps.
type timing struct {
	last  *mpc.Result
	whole []time.Duration
	steps [][]time.Duration
}

func (t *timing) add(ctx context.Context, l loop) error {
	start := time.Now()
	r, err := l.run(ctx)
	if err != nil {
		return err
	}
	t.last, t.whole = r, append(t.whole, time.Since(start))
	if t.steps == nil {
		t.steps = make([][]time.Duration, len(r.Solves))
	}
	for k, s := range r.Solves {
		t.steps[k] = append(t.steps[k], s.Time)
	}
	return nil
}

func (t *timing) figures() map[string]float64 {
	var sum, worst time.Duration
	for _, times := range t.steps {
		step := median(times)
		sum, worst = sum+step, max(worst, step)
	}
	figures := loopFigures(t.last)
	figures[timeMean] = sum.Seconds() / float64(len(t.steps))
	figures[timeMax] = worst.Seconds()
	figures[seconds] = median(t.whole).Seconds()
	return figures
}
