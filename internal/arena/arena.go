// Package arena hands out slices from memory that is reused from one solve to
// the next, so that a warm solver allocates nothing.
package arena

// Arena is a source of zeroed slices. The zero Arena is ready to use.
type Arena[T any] struct {
	chunk []T // being handed out
	used  int // of chunk

	chunks [][]T
	next   int // the first of chunks that has not been begun
	size   int // of all chunks
}

// Take returns n zero values. They are the caller's until Reset.
func (a *Arena[T]) Take(n int) []T {
	if a.used+n > len(a.chunk) || a.chunk == nil {
		a.begin(n)
	}
	start := a.used
	a.used += n
	return a.chunk[start:a.used:a.used]
}

// begin moves on to a chunk that holds n values.
func (a *Arena[T]) begin(n int) {
	for a.next < len(a.chunks) && len(a.chunks[a.next]) < n {
		a.next++
	}
	if a.next == len(a.chunks) {
		chunk := make([]T, max(4*n, a.size/3, 16))
		a.chunks, a.size = append(a.chunks, chunk), a.size+len(chunk)
	}
	a.chunk, a.used, a.next = a.chunks[a.next], 0, a.next+1
}

// Reset takes back all that was handed out.
func (a *Arena[T]) Reset() {
	for _, chunk := range a.chunks[:max(a.next-1, 0)] {
		clear(chunk)
	}
	clear(a.chunk[:a.used])
	a.chunk, a.used, a.next = nil, 0, 0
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
