//go:build !amd64.v3

package vec

import (
	"slices"
	"testing"
)

// From GOAMD64=v3 on, the compiler fuses the portable code's products, and every processor has AVX.
func TestAVXChangesNoDigit(t *testing.T) {
	if !useAVX {
		t.Skip("the processor has no AVX")
	}
	for _, k := range kernels {
		forEachShape(func(rows, columns int, run func(kernel) []float64) {
			if got, want := run(k.fast), run(k.portable); !slices.Equal(got, want) {
				t.Errorf("%s, %d × %d: got %v, want %v", k.name, rows, columns, got, want)
			}
		})
	}
}
