package chain

// workspace is the scratch memory of the blocks.
type workspace struct {
	image []float64 // a row in the basis, Jᵀa
	step  []float64 // a change of a block's point
	dual  []float64 // a change of its multipliers
	slope []float64 // the gradient of its Lagrangian
}

// fit makes room for a block of n variables.
func (w *workspace) fit(n, outs int) {
	if size := n + outs; len(w.step) < size {
		all := make([]float64, 4*size)
		w.image, w.step, w.dual, w.slope = all[:size], all[size:2*size], all[2*size:3*size], all[3*size:]
	}
}
