// Package matfile reads the real matrices in a MATLAB level 5 MAT-file, which is
// what MATLAB's save writes with -v6 and -v7, and what SciPy's savemat writes.
//
// After a header of 128 bytes, such a file is a sequence of elements: a type, a
// length and data. A matrix is an element whose data are further elements.
package matfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
)

// Types of element.
const (
	typeInt8       = 1
	typeUint8      = 2
	typeInt16      = 3
	typeUint16     = 4
	typeInt32      = 5
	typeUint32     = 6
	typeSingle     = 7
	typeDouble     = 9
	typeInt64      = 12
	typeUint64     = 13
	typeMatrix     = 14
	typeCompressed = 15
)

// Classes of matrix. Those from classDouble to classUint64 are numeric.
const (
	classStruct = 2
	classDouble = 6
	classUint64 = 15
	flagComplex = 0x800
)

const (
	headerLength = 128
	maxNesting   = 16
	maxName      = 256
	maxArrays    = 100_000
)

var errDamaged = errors.New("the MATLAB file is damaged or cut short")

// An Array is a real matrix.
type Array struct {
	Name          string // with the structs that hold it, such as "cycle.speed"
	Rows, Columns int
	At            func(i int) float64 // the elements, column after column
}

// Read returns the arrays of a file, with the fields of its structs. It passes
// over variables of other kinds, and unpacks at most limit bytes.
func Read(data []byte, limit int) ([]Array, error) {
	if len(data) < headerLength {
		return nil, errDamaged
	}
	r := reader{limit: limit}
	switch string(data[headerLength-2 : headerLength]) {
	case "IM":
		r.order = binary.LittleEndian
	case "MI":
		r.order = binary.BigEndian
	default:
		return nil, errDamaged
	}
	for data = data[headerLength:]; len(data) > 0 && r.err == nil; {
		kind, body := r.element(&data)
		if kind == typeCompressed {
			kind, body = r.unpack(body)
		}
		if kind == typeMatrix {
			r.matrix(body, "", 0)
		}
	}
	return r.arrays, r.err
}

// A reader keeps its first error, after which elements are empty.
type reader struct {
	order           binary.ByteOrder
	limit, unpacked int
	arrays          []Array
	err             error
}

func (r *reader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// element takes one element off the front of data.
func (r *reader) element(data *[]byte) (kind uint32, body []byte) {
	b := *data
	if len(b) < 8 || r.err != nil {
		r.fail(errDamaged)
		return 0, nil
	}
	kind = r.order.Uint32(b)
	if length := kind >> 16; length > 0 { // up to four bytes share the tag's eight
		*data = b[8:]
		return kind & 0xffff, b[4 : 4+min(length, 4)]
	}
	length := uint64(r.order.Uint32(b[4:]))
	if length > uint64(len(b)-8) {
		r.fail(errDamaged)
		return 0, nil
	}
	padded := length
	if kind != typeCompressed {
		padded = (length + 7) &^ 7
	}
	*data = b[min(8+padded, uint64(len(b))):]
	return kind, b[8 : 8+length]
}

// unpack returns the element within a compressed one.
func (r *reader) unpack(packed []byte) (kind uint32, body []byte) {
	z, err := zlib.NewReader(bytes.NewReader(packed))
	var tag [8]byte
	if err == nil {
		_, err = io.ReadFull(z, tag[:])
	}
	if err != nil {
		r.fail(errDamaged)
		return 0, nil
	}
	length := int64(r.order.Uint32(tag[4:]))
	if length > int64(r.limit-r.unpacked) {
		r.fail(fmt.Errorf("unpacked, the MATLAB file is larger than the limit of %d MiB", r.limit>>20))
		return 0, nil
	}
	r.unpacked += int(length)
	// Reading past the padding reaches the end, where the checksum is verified.
	if body, err = io.ReadAll(io.LimitReader(z, length+8)); err != nil || int64(len(body)) < length {
		r.fail(errDamaged)
		return 0, nil
	}
	return r.order.Uint32(tag[:]), body[:length]
}

// matrix reads the body of a matrix element. A struct's field has no name of
// its own, and is given one.
func (r *reader) matrix(body []byte, name string, depth int) {
	if len(body) == 0 {
		return
	}
	if depth > maxNesting || len(r.arrays) >= maxArrays {
		r.fail(fmt.Errorf("the MATLAB file is beyond the limits of %d nested structs and %d variables", maxNesting, maxArrays))
	}
	_, flags := r.element(&body)
	if len(flags) < 4 {
		r.fail(errDamaged)
		return
	}
	class := r.order.Uint32(flags) & 0xff
	if class != classStruct && (class < classDouble || class > classUint64 || r.order.Uint32(flags)&flagComplex != 0) {
		return
	}
	_, size := r.element(&body)
	_, ownName := r.element(&body)
	if len(size) != 8 { // not of two dimensions
		return
	}
	if depth == 0 {
		name = cString(ownName)
	}
	a := Array{Name: name, Rows: int(int32(r.order.Uint32(size))), Columns: int(int32(r.order.Uint32(size[4:])))}
	switch {
	case name == "": // MATLAB's own store for objects
	case class != classStruct:
		r.numbers(body, a)
	case a.Rows == 1 && a.Columns == 1:
		r.fields(body, name, depth)
	}
}

func (r *reader) fields(body []byte, name string, depth int) {
	_, length := r.element(&body)
	_, names := r.element(&body)
	if len(length) != 4 {
		r.fail(errDamaged)
		return
	}
	for n := int(int32(r.order.Uint32(length))); n > 0 && n <= len(names) && r.err == nil; names = names[n:] {
		_, field := r.element(&body)
		r.matrix(field, name+"."+cString(names[:n]), depth+1)
	}
}

func cString(b []byte) string {
	b, _, _ = bytes.Cut(b[:min(len(b), maxName)], []byte{0})
	return string(b)
}

// numbers reads a matrix's values, which MATLAB stores in the narrowest type
// that holds them, whatever the class.
func (r *reader) numbers(body []byte, a Array) {
	kind, b := r.element(&body)
	width, decode := decoder(kind, r.order)
	if width == 0 || a.Rows < 0 || a.Columns < 0 || int64(a.Rows)*int64(a.Columns) != int64(len(b)/width) {
		r.fail(errDamaged)
		return
	}
	a.At = func(i int) float64 { return decode(b[i*width:]) }
	r.arrays = append(r.arrays, a)
}

// decoder returns the bytes in a number of the given type, and how to read one.
func decoder(kind uint32, o binary.ByteOrder) (int, func([]byte) float64) {
	switch kind {
	case typeInt8:
		return 1, func(b []byte) float64 { return float64(int8(b[0])) }
	case typeUint8:
		return 1, func(b []byte) float64 { return float64(b[0]) }
	case typeInt16:
		return 2, func(b []byte) float64 { return float64(int16(o.Uint16(b))) }
	case typeUint16:
		return 2, func(b []byte) float64 { return float64(o.Uint16(b)) }
	case typeInt32:
		return 4, func(b []byte) float64 { return float64(int32(o.Uint32(b))) }
	case typeUint32:
		return 4, func(b []byte) float64 { return float64(o.Uint32(b)) }
	case typeSingle:
		return 4, func(b []byte) float64 { return float64(math.Float32frombits(o.Uint32(b))) }
	case typeDouble:
		return 8, func(b []byte) float64 { return math.Float64frombits(o.Uint64(b)) }
	case typeInt64:
		return 8, func(b []byte) float64 { return float64(int64(o.Uint64(b))) }
	case typeUint64:
		return 8, func(b []byte) float64 { return float64(o.Uint64(b)) }
	}
	return 0, nil
}
