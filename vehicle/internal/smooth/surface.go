package smooth

// Surface is a piecewise bicubic through a table of two variables. Within a
// cell it stays between the least and the greatest of the four corners.
type Surface struct {
	x, y  axis
	cells [][4][4]float64 // power coefficients [of u][of v]; the cells of one x interval are adjacent
}

// node holds a table's value and its derivatives at a grid point.
type node struct{ z, dx, dy, dxy float64 }

// NewSurface interpolates z[i][j] over x[i] and y[j]. Both axes must rise and
// hold two points or more. With mirrored set, the slope across each axis is zero
// at its first point, so that a look-up by magnitudes has no crease there.
func NewSurface(x, y []float64, z [][]float64, mirrored bool) *Surface {
	nodes := gridNodes(x, y, z, mirrored)
	s := &Surface{x: newAxis(x), y: newAxis(y)}
	for i := range len(x) - 1 {
		for j := range len(y) - 1 {
			s.cells = append(s.cells, patch(nodes[i][j:], nodes[i+1][j:], x[i+1]-x[i], y[j+1]-y[j]))
		}
	}
	return s
}

// At returns the value at (x, y).
func (s *Surface) At(x, y float64) float64 {
	i, u, _ := s.x.locate(x)
	j, v, _ := s.y.locate(y)
	c := &s.cells[i*len(s.y.inverse)+j]
	return cubic(&c[0], v) + u*(cubic(&c[1], v)+u*(cubic(&c[2], v)+u*cubic(&c[3], v)))
}

// Slope returns the value and both partial derivatives at (x, y).
func (s *Surface) Slope(x, y float64) (z, dx, dy float64) {
	i, u, du := s.x.locate(x)
	j, v, dv := s.y.locate(y)
	c := &s.cells[i*len(s.y.inverse)+j]
	var value, slope [4]float64
	for k := range c {
		value[k], slope[k] = cubic(&c[k], v), cubicSlope(&c[k], v)
	}
	return cubic(&value, u), cubicSlope(&value, u) * du, cubic(&slope, u) * dv
}

// gridNodes gives each grid point the monotone slopes of its row and column.
func gridNodes(x, y []float64, z [][]float64, mirrored bool) [][]node {
	nodes := make([][]node, len(x))
	for i := range x {
		nodes[i] = make([]node, len(y))
		for j, dy := range slopes(y, z[i]) {
			nodes[i][j] = node{z: z[i][j], dy: dy}
		}
	}
	column := make([]float64, len(x))
	for j := range y {
		for i := range x {
			column[i] = z[i][j]
		}
		for i, dx := range slopes(x, column) {
			i0, i1, j0, j1 := max(i-1, 0), min(i+1, len(x)-1), max(j-1, 0), min(j+1, len(y)-1)
			n := &nodes[i][j]
			n.dx = dx
			n.dxy = (z[i1][j1] - z[i1][j0] - z[i0][j1] + z[i0][j0]) / ((x[i1] - x[i0]) * (y[j1] - y[j0]))
			if mirrored && i == 0 {
				n.dx, n.dxy = 0, 0
			}
			if mirrored && j == 0 {
				n.dy, n.dxy = 0, 0
			}
			n.flatten(x, y, z, i, j)
		}
	}
	return nodes
}

// flatten scales the derivatives at grid point (i, j) until its Bézier control
// points lie within the range of each cell that it touches. A patch stays
// within its control points, so it cannot then overshoot.
func (n *node) flatten(x, y []float64, z [][]float64, i, j int) {
	scale := 1.0
	for _, k := range [2]int{i - 1, i + 1} {
		for _, l := range [2]int{j - 1, j + 1} {
			if k < 0 || k == len(x) || l < 0 || l == len(y) {
				continue
			}
			lo := min(n.z, z[k][j], z[i][l], z[k][l]) - n.z
			hi := max(n.z, z[k][j], z[i][l], z[k][l]) - n.z
			hx, hy := (x[k]-x[i])/3, (y[l]-y[j])/3
			for _, rise := range [3]float64{hx * n.dx, hy * n.dy, hx*n.dx + hy*n.dy + hx*hy*n.dxy} {
				if rise < lo || rise > hi {
					scale = min(scale, min(max(rise, lo), hi)/rise)
				}
			}
		}
	}
	n.dx, n.dy, n.dxy = scale*n.dx, scale*n.dy, scale*n.dxy
}

// patch returns the bicubic of the cell whose corners are a[0], a[1] at its
// lower x and b[0], b[1] at its upper x.
func patch(a, b []node, hx, hy float64) (c [4][4]float64) {
	valueA := hermite(a[0].z, a[1].z, hy*a[0].dy, hy*a[1].dy)
	valueB := hermite(b[0].z, b[1].z, hy*b[0].dy, hy*b[1].dy)
	slopeA := hermite(a[0].dx, a[1].dx, hy*a[0].dxy, hy*a[1].dxy)
	slopeB := hermite(b[0].dx, b[1].dx, hy*b[0].dxy, hy*b[1].dxy)
	for l := range 4 {
		for k, coefficient := range hermite(valueA[l], valueB[l], hx*slopeA[l], hx*slopeB[l]) {
			c[k][l] = coefficient
		}
	}
	return c
}
