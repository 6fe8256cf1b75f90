package series

import "math"

// A trend is the local linear trend model of readings y at points x (Harvey,
// "Forecasting, Structural Time Series Models and the Kalman Filter", 1989):
//
//	y[i]       = level[i] + noise
//	level[i+1] = level[i] + ∫ slope dx + drift
//	slope      = a random walk in x
//
// Without drift, its smoothed level is the cubic smoothing spline, which
// minimises Σ (y[i] - f(x[i]))² / noise[i] + ∫ f″² dx / bend. A Kalman filter
// finds it in linear time, for any spacing of the points.
type trend struct {
	x, y  []float64
	noise []float64 // the variance of each reading
	drift []float64 // the variance that the level gains on the way to each point; nil for none
	bend  float64   // the variance that the slope gains for each unit of x; at 0, there is no slope
}

// A prediction is the state at one point, as expected from the readings before
// it, with the variances and the covariance of its errors.
type prediction struct {
	level, slope              float64
	levelVar, cov, slopeVar   float64
	innovation, innovationVar float64 // of the reading there
}

// filter runs the Kalman filter, and passes each prediction to visit.
func (m trend) filter(visit func(i int, p prediction)) {
	// The start is as good as unknown: its variances are this many times those
	// of the first step. More would cost digits.
	const vague = 1e6
	span := m.x[1] - m.x[0]
	spread := vague * (m.noise[0] + m.noise[1] + m.bend*span*span*span)
	p := prediction{level: m.y[0], levelVar: spread, slopeVar: spread / (span * span)}
	if m.bend == 0 {
		p.slopeVar = 0
	}
	for i := range m.x {
		if i > 0 {
			dx := m.x[i] - m.x[i-1]
			p.level += dx * p.slope
			p.levelVar += dx * (2*p.cov + dx*(p.slopeVar+m.bend*dx/3))
			p.cov += dx * (p.slopeVar + m.bend*dx/2)
			p.slopeVar += m.bend * dx
			if m.drift != nil {
				p.levelVar += m.drift[i]
			}
		}
		p.innovation, p.innovationVar = m.y[i]-p.level, p.levelVar+m.noise[i]
		visit(i, p)
		kept := m.noise[i] / p.innovationVar
		p.level += (1 - kept) * p.innovation
		p.slope += p.cov / p.innovationVar * p.innovation
		p.slopeVar = max(p.slopeVar-p.cov*p.cov/p.innovationVar, 0)
		p.levelVar, p.cov = p.levelVar*kept, p.cov*kept
	}
}

// smooth returns the level and the slope at each point, given all readings. The
// backward pass is the Bryson-Frazier smoother, which inverts no matrix.
func (m trend) smooth() (level, slope []float64) {
	n := len(m.x)
	predictions := make([]prediction, n)
	m.filter(func(i int, p prediction) { predictions[i] = p })
	level, slope = make([]float64, n), make([]float64, n)
	var levelPull, slopePull float64 // the adjoint state: what later readings ask of this point
	for i := n - 1; i >= 0; i-- {
		p := predictions[i]
		levelPull = (p.innovation + m.noise[i]*levelPull - p.cov*slopePull) / p.innovationVar
		level[i] = p.level + p.levelVar*levelPull + p.cov*slopePull
		slope[i] = p.slope + p.cov*levelPull + p.slopeVar*slopePull
		if i > 0 {
			slopePull += (m.x[i] - m.x[i-1]) * levelPull
		}
	}
	return level, slope
}

// misfit returns -2 log likelihood, less a constant, with all variances
// multiplied by the scale that suits the readings best; and that scale.
func (m trend) misfit() (misfit, scale float64) {
	const unknowns = 2 // the first readings only fix the level and the slope
	squares := 0.0
	m.filter(func(i int, p prediction) {
		if i >= unknowns {
			misfit += math.Log(p.innovationVar)
			squares += p.innovation * p.innovation / p.innovationVar
		}
	})
	n := float64(len(m.x) - unknowns)
	return misfit + n*math.Log(squares/n), squares / n
}

// spline returns the model that smooths y over the time scale b: it keeps a
// wave of angular frequency ω in the ratio 1 / (1 + (ωb)⁴).
func spline(t, y []float64, b float64) trend {
	m := trend{x: t, y: y, noise: make([]float64, len(t)), bend: 1}
	for i := range t {
		// A reading weighs as the time that it stands for, but not for a gap beside it.
		first, last := max(i-1, 0), min(i+1, len(t)-1)
		m.noise[i] = b * b * b * b / min((t[last]-t[first])/float64(last-first), 4*b)
	}
	return m
}
