package scenario

import (
	"fmt"
	"path"
	"reflect"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/tomlfile"
	"github.com/hevsim/hevsim/vehicle"
)

// TOML returns a scenario that holds every value that the run uses. Beside
// [Run.Files] in [InputDir], it gives the same result again.
func (r *Run) TOML() []byte {
	text, _ := r.save()
	return text
}

// Files returns copies of the user's files that the run read.
func (r *Run) Files() []*File {
	_, files := r.save()
	return files
}

func (r *Run) save() ([]byte, copies) {
	var file writer
	var files copies
	if trace := r.external.input(); trace != nil {
		files.add(trace) // first, since r.external.saved holds its name
	}
	file.WriteString("# Every value that the run used.\n")
	fmt.Fprintf(&file, "format = %q\n", fileFormat)
	for _, f := range r.usedFields(&files) {
		file.entry(f.key, f.literal(), true, "")
	}
	for _, c := range r.route.car.changes {
		file.change(carTable, c, &files)
	}
	if r.model != nil && r.usesModel() {
		if _, ok := r.settings.find(modelBase); ok {
			file.entry(modelBase, tomlfile.Literal(savedVehicle(r.model.value, &files)), true, "")
		}
		for _, c := range r.model.changes {
			file.change(modelTable, c, &files)
		}
	}
	return []byte(file.String()), files
}

// usesModel reports whether the controller has beliefs. dp knows the real car.
func (r *Run) usesModel() bool { return r.Controller() != "dp" }

// savedVehicle adds a vehicle's files, and returns the name by which a saved scenario finds it.
func savedVehicle(v *vehicle.Vehicle, files *copies) string {
	name := v.Store(func(name string, data []byte) string { return path.Base(files.add(newFile(name, data))) })
	if vehicle.IsBuiltin(name) {
		return name
	}
	return InputDir + "/" + name
}

// withDefaults returns the run's values, with those filled in that depend on the car.
func (r *Run) withDefaults() values {
	v := r.values
	v.socStart = &r.trip.SOCStart
	if v.mpc.SOCRef == 0 {
		_, v.mpc.SOCRef, _ = r.trip.Believed().Vehicle.SOCWindow()
	}
	return v
}

// defaultSOCEnd returns the SOC at which dp aims if dp.soc_end is left out.
func (r *Run) defaultSOCEnd() float64 {
	if _, target, _ := r.Vehicle().SOCWindow(); r.Vehicle().PlugIn() {
		return min(r.trip.SOCStart, target)
	}
	return r.trip.SOCStart
}

// usedFields returns the values that bear on the result, and adds the files that they name.
func (r *Run) usedFields(files *copies) []field {
	v := r.withDefaults()
	v.vehicle = savedVehicle(r.Vehicle(), files)
	var parts []string
	for _, part := range r.route.cycle.parts {
		if part.file == nil {
			parts = append(parts, part.value.Name)
		} else {
			parts = append(parts, files.add(part.file))
		}
	}
	v.cycle = strings.Join(parts, "+")
	if r.external != nil {
		v.controller = r.external.saved
	}
	return slices.DeleteFunc(v.fields(), func(f field) bool { return !r.uses(f) })
}

func (r *Run) uses(f field) bool {
	switch table, _ := f.split(); table {
	case "":
		// Those keys are left out at their defaults, so that the runs of a stored sweep keep their fingerprints.
		optional := slices.Contains([]string{"climate", "sun_W_m2", "wear_weight"}, f.key)
		return !optional && f.value.Kind() != reflect.Pointer || !f.value.IsZero()
	case "cycle_file":
		return r.route.cycle.hasFile() && !f.value.IsZero()
	case corridorTable:
		return r.values.inCorridor
	case "mpc":
		return f.key == "mpc.Ts" || r.IsMPC() && (r.values.inCorridor || f.key != "mpc.comfort_weight")
	default:
		// Left out, dp.soc_end is the nearest that dp can reach; written, it must be met.
		return table == r.Controller() && (f.key != "dp.soc_end" || !f.value.IsZero())
	}
}

// A writer lays out a scenario file.
type writer struct {
	strings.Builder
	table string // the one that is open
}

// entry writes a key and its value, as a comment unless it is active.
func (w *writer) entry(key, literal string, active bool, remark string) {
	table, name := field{key: key}.split()
	if table != w.table {
		heading := "[" + table + "]"
		if table == corridorTable && !active { // The heading alone would ask for a corridor.
			heading = "# " + heading
		}
		fmt.Fprintf(w, "\n%s\n", heading)
		w.table = table
	}
	line := name + " = " + literal
	if !active {
		line = "# " + line
	}
	if remark != "" {
		line = fmt.Sprintf("%-28s # %s", line, remark)
	}
	w.WriteString(line + "\n")
}

// change writes a key of [car] or [model].
func (w *writer) change(table string, c change, files *copies) {
	literal := c.literal
	if c.mapFile != nil {
		literal = tomlfile.Literal(files.add(c.mapFile))
	}
	w.entry(table+"."+c.key, literal, true, "")
}

// literal returns the value in TOML.
func (f field) literal() string {
	if f.isText() {
		return tomlfile.Literal(f.text())
	}
	return f.text()
}
