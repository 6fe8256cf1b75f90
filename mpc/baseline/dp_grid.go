package baseline

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

// overdraft is what charge below the grid costs, as a multiple of the vehicle's
// equivalence factor. It stands for a trace miss, and is dearer than any penalty on
// the final SOC, so that the speed is never given up for that.
const overdraft = 100.0

// socGrid is the grid of the SOC. It covers the whole window, or else a corridor
// that follows an earlier solution.
//
// Each interpolation blurs the cost-to-go, as noise in the SOC would, and over a long
// electric stretch the plan would keep an engine start in hand against that noise. So
// the grid drifts by less than a cell, such that a step on the battery leads from one
// of its points to another.
type socGrid struct {
	cell      float64   // the width of an interval
	cells     int       // intervals of the grid
	bottoms   []float64 // the SOC of its first point before each step, and at the end
	overdraft float64   // g for each cell below the grid
}

// newSOCGrid returns a grid that covers a share of the window, around an SOC before
// each step. Without such centres, it is laid out for the starting SOC.
func (p *program) newSOCGrid(share float64, centres []float64) socGrid {
	v := p.trip.Vehicle
	lower, _, upper := v.SOCWindow()
	window := int(math.Ceil(float64(p.cells) / share)) // in cells
	g := socGrid{cell: (upper - lower) / float64(window), cells: p.cells, bottoms: make([]float64, p.trip.Steps()+1)}
	g.overdraft = overdraft * v.ChargePrice() * g.cell
	centre, drift := p.trip.SOCStart, 0.0
	for k := range g.bottoms {
		if centres != nil {
			centre = centres[k]
		}
		first := min(max(int((centre-lower)/g.cell)-g.cells/2, 0), window-g.cells)
		g.bottoms[k] = lower + g.cell*(float64(first)+drift)
		if k < p.trip.Steps() {
			duty, pack := p.duty(k), p.car(k).Pack(centre)
			drift += p.trip.Ts * duty.Try(off, &pack).Rate / g.cell
			drift -= math.Floor(drift)
		}
	}
	return g
}

// at interpolates a row of costs, x cells above its first point. Charge above the
// grid is worth nothing, as the plant sheds what is above the window.
func (g *socGrid) at(row []float64, x float64) float64 {
	i := int(x)
	switch {
	case x < 0:
		return row[0] - g.overdraft*x
	case i >= g.cells:
		return row[g.cells]
	}
	return row[i] + (x-float64(i))*(row[i+1]-row[i])
}

// layerSpacing is the greatest distance between two temperatures of the grid, in
// kelvin. The cost-to-go is smooth in the temperature, so a few layers will do.
const layerSpacing = 17

// heaterRefinement divides that spacing where the engine heats the cabin.
const heaterRefinement = 3

// layers is the grid of the engine's temperature, in kelvin. It rises in even
// steps. An engine that stays warm has one layer.
type layers []float64

// newLayers returns a grid from the coldest that the engine can get on a trip,
// which is if it never runs, up to the thermostat. It is finer if the engine heats the
// cabin, since it must then be kept above a temperature.
func newLayers(trip *mpc.Trip, weather forecast, spacing float64) layers {
	v, start := trip.Vehicle, trip.Start()
	seconds := trip.Cycle.Duration()
	for _, soak := range trip.Cycle.Soaks {
		seconds += soak.Duration
	}
	warm := v.EngineKelvin(vehicle.State{})
	coldest := min(v.EngineKelvin(start), v.EngineKelvin(v.Park(start, seconds)), warm)
	if cabin, heats := weather.coldestEngine(v); heats {
		coldest, spacing = min(coldest, cabin), spacing/heaterRefinement
	}
	l := make(layers, int(math.Ceil((warm-coldest)/spacing))+1)
	for i := range l {
		l[i] = warm - (warm-coldest)*float64(len(l)-1-i)/float64(max(len(l)-1, 1))
	}
	return l
}

// between is a temperature on the grid: a layer, and the weight of the next one.
type between struct {
	layer  int
	weight float64
}

func (l layers) locate(kelvin float64) between {
	if len(l) == 1 || kelvin >= l[len(l)-1] {
		return between{layer: len(l) - 1}
	}
	x := max(kelvin-l[0], 0) / (l[1] - l[0])
	layer := min(int(x), len(l)-2)
	return between{layer, x - float64(layer)}
}

// costToGo is the fuel still to burn after some step, from each point of the grids.
type costToGo struct {
	bottom float64      // the SOC of each row's first point
	gears  []engineRows // by the last gear, from the car's lowest
	all    []float64    // the memory of the rows
}

// engineRows holds costs by the engine's last state, and then [layer][SOC].
type engineRows struct{ off, on [][]float64 }

func (p *program) newCostToGo() costToGo {
	layers, points := len(p.layers), p.cells+1
	rows := make([][]float64, 2*layers*p.gears)
	c := costToGo{all: make([]float64, len(rows)*points)}
	for i := range rows {
		rows[i] = c.all[i*points : (i+1)*points]
	}
	for ofGear := range slices.Chunk(rows, 2*layers) {
		c.gears = append(c.gears, engineRows{off: ofGear[:layers], on: ofGear[layers:]})
	}
	return c
}

func (c *costToGo) copyFrom(other *costToGo) {
	c.bottom = other.bottom
	copy(c.all, other.all)
}

// blend is [socGrid.at] for a temperature between two layers.
func (g *socGrid) blend(rows [][]float64, t between, x float64) float64 {
	cost := g.at(rows[t.layer], x)
	if t.weight > 0 {
		cost += t.weight * (g.at(rows[t.layer+1], x) - cost)
	}
	return cost
}
