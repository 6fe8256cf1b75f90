package chain

// workspace is the scratch memory of the blocks.
type workspace struct {
	image  []float64 // a row in the basis, Jᵀa
	step   []float64 // a change of a block's point
	dual   []float64 // a change of its multipliers
	slope  []float64 // the gradient of its Lagrangian
	values []float64 // of its rows, or of any other product
	order  []int32   // some of its rows
}

// fit makes room for vectors of a size.
func (w *workspace) fit(size int) {
	if len(w.step) < size {
		size += size / 2
		w.order = make([]int32, size)
		all := make([]float64, 5*size)
		w.image, w.step, w.dual = all[:size], all[size:2*size], all[2*size:3*size]
		w.slope, w.values = all[3*size:4*size], all[4*size:]
	}
}
