package vehicle

import (
	"maps"
	"slices"

	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/internal/tomlfile"
)

// settleArchitecture reads the car's architecture, and refuses a given key that it has no use for.
// What the base has of that kind is dropped. So is what the file has, if a change gave it another
// architecture, so that one file can be swept over several.
func (l *layer) settleArchitecture() error {
	s := &l.Spec
	if key, given := l.given["architecture"]; given {
		text, err := key.Text()
		if err != nil {
			return err
		}
		if s.Architecture, err = suggest.Match("architecture", text, architectures); err != nil {
			return key.Errorf("%w", err)
		}
	}
	isDropped := func(key string) bool { return !s.uses(key) && l.changed["architecture"] && !l.changed[key] }
	for _, key := range slices.Concat(l.order, l.tables) {
		if s.uses(key) || isDropped(key) {
			continue
		}
		place, given := l.given[key]
		if !given {
			place, _ = l.root.Find(key)
		}
		if !s.uses(tableOf(key)) {
			return place.Errorf("a %s car has no use for [%s]%s", s.architecture(), tableOf(key), l.architectureHint())
		}
		return place.Errorf("a %s car has no use for it%s", s.architecture(), l.architectureHint())
	}
	l.order, l.tables = slices.DeleteFunc(l.order, isDropped), slices.DeleteFunc(slices.Clone(l.tables), isDropped)
	maps.DeleteFunc(l.given, func(key string, _ tomlfile.Value) bool { return isDropped(key) })
	return nil
}

// architectureHint helps a user who did not think of the key architecture.
func (l *layer) architectureHint() string {
	if l.has("architecture") {
		return ""
	}
	return "; the key architecture makes it another kind of car"
}
