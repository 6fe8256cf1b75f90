package results

import (
	"iter"
	"reflect"
)

// NumberNames returns the names of a summary's figures and then of its solver's,
// in the order of summary.json.
func NumberNames() []string {
	var names []string
	for name := range (&Summary{Solver: &Solver{}}).Numbers() {
		names = append(names, name)
	}
	return names
}

// Numbers yields the figures that s has, under their names in summary.json.
func (s *Summary) Numbers() iter.Seq2[string, float64] {
	return func(yield func(string, float64) bool) {
		if yieldNumbers(reflect.ValueOf(*s), yield) && s.Solver != nil {
			yieldNumbers(reflect.ValueOf(*s.Solver), yield)
		}
	}
}

// yieldNumbers yields the numeric fields of a struct and of those that it embeds.
func yieldNumbers(v reflect.Value, yield func(string, float64) bool) bool {
	for _, field := range reflect.VisibleFields(v.Type()) {
		value := v.FieldByIndex(field.Index)
		if !value.CanFloat() && !value.CanInt() {
			continue
		}
		if !yield(field.Tag.Get("json"), value.Convert(reflect.TypeFor[float64]()).Float()) {
			return false
		}
	}
	return true
}
