package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/vehicle"
)

var sixCycles = []string{"udds", "hwfet", "us06", "wltc3b", "nedc", "la92"}

func prius(c *drivecycles.Cycle) *mpc.Trip { return triptest.Trip("prius-2010", c) }

// byController returns a table that has only its header so far.
func byController(rows string) table { return table{{rows, "`dp`", "`wcg`", "`ecms`", "`rule`"}} }

// compared returns a row of dp's grams and the others' per cents, each with a count from its summary.
func compared(label string, trip *mpc.Trip, count func(*mpc.Summary) int) []string {
	least := run(trip, dp()).Summary
	row := []string{"`" + label + "`", fmt.Sprintf("%.1f g (%d)", least.FuelCorrected, count(&least))}
	for _, c := range []mpc.Controller{wcg(economy()), ecms(), rule()} {
		r := run(trip, c)
		row = append(row, fmt.Sprintf("%s (%d)", percent(aboveOptimum(r)), count(&r.Summary)))
	}
	return row
}

func cycles() table {
	return append(byController("Cycle"), each(sixCycles, func(name string) []string {
		return compared(name, prius(triptest.Cycle(name)), func(s *mpc.Summary) int { return s.EngineStarts })
	})...)
}

func architectures() table {
	return append(byController("Architecture"), each(triptest.Architectures, func(name string) []string {
		v := triptest.Must(vehicle.New(triptest.WithShiftCosts(triptest.Rebuilt(name))))
		trip := triptest.Must(mpc.NewTrip(v, triptest.Cycle("udds"), 1))
		return compared(name, trip, func(s *mpc.Summary) int { return s.Shifts })
	})...)
}

func fittedCars() table {
	header := []string{"Car"}
	for _, name := range sixCycles {
		header = append(header, "`"+name+"`")
	}
	cars := []string{"prius-2010-calibrated", "camry-hybrid-2022", "ioniq-2022", "accord-hybrid-2014", "camry-2022"}
	return append(table{header}, each(cars, func(car string) []string {
		row := []string{"`" + car + "`"}
		for _, name := range sixCycles {
			row = append(row, percent(aboveOptimum(run(triptest.Trip(car, triptest.Cycle(name)), wcg(economy())))))
		}
		return row
	})...)
}

func forecasts() table {
	var regulatory, chicago []*drivecycles.Cycle
	for _, name := range sixCycles {
		regulatory = append(regulatory, triptest.Cycle(name))
	}
	for i := range 8 {
		chicago = append(chicago, route(fmt.Sprint("chicago-", i+1)))
	}
	row := func(label string, controller func() mpc.Controller) []string {
		cells := []string{label}
		for _, group := range [][]*drivecycles.Cycle{regulatory, chicago} {
			percents := each(group, func(c *drivecycles.Cycle) float64 {
				return aboveOptimum(run(prius(c), controller()))
			})
			cells = append(cells, percent(stat.Mean(percents, nil)), percent(slices.Max(percents)))
		}
		return cells
	}
	t := table{{"`forecast`", "Six cycles, mean", "Worst", "Eight Chicago trips, mean", "Worst"}}
	for _, f := range []mpc.Forecast{mpc.Perfect, mpc.Noisy, mpc.Trend, mpc.Constant} {
		s := economy()
		s.Forecast = f
		t = append(t, row("`"+f.String()+"`", func() mpc.Controller { return wcg(s) }))
	}
	return append(t, row("(`ecms`)", ecms))
}

func routes() table {
	type drive struct {
		label string
		trip  *mpc.Trip
	}
	laps, _, err := drivecycles.Chain(4, triptest.Cycle("wltc3b"))
	drives := []drive{
		{"`prius-prime-2017` on 4 laps of WLTC, twice its range", triptest.Trip("prius-prime-2017", triptest.Must(laps, err))},
		{"`golden-vail`, 140 km of mountain road", prius(route("golden-vail"))},
		{"The same, backwards", prius(triptest.Reversed(route("golden-vail")))},
		{"WLTC over waves of 7 % and 11 km", prius(triptest.Hilly("wltc3b", 0.07, 11000))},
	}
	knowing := economy()
	knowing.Route = true
	return append(table{{"Drive", "`ecms`", "`wcg`", "`wcg` with the route"}}, each(drives, func(d drive) []string {
		row := []string{d.label}
		for _, c := range []mpc.Controller{ecms(), wcg(economy()), wcg(knowing)} {
			row = append(row, percent(aboveOptimum(run(d.trip, c))))
		}
		return row
	})...)
}

func steps() table {
	reference := prius(triptest.Cycle("us06"))
	least := run(reference, dp())
	return append(byController("`Ts`"), each([]float64{0.5, 1, 2, 5, 10}, func(ts float64) []string {
		row := []string{fmt.Sprintf("%g s", ts)}
		trip := triptest.Must(mpc.NewTrip(reference.Vehicle, reference.Cycle, ts))
		for _, c := range []mpc.Controller{dp(), wcg(economy()), ecms(), rule()} {
			row = append(row, percent(above(run(trip, c), least)))
		}
		return row
	})...)
}

func randomCars() table {
	random := rand.New(rand.NewPCG(*seed, 101))
	t := table{{"Architecture", "Median", "Above 1 %", "Worst", "Fallbacks"}}
	for _, architecture := range append([]string{"power-split"}, triptest.Architectures...) {
		trips := make([]*mpc.Trip, 30)
		if architecture == "power-split" {
			trips = make([]*mpc.Trip, 102)
		}
		for i := range trips {
			cycle := triptest.Cycle(sixCycles[i%len(sixCycles)])
			trips[i] = triptest.Must(mpc.NewTrip(triptest.RandomCar(architecture, random), cycle, 1))
		}
		results, fallbacks := each(trips, func(trip *mpc.Trip) *mpc.Result { return run(trip, wcg(economy())) }), 0
		for _, r := range results {
			fallbacks += r.Summary.FallbackSteps
		}
		row := append([]string{"`" + architecture + "`"}, spread(each(results, aboveOptimum), 1)...)
		t = append(t, append(row, fmt.Sprint(fallbacks)))
	}
	return t
}

func randomSettings() table {
	type outcome struct{ above, missed float64 }
	random, draws := rand.New(rand.NewPCG(*seed, 102)), make([]triptest.Draw, 100)
	for i := range draws {
		draws[i] = triptest.RandomSettings(random, 1e5)
	}
	outcomes := each(draws, func(d triptest.Draw) outcome {
		r := run(d.Trip, wcg(d.Settings))
		return outcome{above(r, run(d.Trip, ecms())), r.Summary.TraceMiss - run(d.Trip, rule()).Summary.TraceMiss}
	})
	percents, mostMissed := []float64{}, math.Inf(-1)
	for _, o := range outcomes {
		percents, mostMissed = append(percents, o.above), max(mostMissed, o.missed)
	}
	return table{
		{"Median above `ecms`", "Above 2 %", "Worst", "Most trace miss beyond `rule`'s"},
		append(spread(percents, 2), fmt.Sprintf("%.1f s", mostMissed)),
	}
}
