// Package setting reports a bad value of a vehicle, a trip or a controller in a
// form that keeps the key, so that the caller can add where it was written.
package setting

import (
	"fmt"

	"github.com/hevsim/hevsim/internal/fault"
)

// Errorf returns bad input: a [*fault.Error] whose Place is the key.
func Errorf(key, format string, args ...any) error {
	return &fault.Error{Place: key, Err: fmt.Errorf(format, args...)}
}

// Within returns an error unless lower ≤ x ≤ upper. NaN is never within.
func Within[T int | float64](key string, x, lower, upper T) error {
	if x >= lower && x <= upper {
		return nil
	}
	return Errorf(key, "%v is outside the range %v to %v", x, lower, upper)
}
