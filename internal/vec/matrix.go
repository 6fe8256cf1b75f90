package vec

// A matrix is a slice m with a stride: row i starts at m[i*stride]. The functions here
// take four entries of a row at a time, so the vectors that lie along a row must have
// a padded length. matrix_amd64.s does the same sums in the same order.

// Padded rounds a length up to a multiple of 4.
func Padded(n int) int { return (n + 3) &^ 3 }

type four = [4]float64

func products(dst, m []float64, stride int, x []float64) {
	for i := range dst {
		var s0, s1, s2, s3 float64
		for j, row := 0, m[i*stride:]; j < len(x); j += 4 {
			a, b := (*four)(row[j:]), (*four)(x[j:])
			s0, s1, s2, s3 = s0+a[0]*b[0], s1+a[1]*b[1], s2+a[2]*b[2], s3+a[3]*b[3]
		}
		dst[i] = (s0 + s1) + (s2 + s3)
	}
}

func combine(y, m []float64, stride int, c []float64, scale float64) {
	for j := 0; j < len(y); j += 4 {
		var s0, s1, s2, s3 float64
		for i, ci := range c {
			a := (*four)(m[i*stride+j:])
			s0, s1, s2, s3 = s0+ci*a[0], s1+ci*a[1], s2+ci*a[2], s3+ci*a[3]
		}
		b := (*four)(y[j:])
		b[0], b[1], b[2], b[3] = b[0]+scale*s0, b[1]+scale*s1, b[2]+scale*s2, b[3]+scale*s3
	}
}

func addOuter(x, m []float64, stride int, c []float64, scale float64) {
	for i, ci := range c {
		if ci == 0 {
			continue
		}
		ci *= scale
		for j, row := 0, m[i*stride:]; j < len(x); j += 4 {
			a, b := (*four)(row[j:]), (*four)(x[j:])
			a[0], a[1], a[2], a[3] = a[0]+ci*b[0], a[1]+ci*b[1], a[2]+ci*b[2], a[3]+ci*b[3]
		}
	}
}

func mix(x, y []float64, a, b, c, d float64) {
	y = y[:len(x)]
	for i, xi := range x {
		x[i], y[i] = a*xi+b*y[i], c*xi+d*y[i]
	}
}
