package scenario

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/internal/tomlfile"
	"github.com/hevsim/hevsim/mpc"
)

const corridorTable = "corridor"

// usualCorridor has the values of the keys that [corridor] leaves out.
var usualCorridor = mpc.Corridor{LagMetres: 10, LagSeconds: 2}

// readCorridor reads the table, which asks for a corridor even if it is empty.
func (s *Study) readCorridor(table tomlfile.Value) error {
	if table.IsTable() && len(table.Leaves()) == 0 {
		metres := strconv.FormatFloat(usualCorridor.LagMetres, 'g', -1, 64)
		return s.readSetting(tomlfile.ParseValue(s.path, "corridor.lag_m", metres))
	}
	return s.readTable(table, s.readSetting)
}

func (list settings) hasCorridor() bool {
	return slices.ContainsFunc(list, func(set setting) bool { return strings.HasPrefix(set.key, corridorTable+".") })
}

// onCycle returns the figures of the run's controller when it follows the cycle, without the corridor.
// It returns nil for commands from outside, and if that run fails.
//
// All formulations solve alike, so the fastest stands for each. It holds to the cycle's speed
// at least as tightly as the default preset does, since it would otherwise save fuel by lagging.
func (r *Run) onCycle(ctx context.Context) *mpc.Figures {
	if r.external != nil {
		return nil
	}
	following := *r
	following.trip = r.following
	if r.IsMPC() {
		usual, _ := mpc.LookupPreset(mpc.PresetNames()[0])
		s := &following.values.mpc
		following.values.controller = Controllers()[0]
		s.R1, s.NodeLimit, s.Plain = max(s.R1, usual.Settings.R1), usual.Settings.NodeLimit, false
	}
	result, err := following.Drive(ctx, Hooks{})
	if err != nil {
		return nil
	}
	return &result.Summary.Figures
}
