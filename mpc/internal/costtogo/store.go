package costtogo

import "github.com/hevsim/hevsim/vehicle"

// storeCells is the number of intervals of the SOC window on which its energy is tabulated.
const storeCells = 16

// A store converts between the SOC and the energy above the reserve, in J for each kg of the car.
type store struct {
	lower, cell float64 // SOC
	energies    [storeCells + 1]float64
}

// newStore returns the store of a car that keeps some J/kg in reserve. The reserve
// reaches at most halfway up to the target SOC, so that a trip does not start in it.
func newStore(v *vehicle.Vehicle, reserve, target float64) store {
	lower, _, upper := v.SOCWindow()
	mass := v.Spec().Chassis.Mass
	lower += min((upper-lower)*reserve*mass/v.StoredEnergy(lower, upper), (min(max(target, lower), upper)-lower)/2)
	s := store{lower: lower, cell: (upper - lower) / storeCells}
	for i := 1; i <= storeCells; i++ {
		s.energies[i] = v.StoredEnergy(lower, lower+float64(i)*s.cell) / mass
	}
	return s
}

// window returns the energy between the reserve and a full battery.
func (s *store) window() float64 { return s.energies[storeCells] }

// interval returns the interval that holds a SOC, or the nearest one.
func (s *store) interval(soc float64) int {
	return int(min(max((soc-s.lower)/s.cell, 0), storeCells-1))
}

// perSOC returns the energy in a unit of SOC, at a SOC.
func (s *store) perSOC(soc float64) float64 {
	i := s.interval(soc)
	return (s.energies[i+1] - s.energies[i]) / s.cell
}

func (s *store) energy(soc float64) float64 {
	i := s.interval(soc)
	return s.energies[i] + (soc-s.lower-float64(i)*s.cell)*s.perSOC(soc)
}

// soc is the inverse of energy.
func (s *store) soc(energy float64) float64 {
	i := 0
	for i < storeCells-1 && s.energies[i+1] < energy {
		i++
	}
	return s.lower + s.cell*lerp(energy, s.energies[i], s.energies[i+1], float64(i), float64(i+1))
}
