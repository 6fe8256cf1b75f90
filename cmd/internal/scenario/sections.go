package scenario

import (
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/tomlfile"
)

// sectionNames are the entries of a scenario that bear on no single run. Each is read,
// and checked, by the commands that use it.
var sectionNames = []string{"objective", "plots", "tune", "fit", "test"}

// PlotKeys are the keys of [plots].
var PlotKeys = []string{"plots.width_in", "plots.dpi", "plots.only", "plots.panels", "plots.figures", "plots.trade_off"}

// SectionKey returns a key of a section in full, such as "plots.dpi" for "dpi", and "" for any other key.
func SectionKey(name string) string {
	lower := strings.ToLower(name)
	if slices.Contains(PlotKeys, "plots."+lower) {
		return "plots." + lower
	}
	if section, _, _ := strings.Cut(name, "."); slices.Contains(sectionNames, strings.ToLower(section)) {
		return strings.ToLower(section) + name[len(section):]
	}
	return ""
}

// Section returns a section as the file has it, unchecked.
func (s *Study) Section(name string) (tomlfile.Value, bool) {
	v, ok := s.sections[name]
	return v, ok
}

// Entries returns the keys of a section with their values, unchecked. One of --set replaces that of the file.
func (s *Study) Entries(section string) (entries []tomlfile.Value, err error) {
	switch v, ok := s.sections[section]; {
	case ok && section == "objective":
		entries = []tomlfile.Value{v}
	case ok && !v.IsTable():
		return nil, v.Errorf("want a table, written [%s] on a line of its own", section)
	case ok:
		entries = v.Leaves()
	}
	for _, set := range s.sectionFlags {
		if own, _, _ := strings.Cut(set.Key(), "."); own == section {
			replaced := func(e tomlfile.Value) bool { return strings.EqualFold(e.Key(), set.Key()) }
			entries = append(slices.DeleteFunc(entries, replaced), set)
		}
	}
	return entries, nil
}

// setInSection applies --set to a key of a section. The names in a list need no quotes,
// since few shells leave them alone.
func (s *Study) setInSection(key, text string) error {
	v := tomlfile.ParseValue("--set", key, text)
	section, name, _ := strings.Cut(key, ".")
	switch {
	case section == "test":
		return v.Errorf("a test cannot be set here; write it as a [[test]] in the file")
	case (name == "") != (section == "objective"):
		return v.Errorf("want objective=FIGURE, or a key of a table, such as plots.dpi or tune.r1")
	case section == "plots" && !v.IsList() && strings.ContainsAny(text, "[,"):
		var items []string
		for item := range strings.SplitSeq(strings.Trim(text, "[] "), ",") {
			items = append(items, tomlfile.Literal(strings.TrimSpace(item)))
		}
		v = tomlfile.ParseValue("--set", key, "["+strings.Join(items, ", ")+"]")
	}
	s.sectionFlags = append(s.sectionFlags, v)
	return nil
}
