package vehicle

import (
	"cmp"
	"math"
	"slices"

	"github.com/hevsim/hevsim/internal/setting"
)

// Wear is the cycle life of the battery's cells. What it leaves out takes the figures of LFP cells.
type Wear struct {
	CRate  []float64 `toml:"c_rate,omitempty"` // current over capacity, in 1/h
	Cycles []float64 `toml:"cycles,omitempty"` // full cycles at 25 °C until 20 % is lost, at each CRate

	// ActivationEnergy says how fast the life shortens with the temperature, by Arrhenius's law.
	ActivationEnergy *float64 `toml:"activation_energy_J_mol,omitempty"`
}

// lfpWear is the fit of Wang et al. (J. Power Sources 196, 2011) to graphite-LFP cells of 2.2 Ah,
//
//	per cent lost = B(c) exp(−(31700 − 370.3 c) / (R T)) Ah^0.55,
//
// solved for the ampere-hours that lose 20 %. The activation energy of that life is the fit's over 0.55.
var lfpWear = Wear{
	CRate: []float64{0.5, 2, 6, 10}, Cycles: []float64{7590, 10_030, 8660, 2100}, ActivationEnergy: new(55_000.0),
}

const (
	endOfLife       = 20               // per cent of the capacity
	gasConstant     = 8.314            // J/(mol K)
	referenceKelvin = ZeroCelsius + 25 // at which the battery's figures are given

	// mildestKelvin is where wear stops falling with the temperature. Cold cells age
	// in other ways, such as lithium plating, so the cold is no gain.
	mildestKelvin = ZeroCelsius + 15
)

// ageing is the weighted-throughput model of wear (Serrao et al., 2011). Each coulomb, in or out,
// takes its share of the life that the cells would have at its current and temperature:
//
//	wear rate = 20 % × |I| / (2 × capacity × cycles(|I|)) × exp(E/R × (1/298 K − 1/T))
//
// Those shares add up over a trip and over trips, as in the Palmgren-Miner rule.
type ageing struct {
	currents   []float64 // A
	perCoulomb []float64 // per cent of the capacity, at each current and 25 °C
	activation float64   // E/R, in K
}

func newAgeing(given *Wear, b *battery) ageing {
	w := *cmp.Or(given, &lfpWear)
	if len(w.CRate) == 0 {
		w.CRate, w.Cycles = lfpWear.CRate, lfpWear.Cycles
	}
	a := ageing{activation: *cmp.Or(w.ActivationEnergy, lfpWear.ActivationEnergy) / gasConstant}
	for i, rate := range w.CRate {
		a.currents = append(a.currents, rate*b.Capacity)
		a.perCoulomb = append(a.perCoulomb, endOfLife/(2*b.capacity*w.Cycles[i]))
	}
	return a
}

// rate returns the per cent of the capacity that a current wears away in a second, at 25 °C. The wear
// of a coulomb is linear between the given currents. Beyond the last it goes on rising, if it was.
func (a *ageing) rate(current float64) float64 {
	current = math.Abs(current)
	x, y := a.currents, a.perCoulomb
	if len(x) == 1 || current <= x[0] {
		return current * y[0]
	}
	i := 1
	for i < len(x)-1 && current > x[i] {
		i++
	}
	slope := (y[i] - y[i-1]) / (x[i] - x[i-1])
	if current > x[i] {
		slope = max(slope, 0)
	}
	return current * (y[i] + slope*(current-x[i]))
}

// factor returns the wear at a temperature over that at 25 °C.
func (a *ageing) factor(kelvin float64) float64 {
	return math.Exp(a.activation * (1/referenceKelvin - 1/max(kelvin, mildestKelvin)))
}

// wearRate returns the per cent of the capacity that a current wears away in a second.
func (v *Vehicle) wearRate(current float64) float64 { return v.factors.wear * v.ageing.rate(current) }

// WithWearWeight returns the same car with its battery's wear in the stage cost, [Outcome.Cost].
// One per cent of the capacity is then worth some grams of fuel.
func (v *Vehicle) WithWearWeight(grams float64) *Vehicle {
	if grams == v.wearWeight || !v.parts.Motor {
		return v
	}
	weighted := *v
	weighted.wearWeight = grams
	return &weighted
}

func (w *Wear) clone() *Wear {
	if w == nil {
		return nil
	}
	return &Wear{slices.Clone(w.CRate), slices.Clone(w.Cycles), copyOf(w.ActivationEnergy)}
}

func (w *Wear) check() error {
	if w == nil {
		return nil
	}
	var err error
	if len(w.CRate) == 1 { // The life is then the same at any current.
		err = allWithin("wear.c_rate", "", w.CRate, 0, 200)
	} else if len(w.CRate) > 1 {
		err = axis("wear.c_rate", w.CRate, 0, 200)
	}
	return cmp.Or(err,
		column("wear.cycles", w.Cycles, "c_rate", len(w.CRate), 10, 1e7),
		setting.Within("wear.activation_energy_J_mol", *cmp.Or(w.ActivationEnergy, new(0.0)), 0, 2e5),
	)
}
