// Package arena hands out slices from memory that is reused from one solve to
// the next, so that a warm solver allocates nothing.
package arena

// Arena is a source of zeroed slices. The zero Arena is ready to use.
type Arena[T any] struct {
	chunks  [][]T // the length of each is the part handed out
	current int
	size    int // of all chunks
}

// Take returns n zero values. They are the caller's until Reset.
func (a *Arena[T]) Take(n int) []T {
	for ; a.current < len(a.chunks); a.current++ {
		chunk := &a.chunks[a.current]
		if start, end := len(*chunk), len(*chunk)+n; end <= cap(*chunk) {
			*chunk = (*chunk)[:end]
			return (*chunk)[start:end:end]
		}
	}
	chunk := make([]T, n, max(4*n, a.size/3, 16))
	a.chunks, a.size = append(a.chunks, chunk), a.size+cap(chunk)
	return chunk[:n:n]
}

// Reset takes back all that was handed out.
func (a *Arena[T]) Reset() {
	for i, chunk := range a.chunks {
		clear(chunk)
		a.chunks[i] = chunk[:0]
	}
	a.current = 0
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
