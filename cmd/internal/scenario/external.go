package scenario

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/replay"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/table/grid"
	"github.com/hevsim/hevsim/internal/textenc"
	"github.com/hevsim/hevsim/mpc"
)

// replaySuffix ends the name of a replayed trace. It keeps that name apart from
// hevsim's own controllers, and the replay's folder apart from the trace's.
const replaySuffix = "-replay"

// An external controller is one whose commands come from outside hevsim: from a
// trace file, or from the program that drove "hevsim plant".
type external struct {
	name  string       // in tables, and of its folder in a comparison
	saved string       // the value of "controller" in a saved scenario
	file  *File        // the trace, if the commands came from one
	rows  []replay.Row // of that trace

	overruled replay.Departures // of the program's commands
}

func (e *external) controller() *replay.Controller {
	return &replay.Controller{Label: e.name, Rows: e.rows}
}

// input returns the user's file that holds the commands, or nil. So does a nil e.
func (e *external) input() *File {
	if e == nil {
		return nil
	}
	return e.file
}

// IsTrace reports whether a value of "controller" names a file, as opposed to one
// of [Controllers] or a mistyped one.
func IsTrace(controller string) bool { return strings.ContainsAny(controller, `./\`) }

// loadTrace gives r the commands of its trace, if its controller is one.
func (in *inputs) loadTrace(r *Run, list settings) error {
	if !IsTrace(r.values.controller) {
		return nil
	}
	path, _ := list.path("controller", r.values.controller, func(string) bool { return false })
	data, err := textenc.ReadFile(path, grid.MaxMegabytes)
	if err != nil {
		return list.blameMissing(err, "controller", path)
	}
	trace, err := replay.Read(slices.Clone(data))
	if err != nil {
		return fault.In(path, err)
	}
	rows, notes, err := trace.Rows(r.trip)
	if err != nil {
		return fault.In(path, err)
	}
	for _, note := range append(notes, r.fitStart(trace)...) {
		if note = path + ": " + note; !slices.Contains(in.notes, note) {
			in.notes = append(in.notes, note)
		}
	}
	name := traceName(path)
	file := newFile(name+filepath.Ext(path), data)
	r.external = &external{name: name, saved: InputDir + "/" + file.Name, file: file, rows: rows}
	return nil
}

// fitStart settles the SOC from which a trace is replayed, and returns notes on it.
// Fixed commands gain much the same charge from any start, so no search can balance
// them: under charge_balance the replay starts where the trace did.
func (r *Run) fitStart(trace *replay.Trace) (notes []string) {
	soc, known := trace.SOCStart()
	own, err := r.trip.From(soc)
	known = known && err == nil
	if r.values.chargeBalance {
		if r.values.chargeBalance = false; known {
			r.trip = own
		}
		return []string{fmt.Sprintf("a replay cannot be charge-balanced; it starts at SOC %.4g", r.trip.SOCStart)}
	}
	const rounding = 1e-4
	if known && math.Abs(soc-r.trip.SOCStart) > rounding {
		return []string{fmt.Sprintf("it starts at SOC %.4g, and the replay at %.4g; --set soc_start=%.10g makes them agree", soc, r.trip.SOCStart, soc)}
	}
	return nil
}

// traceName names a trace after its file, or after its folder if the file is a run's trace.csv.
func traceName(path string) string {
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	if whole, err := filepath.Abs(path); err == nil && name == "trace" {
		name = strings.Trim(filepath.Base(filepath.Dir(whole)), `/\`)
	} else {
		name = strings.TrimSuffix(name, replaySuffix) // the copy beside a saved scenario
	}
	return strings.ToValidUTF8(name, "_") + replaySuffix
}

// Numbered returns a replay under a name that holds the number n, to tell it from
// another of the same name.
func (r *Run) Numbered(n int) *Run {
	numbered, e := *r, *r.external
	e.name = fmt.Sprintf("%s-%d%s", strings.TrimSuffix(e.name, replaySuffix), n, replaySuffix)
	numbered.external = &e
	return &numbered
}

// DrivenBy returns the run that another program made of r, on r's trip from
// some SOC. Its saved scenario replays the trace.csv beside it.
func (r *Run) DrivenBy(name string, trip *mpc.Trip, overruled replay.Departures) *Run {
	driven := *r
	driven.trip, driven.external = trip, &external{name: name, saved: "trace.csv", overruled: overruled}
	return &driven
}

// Overrules says where the plant did not follow an external controller.
func (r *Run) Overrules(result *mpc.Result) []string {
	switch {
	case r.external == nil:
		return nil
	case r.external.file == nil:
		return r.external.overruled.Warnings(result)
	}
	return r.external.controller().Overrules(result)
}

// Trip returns the car and the cycle, for a loop that is closed outside hevsim.
func (r *Run) Trip() *mpc.Trip { return r.trip }

// Balances reports whether the run searches for a charge-balanced start.
func (r *Run) Balances() bool { return r.values.chargeBalance }
