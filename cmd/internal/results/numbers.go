package results

import (
	"iter"
	"reflect"
	"strings"
)

// NumberNames returns the figures that every summary has, or every solver's,
// in the order of summary.json. Scripts count on their places in a sweep's table.
func NumberNames() []string { return numberNames(false) }

// OptionalNumberNames returns the figures that a summary may lack, because its car
// or its cycle has none, or because an earlier hevsim stored it.
func OptionalNumberNames() []string { return numberNames(true) }

func numberNames(optional bool) []string {
	var names []string
	for _, t := range []reflect.Type{reflect.TypeFor[Summary](), reflect.TypeFor[Solver]()} {
		for name, field := range numberFields(t) {
			if (field.Type.Kind() == reflect.Pointer) == optional {
				names = append(names, name)
			}
		}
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
