package hcp

// Formulation is a way to relax a Model.
type Formulation interface {
	String() string
}

const MaxModes = 64

// Zeros returns n zeros, in the memory of v if they fit.
func Zeros(v []float64, n int) []float64 {
	if cap(v) < n {
		return make([]float64, n)
	}
	v = v[:n]
	clear(v)
	return v
}
