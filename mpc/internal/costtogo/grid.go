package costtogo

import "sort"

// The cost-to-go bends most at an empty battery, at a full one and at the target. At the
// distance d from the nearest of these, a cell is finestCell + cellGrowth × d wide. It is
// never wider than widestCell, unless the grid would then have over mostCells such cells.
const (
	finestCell, widestCell = 30, 250 // J/kg
	cellGrowth             = 0.3
	fewestCells, mostCells = 8, 100
)

// A grid holds the stored energies at which the cost-to-go is tabulated, from 0 to a full battery.
type grid []float64

func newGrid(window, target float64) grid {
	g := grid{0}
	for e := 0.0; e < window; {
		distance := min(e, window-e, max(target-e, e-target))
		width := min(finestCell+cellGrowth*distance, max(widestCell, window/mostCells), window/fewestCells)
		if e += width; e > window-width/2 {
			e = window
		}
		g = append(g, e)
	}
	return g
}

// A place is an energy, as the grid sees it.
type place struct {
	cell    int
	share   float64 // of the way through the cell
	penalty float64 // for the energy that an empty battery lacks
}

// find returns the place of an energy.
func (g grid) find(energy float64) place {
	return g.findFrom(max(sort.SearchFloat64s(g, energy)-1, 0), energy)
}

// around returns the places of an energy less slopeReach, of the energy, and of slopeReach more.
func (g grid) around(energy float64) [3]place {
	return [3]place{g.find(energy - slopeReach), g.find(energy), g.find(energy + slopeReach)}
}

// findFrom is find, by a walk from a grid point that is near. Energy beyond a full battery
// is lost in the brakes, and energy that an empty one lacks has the factor emptyFactor.
func (g grid) findFrom(near int, energy float64) place {
	last := len(g) - 2
	if energy <= 0 {
		return place{0, 0, -energy * emptyFactor}
	} else if energy >= g[last+1] {
		return place{last, 1, 0}
	}
	i := min(near, last)
	for g[i] > energy {
		i--
	}
	for g[i+1] < energy {
		i++
	}
	return place{i, (energy - g[i]) / (g[i+1] - g[i]), 0}
}

// valueAt interpolates a function that is tabulated on the grid.
func valueAt[F float32 | float64](values []F, p place) float64 {
	below := float64(values[p.cell])
	return below + p.share*(float64(values[p.cell+1])-below) + p.penalty
}
