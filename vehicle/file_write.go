package vehicle

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/tomlfile"
)

// TOML returns the car as a file that [Load] reads back exactly, and that needs no
// other: bases, scales and maps are worked in. A built-in car comes with comments
// on its sources.
func (v *Vehicle) TOML() []byte {
	if v.origin.source != nil {
		return slices.Clone(v.origin.source)
	}
	return v.writeOut()
}

// writeOut lays out each key of the car's Spec, with a line for each row of a map.
func (v *Vehicle) writeOut() []byte {
	var text bytes.Buffer
	fmt.Fprintf(&text, "format = %q\n", fileFormat)
	d, open := draft{Spec: v.spec}, ""
	for _, key := range fileKeys() {
		if key.shorthand || !d.hasTable(key) || !v.spec.uses(key.name) {
			continue
		}
		if table := tableOf(key.name); table != open {
			fmt.Fprintf(&text, "\n[%s]\n", table)
			open = table
			for key, weight := range v.origin.weights { // A table has at most one.
				if tableOf(key) == table {
					fmt.Fprintf(&text, "%s = %s\n", strings.TrimPrefix(key, table+"."), tomlfile.Literal(weight))
				}
			}
		}
		name, value := strings.TrimPrefix(key.name, open+"."), d.value(key)
		if key.name == "chassis.road_load_a_N" && v.origin.rolling > 0 {
			name, value = "rolling_resistance", reflect.ValueOf(v.origin.rolling)
		}
		if absent := value.IsZero() && (key.omitZero || value.Kind() == reflect.Pointer); !absent {
			fmt.Fprintf(&text, "%s = %s\n", name, literal(reflect.Indirect(value)))
		}
	}
	return text.Bytes()
}

// hasTable reports whether the key's table is anything but zero, as an optional
// table is when the car lacks it.
func (d *draft) hasTable(key fileKey) bool {
	table := d.value(fileKey{index: key.index[:len(key.index)-1]})
	return table.IsValid() && !table.IsZero()
}

func literal(value reflect.Value) string {
	if value.Kind() != reflect.Slice {
		return tomlfile.Literal(value.Interface())
	}
	items := make([]string, value.Len())
	for i := range items {
		items[i] = literal(value.Index(i))
	}
	if value.Type().Elem().Kind() == reflect.Slice {
		return "[\n  " + strings.Join(items, ",\n  ") + ",\n]"
	}
	return "[" + strings.Join(items, ", ") + "]"
}

// asComment returns a built-in car's own short file as a comment, to stand above
// the whole car and give its sources.
func asComment(source []byte) []byte {
	var text bytes.Buffer
	for line := range strings.Lines(string(source)) {
		switch {
		case strings.HasPrefix(line, "#"):
			text.WriteString(line)
		case strings.TrimSpace(line) == "":
			text.WriteString("#\n")
		default:
			text.WriteString("#   " + line)
		}
	}
	text.WriteString("#\n# The whole car, with that worked in:\n\n")
	return text.Bytes()
}
