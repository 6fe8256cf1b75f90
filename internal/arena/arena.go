// Package arena hands out slices from memory that is reused from one solve to
// the next, so that a warm solver allocates nothing.
package arena

// Arena is a source of zeroed slices. The zero Arena is ready to use.
type Arena[T any] struct {
	chunk []T // its length is the part handed out
	taken int // since the last Reset, over all chunks
}

// Take returns n zero values. They are the caller's until Reset.
func (a *Arena[T]) Take(n int) []T {
	a.taken += n
	start := len(a.chunk)
	if start+n > cap(a.chunk) {
		a.chunk = make([]T, n, max(n, a.taken/2, 64))
		return a.chunk[:n:n]
	}
	a.chunk = a.chunk[:start+n]
	return a.chunk[start : start+n : start+n]
}

// Reset takes back all that was handed out, and makes room for as much again.
func (a *Arena[T]) Reset() {
	if a.taken > len(a.chunk) {
		a.chunk = make([]T, 0, 2*a.taken)
	}
	clear(a.chunk)
	a.chunk, a.taken = a.chunk[:0], 0
}

// Resize returns n zero values, in the memory of v if they fit.
func Resize[T any](v []T, n int) []T {
	if cap(v) < n {
		return make([]T, n)
	}
	v = v[:n]
	clear(v)
	return v
}
