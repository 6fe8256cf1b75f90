package scenario

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
)

// TOML returns a scenario that holds every value that the run uses. Beside
// [Run.Files] in [InputDir], it gives the same result again.
func (r *Run) TOML() []byte {
	var file writer
	file.WriteString("# Every value that the run used.\n")
	fmt.Fprintf(&file, "format = %q\n", fileFormat)
	for _, f := range r.usedFields() {
		file.entry(f, true, "")
	}
	return []byte(file.String())
}

// usedFields returns the values that bear on the result, with defaults filled in.
func (r *Run) usedFields() []field {
	v := r.values
	v.socStart = &r.trip.SOCStart
	if v.dp.SOCEnd == 0 && !v.chargeBalance {
		v.dp.SOCEnd = r.trip.SOCStart
	}
	if v.mpc.SOCRef == 0 {
		_, v.mpc.SOCRef, _ = r.trip.Vehicle.SOCWindow()
	}
	if f := r.route.vehicle.file; f != nil {
		v.vehicle = InputDir + "/" + f.Name
	}
	if f := r.route.cycle.file; f != nil {
		v.cycle = InputDir + "/" + f.Name
	}
	if r.external != nil {
		v.controller = r.external.saved
	}
	return slices.DeleteFunc(v.fields(), func(f field) bool { return !r.uses(f) })
}

func (r *Run) uses(f field) bool {
	switch table, _ := f.split(); table {
	case "":
		return f.value.Kind() != reflect.Pointer || !f.value.IsNil()
	case "cycle_file":
		return r.route.cycle.file != nil && !f.value.IsZero()
	case "mpc":
		return r.IsMPC() || f.key == "mpc.Ts"
	default:
		return table == r.Controller() && (f.key != "dp.soc_end" || !f.value.IsZero())
	}
}

// A writer lays out a scenario file.
type writer struct {
	strings.Builder
	table string // the one that is open
}

// entry writes a key and its value, as a comment unless it is active.
func (w *writer) entry(f field, active bool, remark string) {
	table, name := f.split()
	if table != w.table {
		fmt.Fprintf(w, "\n[%s]\n", table)
		w.table = table
	}
	line := name + " = " + f.literal()
	if !active {
		line = "# " + line
	}
	if remark != "" {
		line = fmt.Sprintf("%-28s # %s", line, remark)
	}
	w.WriteString(line + "\n")
}

// literal returns the value in TOML.
func (f field) literal() string {
	if !f.isText() {
		return f.text()
	}
	quoted, _ := toml.Marshal(f.text()) // a string cannot fail
	return string(quoted)
}
