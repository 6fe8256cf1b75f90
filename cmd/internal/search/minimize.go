package search

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"
)

// These were chosen on fine sweeps of rule, ecms and wcg, with 60 seeds each. The
// results differ little between half and twice each value.
const (
	samplesPerKey = 12 // in the Latin hypercube that opens a round
	population    = 8  // trials in a generation
	generations   = 6  // at each spread
)

// spreads are the standard deviations, in shares of each range, with which the
// evolution strategy is started anew. gonum's strategy narrows slowly by itself:
// with these restarts it ends three times nearer the optimum on four keys.
var spreads = []float64{0.2, 0.06, 0.02, 0.006}

// Minimize spends the budget on finding the best trial.
//
// Fuel is rough in a controller's weights, since engine starts are whole events, so
// the method uses no slopes. A round first samples all the ranges by a Latin hypercube
// (McKay, Beckman and Conover, 1979). It then closes in on the best trial with the
// covariance matrix adaptation evolution strategy (CMA-ES; Hansen and Ostermeier,
// 2001), which needs only the order of the trials. Rounds go on while they find
// values that have not been tried.
func (s *Search) Minimize(ctx context.Context) error {
	random := rand.NewPCG(1, 1) // any fixed seed, so that the answer is the same each time
	err := s.tryStart(ctx)
	for tried := 0; err == nil && len(s.Trials) > tried; {
		tried = len(s.Trials)
		err = s.round(ctx, random)
	}
	if errors.Is(err, errSpent) {
		return nil
	}
	return err
}

func (s *Search) round(ctx context.Context, random rand.Source) error {
	if err := s.explore(ctx, random); err != nil {
		return err
	}
	for _, spread := range spreads {
		if err := s.evolve(ctx, spread, random); err != nil {
			return err
		}
	}
	return s.advanceFront(ctx, rand.New(random))
}

// explore tries a Latin hypercube.
func (s *Search) explore(ctx context.Context, random rand.Source) error {
	n := len(s.Ranges)
	sample := mat.NewDense(samplesPerKey*n, n, nil)
	samplemv.LatinHypercube{Q: distmv.NewUnitUniform(n, random), Src: random}.Sample(sample)
	positions := make([][]float64, samplesPerKey*n)
	for i := range positions {
		positions[i] = sample.RawRowView(i)
	}
	_, err := s.try(ctx, positions...)
	return err
}

// evolve runs CMA-ES for some generations from the best trial. It talks to the
// method over its channels, in place of [optimize.Minimize], so as to get a whole
// generation at once and to answer with ranks.
func (s *Search) evolve(ctx context.Context, spread float64, random rand.Source) error {
	n := len(s.Ranges)
	var covariance mat.Cholesky
	covariance.Factorize(mat.NewDiagDense(n, slices.Repeat([]float64{spread * spread}, n)))
	method := &optimize.CmaEsChol{
		InitCholesky: &covariance, InitStepSize: 1, Population: population, Src: random,
		ForgetBest: true, StopLogDet: math.NaN(), // it is to keep no best point, and never to stop by itself
	}
	tasks := make([]optimize.Task, method.Init(n, population))
	for i := range tasks {
		tasks[i].Location = &optimize.Location{X: s.position(s.Best())}
	}
	asked, told := make(chan optimize.Task, population), make(chan optimize.Task, population)
	go method.Run(asked, told, tasks)
	defer func() {
		told <- optimize.Task{Op: optimize.PostIteration}
		close(told)
		for range asked { // until the method has ended, and no longer draws from random
		}
	}()

	for range generations {
		generation, positions := make([]optimize.Task, population), make([][]float64, population)
		for i := range generation {
			generation[i] = <-asked
			positions[i] = generation[i].X // one outside the cube is tried on its face
		}
		trials, err := s.try(ctx, positions...)
		if err != nil {
			return err
		}
		ranked := slices.SortedStableFunc(slices.Values(trials), compare)
		for i, task := range generation {
			task.F = float64(slices.Index(ranked, trials[i]))
			told <- task
		}
		next := <-asked
		if next.Op != optimize.MajorIteration { // the covariance has collapsed
			return nil
		}
		told <- next
	}
	return nil
}
