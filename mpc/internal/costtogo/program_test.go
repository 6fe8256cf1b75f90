package costtogo

import (
	"math"
	"testing"

	"github.com/hevsim/hevsim/vehicle"
)

// The reference walks the whole tree of moves and options, with no grid and no descent.
func TestBackingUpAgreesWithExpectimax(t *testing.T) {
	const window, steps = 200, 2
	g := make(grid, 801)
	for i := range g {
		g[i] = window * float64(i) / float64(len(g)-1)
	}
	d := newDriver(20)
	p := newProgram(d, newPowertrain(prius(t, 1), &grams), g)
	d.expectMean(10)
	p.setGrade(0.01)
	final := func(energy float64) float64 { return -1.2*energy + energy*energy/(4*window) }
	for i := range p.now.values {
		p.now.values[i] = final(g[i%len(g)])
	}
	for range steps {
		p.backUp()
	}

	var value func(left, level int, after phase, engine int, energy float64) float64
	value = func(left, level int, after phase, engine int, energy float64) float64 {
		sum := emptyFactor * max(-energy, 0)
		if energy = min(max(energy, 0), window); left == 0 {
			return sum + final(energy)
		}
		for k := d.first[level]; k < d.first[level+1]; k++ {
			m, menu, least := d.moves[k], &p.menus[k], math.Inf(1)
			if menu.electric {
				least = value(left-1, m.to, m.phase, resting, energy+menu.rest.gain)
			}
			for _, o := range menu.running {
				least = min(least, o.fuel+menu.overhead+p.start*float64(running-engine)+value(left-1, m.to, m.phase, running, energy+o.gain))
			}
			sum += d.chances[k][after] * least
		}
		return sum
	}
	for level := range d.speeds {
		for after := range phases {
			for engine := range engineStates {
				for _, i := range []int{0, 60, 400, 760, 800} {
					if got, want := p.now.row(state(level, after), engine)[i], value(steps, level, after, engine, g[i]); math.Abs(got-want) > 0.1 {
						t.Errorf("level %d, phase %d, engine %d, %g J/kg: got %.3f, want %.3f", level, after, engine, g[i], got, want)
					}
				}
			}
		}
	}
}

// The plant's own search is over the whole engine map, and the menu has a few points of one line.
func TestAMenuHoldsTheCheapestWayToDriveAMove(t *testing.T) {
	v, d := prius(t, 1), newDriver(30)
	p := newPowertrain(v, &grams)
	for _, m := range d.moves {
		if m.to < max(m.from, 1) {
			continue
		}
		var menu menu
		duty := p.duty(d, m, 0)
		p.write(&menu, duty)
		for _, factor := range []float64{0.9, 1, 1.2} {
			best, _ := duty.Best(&p.pack, factor*p.perSOC/p.perGram)
			cost := func(e vehicle.EnginePoint) float64 {
				o := p.option(duty.Try(e, &p.pack))
				return o.fuel - factor*o.gain
			}
			least := math.Inf(1)
			for _, o := range menu.running {
				least = min(least, o.fuel-factor*o.gain)
			}
			if want := cost(best); math.Abs(least-want) > 0.02*step*v.FuelRate(best)*p.perGram {
				t.Errorf("from %.1f to %.1f m/s at the factor %g: %.2f J/kg, want %.2f", d.speeds[m.from], d.speeds[m.to], factor, least, want)
			}
		}
	}
}
