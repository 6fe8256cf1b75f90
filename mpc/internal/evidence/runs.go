package main

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/baseline"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
)

func economy() mpc.Settings { return triptest.Must(mpc.LookupPreset("economy")).Settings }

func wcg(s mpc.Settings) mpc.Controller {
	return triptest.Must(mpc.New(s, triptest.Must(cuts.Parse("wcg"))))
}
func ecms() mpc.Controller { return triptest.Must(baseline.NewECMS(baseline.DefaultECMS())) }
func rule() mpc.Controller { return triptest.Must(baseline.NewRule(baseline.DefaultRule())) }
func dp() mpc.Controller   { return triptest.Must(baseline.NewDP(baseline.DefaultDP())) }

func run(trip *mpc.Trip, c mpc.Controller) *mpc.Result {
	return triptest.Must(mpc.Run(context.Background(), trip, c, mpc.RunOptions{}))
}

func route(name string) *drivecycles.Cycle {
	c, _, err := drivecycles.ReadFile("examples/routes/"+name+".csv", drivecycles.Options{})
	return triptest.Must(c, err)
}

// above returns by how many per cent a run's corrected fuel exceeds another's.
func above(r, other *mpc.Result) float64 {
	return 100 * (r.Summary.FuelCorrected/other.Summary.FuelCorrected - 1)
}

// aboveOptimum compares a run with dp that ends at the same SOC. A plug-in's dp may use all its charge.
func aboveOptimum(r *mpc.Result) float64 {
	s := baseline.DefaultDP()
	if !r.Trip.Vehicle.PlugIn() {
		s.SOCEnd = r.Summary.SOCEnd
	}
	return above(r, run(r.Trip, triptest.Must(baseline.NewDP(s))))
}

func percent(x float64) string { return fmt.Sprintf("%.2f %%", x) }

// each applies f to every case, on all cores, and returns the results in order.
func each[Case, Result any](cases []Case, f func(Case) Result) []Result {
	results, cores := make([]Result, len(cases)), make(chan struct{}, runtime.NumCPU())
	var group sync.WaitGroup
	for i, c := range cases {
		cores <- struct{}{}
		group.Go(func() {
			results[i] = f(c)
			<-cores
		})
	}
	group.Wait()
	return results
}

// spread returns the cells of the median, of how many lie above a limit, and of the worst.
func spread(percents []float64, limit float64) []string {
	sorted := slices.Sorted(slices.Values(percents))
	within, _ := slices.BinarySearch(sorted, limit)
	n := len(sorted)
	return []string{percent((sorted[(n-1)/2] + sorted[n/2]) / 2), fmt.Sprintf("%d of %d", n-within, n), percent(sorted[n-1])}
}
