package matfile

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/internal/table/matfile/mattest"
)

const testLimit = 1 << 20

// sample has a variable of each kind, among them some to pass over.
func sample(w mattest.Writer) []byte {
	const classChar = 4
	narrow := w.AppendUint16(w.AppendUint16(nil, 7), 0xffff)
	return w.File(
		w.Array("title", classChar, 1, 2, w.Element(typeUint8, []byte("hi"))),
		w.Compressed(w.Matrix("a", 1, 2, 0.5, -2)),
		w.Array("z", classDouble|flagComplex, 1, 1, w.Element(typeUint8, []byte{1}), w.Element(typeUint8, []byte{2})),
		w.Struct("s", []string{"inner"}, w.Struct("", []string{"b"}, w.Array("", classDouble, 2, 1, w.Element(typeInt16, narrow)))),
	)
}

func TestRead(t *testing.T) {
	for _, w := range []mattest.Writer{mattest.Little, mattest.Big} {
		arrays, err := Read(sample(w), testLimit)
		if err != nil || len(arrays) != 2 {
			t.Fatalf("%v: got %+v, %v", w, arrays, err)
		}
		if a := arrays[0]; a.Name != "a" || a.Columns != 2 || a.At(0) != 0.5 || a.At(1) != -2 {
			t.Errorf("%v: got %+v", w, a)
		}
		if b := arrays[1]; b.Name != "s.inner.b" || b.Rows != 2 || b.At(0) != 7 || b.At(1) != -1 {
			t.Errorf("%v: got %+v", w, b)
		}
	}
}

func TestNumberTypes(t *testing.T) {
	w := mattest.Big
	for kind, value := range map[uint32]any{
		typeInt8: int8(-7), typeUint8: uint8(200), typeInt16: int16(-300), typeUint16: uint16(60000), typeInt32: int32(-70000),
		typeUint32: uint32(70000), typeSingle: float32(1.5), typeDouble: 0.1, typeInt64: int64(-9), typeUint64: uint64(9),
	} {
		data, err := binary.Append(nil, binary.BigEndian, value)
		if err != nil {
			t.Fatal(err)
		}
		arrays, err := Read(w.File(w.Array("a", classDouble, 1, 1, w.Element(kind, data))), testLimit)
		if err != nil || fmt.Sprint(arrays[0].At(0)) != fmt.Sprint(value) {
			t.Errorf("%T %v is misread: %v", value, value, err)
		}
	}
}

func TestErrors(t *testing.T) {
	w := mattest.Little
	whole := sample(w)
	flipped := w.File(w.Compressed(w.Matrix("a", 1, 1, 5)))
	flipped[len(flipped)-1]++
	nested := w.Matrix("", 1, 1, 0)
	for range maxNesting + 1 {
		nested = w.Struct("s", []string{"s"}, nested)
	}
	for name, c := range map[string]struct {
		data []byte
		want string
	}{
		"no header":      {whole[:100], "damaged"},
		"no byte order":  {make([]byte, headerLength), "damaged"},
		"cut short":      {whole[:len(whole)-8], "damaged"},
		"wrong size":     {w.File(w.Matrix("a", 1<<30, 4, 1)), "damaged"},
		"wrong type":     {w.File(w.Array("a", classDouble, 1, 1, w.Element(8, []byte{1}))), "damaged"},
		"wrong checksum": {flipped, "damaged"},
		"too large":      {w.File(w.Compressed(w.Matrix("a", testLimit/8, 1, make([]float64, testLimit/8)...))), "1 MiB"},
		"too deep":       {w.File(nested), "nested"},
	} {
		if _, err := Read(c.data, testLimit); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample(mattest.Little))
	f.Add(sample(mattest.Big))
	f.Fuzz(func(t *testing.T, data []byte) {
		arrays, _ := Read(data, testLimit)
		for _, a := range arrays {
			if n := a.Rows * a.Columns; n < 0 || n > testLimit+len(data) {
				t.Fatalf("%+v cannot come from %d bytes", a, len(data))
			} else if n > 0 {
				a.At(n - 1) // must be within the data
			}
		}
	})
}
