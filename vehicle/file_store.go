package vehicle

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/tomlfile"
)

// ownFile is a car's file as it was read, before any changes.
type ownFile struct {
	name   string
	base   *Vehicle // nil if it has none
	given  map[string]tomlfile.Value
	tables []string
}

// Store hands keep the car's file, its bases and its maps, as they were read, to be
// saved in one folder. keep gets a name for each, and returns the one that it took.
// Store returns the name of the car's own file, or that of a built-in car. With the
// same changes, [Loader.Load] makes the same car of it.
func (v *Vehicle) Store(keep func(name string, data []byte) string) string {
	return v.store("vehicle.toml", keep)
}

func (v *Vehicle) store(fileName string, keep func(string, []byte) string) string {
	f := v.origin.file
	if v.origin.builtin != "" {
		return v.origin.builtin
	} else if f == nil {
		return keep(fileName, v.TOML())
	}
	var text bytes.Buffer
	fmt.Fprintf(&text, "format = %q\nname = %s\n", fileFormat, tomlfile.Literal(f.name))
	if f.base != nil {
		fmt.Fprintf(&text, "base = %s\n", tomlfile.Literal(f.base.store("base.toml", keep)))
	}
	if f.has("architecture") {
		fmt.Fprintf(&text, "architecture = %s\n", f.given["architecture"].Literal())
	}
	for _, table := range tableNames() {
		var lines []string
		for _, key := range fileKeys() {
			value, given := f.given[key.name]
			if !given || tableOf(key.name) != table {
				continue
			}
			name, literal := strings.TrimPrefix(key.name, table+"."), literalByRows(value)
			if m := v.origin.maps[table]; name == "map" && m != nil {
				literal = tomlfile.Literal(keep(m.fileName, m.data))
			}
			if curve := v.origin.fullLoads[table]; name == "full_load" && curve.data != nil {
				literal = tomlfile.Literal(keep(curve.name, curve.data))
			}
			lines = append(lines, name+" = "+literal+"\n")
		}
		if lines != nil || slices.Contains(f.tables, table) {
			fmt.Fprintf(&text, "\n[%s]\n%s", table, strings.Join(lines, ""))
		}
	}
	return keep(fileName, text.Bytes())
}

// literalByRows returns a value in TOML, with a line for each row of a table.
func literalByRows(value tomlfile.Value) string {
	items := value.Items()
	if !value.IsList() || len(items) == 0 || !items[0].IsList() {
		return value.Literal()
	}
	text := "[\n"
	for _, row := range items {
		text += "  " + row.Literal() + ",\n"
	}
	return text + "]"
}

func (f *ownFile) has(key string) bool {
	_, ok := f.given[key]
	return ok
}
