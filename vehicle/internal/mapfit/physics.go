package mapfit

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Physics is a model of a map: a sum of terms ωᵐ Tⁿ, none with a negative coefficient.
// It therefore stays positive, and rises with speed and torque, however far it is extended.
type Physics struct {
	Name  string
	terms [][2]float64 // m and n

	// Both are relative to the value. Points that scatter by less than quiet are taken
	// as they are. A real map strays by up to rough from a smooth surface.
	quiet, rough float64
}

// Willans is the Willans line of a combustion engine: at each speed the fuel rate is
// that of friction and pumping, plus a constant times the power (Guzzella and Sciarretta,
// Vehicle Propulsion Systems). The last terms bend it up towards full load.
//
//	fuel = (a₀ + a₁ ω + a₂ ω² + a₃ ω³) + (b₁ ω + b₂ ω²) T + c₁ ω T⁴ + c₂ T⁴
var Willans = &Physics{
	Name:  "a Willans line",
	terms: [][2]float64{{0, 0}, {1, 0}, {2, 0}, {3, 0}, {1, 1}, {2, 1}, {1, 4}, {0, 4}},
	quiet: 0.007, rough: 0.25,
}

// Losses is the loss model of an electric machine with its inverter (Larminie and Lowry,
// Electric Vehicle Technology Explained): a constant, iron loss, windage and copper loss.
// The last three terms add the inverter's conduction, the iron loss of the stator's own
// field, and the current that weakens the field at speed.
//
//	loss = k₀ + k₁ ω + k₂ ω² + k₃ ω³ + k₄ T² + k₅ T + k₆ ω T² + k₇ ω² T²
//
// A loss is about a tenth of the power, so it is known ten times less well than an efficiency.
var Losses = &Physics{
	Name:  "a loss model",
	terms: [][2]float64{{0, 0}, {1, 0}, {2, 0}, {3, 0}, {0, 2}, {0, 1}, {1, 2}, {2, 2}},
	quiet: 0.04, rough: 0.7,
}

// A model is a Physics with coefficients.
type model struct {
	*Physics
	top          Point // the greatest speed and torque, by which the terms are divided
	coefficients []float64
}

func (m *model) termsAt(speed, torque float64) []float64 {
	values := make([]float64, len(m.terms))
	for k, power := range m.terms {
		values[k] = math.Pow(speed/m.top.Speed, power[0]) * math.Pow(torque/m.top.Torque, power[1])
	}
	return values
}

func (m *model) at(speed, torque float64) float64 {
	return floats.Dot(m.coefficients, m.termsAt(speed, torque))
}

// setResiduals gives each sample the correction that would take the model through it.
func (m *model) setResiduals(samples []sample) {
	for i, s := range samples {
		samples[i].residual = math.Log(s.Value / m.at(s.Speed, s.Torque))
	}
}

// fit minimises the weighted sum of squared relative errors, with no coefficient negative.
func (p *Physics) fit(samples []sample) *model {
	m := &model{Physics: p}
	least := math.Inf(1)
	for _, s := range samples {
		m.top.Speed, m.top.Torque, least = max(m.top.Speed, s.Speed), max(m.top.Torque, s.Torque), min(least, s.Value)
	}
	n := len(p.terms)
	normal, right := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for _, s := range samples {
		row := mat.NewVecDense(n, m.termsAt(s.Speed, s.Torque))
		row.ScaleVec(1/s.Value, row)
		normal.SymRankOne(normal, s.weight, row)
		right.AddScaledVec(right, s.weight, row)
	}
	m.coefficients = nonNegativeSolution(normal, right)
	// The constant term keeps the model above zero at rest, as the logarithm needs.
	const floor = 0.01
	m.coefficients[0] = max(m.coefficients[0], floor*least)
	return m
}

// nonNegativeSolution minimises ½ xᵀ A x − bᵀ x over x ≥ 0. With so few unknowns it tries
// each set of them that may be positive, which is exact; gonum has no solver for this.
func nonNegativeSolution(a *mat.SymDense, b *mat.VecDense) []float64 {
	n := b.Len()
	best, greatestGain := make([]float64, n), 0.0
	for set := 1; set < 1<<n; set++ {
		var members []int
		var right []float64
		for k := range n {
			if set&(1<<k) != 0 {
				members, right = append(members, k), append(right, b.AtVec(k))
			}
		}
		var part mat.SymDense
		var factor mat.Cholesky
		var x mat.VecDense
		part.SubsetSym(a, members)
		if !factor.Factorize(&part) || factor.SolveVecTo(&x, mat.NewVecDense(len(right), right)) != nil || mat.Min(&x) < 0 {
			continue
		}
		if gain := floats.Dot(x.RawVector().Data, right); gain > greatestGain {
			best, greatestGain = make([]float64, n), gain
			for i, k := range members {
				best[k] = x.AtVec(i)
			}
		}
	}
	return best
}
