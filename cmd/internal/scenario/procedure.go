package scenario

import (
	"slices"

	"github.com/hevsim/hevsim/drivecycles"
)

// Without returns a copy of s that lacks some keys, named in full, and those of them that s had.
// The copy shares what s has loaded, as that of [Study.With] does.
func (s *Study) Without(keys ...string) (_ *Study, dropped []string) {
	changed := *s
	changed.inputs, changed.axes = s.loaded(), slices.Clone(s.axes)
	changed.settings = slices.DeleteFunc(slices.Clone(s.settings), func(set setting) bool {
		return slices.Contains(keys, set.key)
	})
	for _, key := range keys {
		if _, had := s.settings.find(key); had {
			dropped = append(dropped, key)
		}
	}
	return &changed, dropped
}

// On returns a copy of s that drives a cycle which no scenario can name, such as a test procedure's
// laps and soaks. Its runs can be driven, but not saved.
func (s *Study) On(cycle *drivecycles.Cycle) *Study {
	changed, _ := s.Without("cycle")
	changed.settings = append(changed.settings, setting{key: "cycle", verbatim: cycle.Name, made: &chain{value: cycle}})
	return changed
}

// KnowsTrip reports whether the controller plans the charge over the whole trip.
func (r *Run) KnowsTrip() bool { return r.Controller() == "dp" || r.IsMPC() && r.values.mpc.Route }
