package results

import (
	"iter"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/vehicle"
)

// NumberNames returns the figures that a summary or its solver may have, in the order of summary.json.
func NumberNames() []string {
	return slices.Concat(numberNames[Summary](), numberNames[Solver]())
}

// AllNumberNames returns those, and the terms of the energy audit.
func AllNumberNames() []string { return append(NumberNames(), numberNames[vehicle.Audit]()...) }

// IsSolverFigure reports whether only an MPC has a figure.
func IsSolverFigure(name string) bool { return slices.Contains(numberNames[Solver](), name) }

func numberNames[T Summary | Solver | vehicle.Audit]() (names []string) {
	for name := range numberFields(reflect.TypeFor[T]()) {
		names = append(names, name)
	}
	return names
}

// AllNumbers returns the figures of [Summary.Numbers], and the terms of the energy audit.
func (s *Summary) AllNumbers() map[string]float64 {
	all := maps.Collect(s.Numbers())
	yieldNumbers(reflect.ValueOf(s.Audit), func(name string, x float64) bool {
		all[name] = x
		return true
	})
	return all
}

// Numbers yields the figures that s has, under their names in summary.json.
func (s *Summary) Numbers() iter.Seq2[string, float64] {
	return func(yield func(string, float64) bool) {
		if yieldNumbers(reflect.ValueOf(*s), yield) && s.Solver != nil {
			yieldNumbers(reflect.ValueOf(*s.Solver), yield)
		}
	}
}

func yieldNumbers(v reflect.Value, yield func(string, float64) bool) bool {
	for name, field := range numberFields(v.Type()) {
		value := reflect.Indirect(v.FieldByIndex(field.Index))
		if value.IsValid() && !yield(name, value.Convert(reflect.TypeFor[float64]()).Float()) {
			return false
		}
	}
	return true
}

// numberFields yields the fields of a struct, and of those that it embeds, that
// are numbers or point to one. It leaves out the figure that only a comparison has.
func numberFields(t reflect.Type) iter.Seq2[string, reflect.StructField] {
	return func(yield func(string, reflect.StructField) bool) {
		for _, field := range reflect.VisibleFields(t) {
			kind := field.Type.Kind()
			if kind == reflect.Pointer {
				kind = field.Type.Elem().Kind()
			}
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			if (kind == reflect.Float64 || kind == reflect.Int) && name != aboveOptimum && !yield(name, field) {
				return
			}
		}
	}
}
