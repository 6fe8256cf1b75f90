// Package mattest writes small MAT-files for tests.
package mattest

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
)

// A Writer makes the elements of a file in one byte order.
type Writer struct{ binary.AppendByteOrder }

// The two byte orders.
var (
	Little = Writer{binary.LittleEndian}
	Big    = Writer{binary.BigEndian}
)

// File returns a header followed by the elements.
func (w Writer) File(elements ...[]byte) []byte {
	header := fmt.Appendf(nil, "%-124s", "MATLAB 5.0 MAT-file")
	header = w.AppendUint16(w.AppendUint16(header, 0x100), 'M'<<8|'I')
	return append(header, slices.Concat(elements...)...)
}

// Element returns a tag and its data, in the short form where that fits.
func (w Writer) Element(kind uint32, data []byte) []byte {
	tag := w.words(kind, uint32(len(data)))
	if len(data) > 0 && len(data) <= 4 {
		tag = w.words(uint32(len(data))<<16 | kind)
	}
	return slices.Concat(tag, data, make([]byte, -(len(tag)+len(data))&7))
}

// Array returns a variable of any class, with the elements that hold its contents.
func (w Writer) Array(name string, class, rows, columns uint32, contents ...[]byte) []byte {
	head := slices.Concat(w.Element(6, w.words(class, 0)), w.Element(5, w.words(rows, columns)), w.Element(1, []byte(name)))
	return w.Element(14, append(head, slices.Concat(contents...)...))
}

// Matrix returns a matrix of doubles, which are given column after column.
func (w Writer) Matrix(name string, rows, columns uint32, values ...float64) []byte {
	var data []byte
	for _, x := range values {
		data = w.AppendUint64(data, math.Float64bits(x))
	}
	return w.Array(name, 6, rows, columns, w.Element(9, data))
}

// Struct returns a struct whose fields hold the given nameless variables.
func (w Writer) Struct(name string, fields []string, values ...[]byte) []byte {
	const length = 32
	names := make([]byte, length*len(fields))
	for i, field := range fields {
		copy(names[length*i:], field)
	}
	return w.Array(name, 2, 1, 1, w.Element(5, w.words(length)), w.Element(1, names), slices.Concat(values...))
}

// Compressed wraps an element as save -v7 does.
func (w Writer) Compressed(element []byte) []byte {
	var packed bytes.Buffer
	z := zlib.NewWriter(&packed)
	z.Write(element) // a buffer takes every write
	z.Close()
	return append(w.words(15, uint32(packed.Len())), packed.Bytes()...)
}

func (w Writer) words(values ...uint32) []byte {
	var data []byte
	for _, x := range values {
		data = w.AppendUint32(data, x)
	}
	return data
}
