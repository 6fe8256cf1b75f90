package chain

import "github.com/hevsim/hevsim/internal/vec"

// The ports of a vector v are (−in(v), out(v)). They are all of a block that a
// Newton step of the costates sees, so each block keeps a model of itself in them.
// With P the ports of the basis vectors, a step d of the costates (in, out)
//
//	lowers the multipliers of the working set by R⁻¹P d, and
//	moves the point by −(P d)ᵢ along each free vector i.
type portModel struct {
	width    int       // of ports, padded
	response []float64 // room × width: R⁻¹P for the working set, and then P
	stale    bool      // the basis has changed since

	// While the costates move, only the point's ports follow, and the rest is owed.
	ports []float64
	owed  []float64 // along each free vector
}

func (b *Block) responseOf(i int) []float64 { return b.response[i*b.width:][:b.width] }

// portsOf sets ports to those of a vector that is stored behind its outputs.
func (b *Block) portsOf(vector, ports []float64) {
	for k, x := range vector[b.outs:][:b.ins] {
		ports[k] = -x
	}
	ports = ports[b.ins:][:b.outs]
	for k, x := range vector[:len(ports)] {
		ports[k] = x
	}
}

// respond brings the response up to date.
func (b *Block) respond() {
	width, stride := b.width, b.outs+b.room
	for i := range b.n {
		b.portsOf(b.basis[i*stride:], b.response[i*width:])
	}
	for i := len(b.active) - 1; i >= 0; i-- {
		column, row := b.triangle[i*b.room:][:i+1], b.responseOf(i)
		vec.Scale(1/column[i], row)
		for j, r := range column[:i] {
			if r != 0 {
				vec.AxpyPadded(-r, row, b.response[j*width:])
			}
		}
	}
	b.stale = false
}

// advance moves the multipliers and the ports by a share of a step of the costates.
func (b *Block) advance(step []float64, length float64) {
	mu := b.mu[:len(b.active)]
	for k, d := range b.dmu[:len(mu)] {
		mu[k] = vec.Max(mu[k]-length*d, 0)
	}
	for i := len(mu); i < b.n; i++ {
		row := b.responseOf(i)
		if move := -length * vec.DotPadded(row, step); move != 0 {
			vec.AxpyPadded(move, row, b.ports)
			b.owed[i] += move
		}
	}
}

// catchUp moves the point by what is owed.
func (b *Block) catchUp() {
	moved := false
	for i := len(b.active); i < b.n; i++ {
		if move := b.owed[i]; move != 0 {
			vec.Axpy(move, b.vector(i), b.point)
			b.owed[i], moved = 0, true
		}
	}
	if moved {
		b.noteDrift()
		b.portsOf(b.point, b.ports)
	}
}
