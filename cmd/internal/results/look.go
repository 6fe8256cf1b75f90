package results

import (
	"slices"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/internal/tomlfile"
	"github.com/hevsim/hevsim/plots"
)

// The limits of [plots]. A picture of the most pixels takes about half a gigabyte to draw.
const (
	leastWidth, usualWidth, mostWidth = 2, 9, 30 // inches
	leastDPI, usualDPI, mostDPI       = 50, 144, 1200
	mostPixels                        = 11_000 // across
)

// studyPlots are those of sweep, tune and calibrate. "by" and "heat" each stand for all
// the plots whose names begin so.
var studyPlots = []string{"best", "trade-off", "by", "heat", "search", "calibration"}

// A Look says which plots a command draws, and how. The zero Look draws none.
type Look struct {
	Formats []plots.Format

	width  float64 // inches
	dpi    int
	only   []string // nil for all
	panels []string // nil for the usual
}

// ReadLook reads a study's [plots], but for the keys that name figures. sweepPlots are
// the plots that its [sweep] could have, such as "by-r1".
func ReadLook(study *scenario.Study, sweepPlots func() []string) (Look, error) {
	look := Look{width: usualWidth, dpi: usualDPI}
	entries, err := study.Entries("plots")
	if err != nil {
		return look, err
	}
	var size tomlfile.Value // the last entry that bears on it
	for _, entry := range entries {
		switch strings.ToLower(entry.Key()) {
		case "plots.width_in":
			look.width, err = within(entry, entry.Float, leastWidth, mostWidth)
			size = entry
		case "plots.dpi":
			look.dpi, err = within(entry, entry.Int, leastDPI, mostDPI)
			size = entry
		case "plots.only":
			look.only, err = Names(entry, "plot", slices.Concat([]string{"compare"}, runPlots, studyPlots, sweepPlots()))
		case "plots.panels":
			look.panels, err = Names(entry, "panel", plots.PanelNames())
			if err == nil && len(look.panels) == 0 {
				err = entry.Errorf("the list is empty")
			}
		case "plots.figures", "plots.trade_off":
		default:
			err = entry.Unknown(scenario.PlotKeys)
		}
		if err != nil {
			return look, err
		}
	}
	if look.width*float64(look.dpi) > mostPixels {
		return look, size.Errorf("%g inches at %d dpi are more than the limit of %d pixels", look.width, look.dpi, mostPixels)
	}
	return look, nil
}

func within[T int | float64](entry tomlfile.Value, read func() (T, error), least, most T) (T, error) {
	x, err := read()
	if err == nil && (x < least || x > most) {
		err = entry.Errorf("%v is outside the range %v to %v", x, least, most)
	}
	return x, err
}

// Names reads a list of names, each one of the choices and none twice.
func Names(list tomlfile.Value, kind string, choices []string) ([]string, error) {
	names := []string{}
	for _, item := range Items(list) {
		text, err := item.Text()
		if err != nil {
			return nil, err
		}
		name, err := suggest.MatchListing(kind, text, choices)
		if err != nil {
			return nil, item.Errorf("%w", err)
		}
		if slices.Contains(names, name) {
			return nil, item.Errorf("%s is listed twice", name)
		}
		names = append(names, name)
	}
	return names, nil
}

// Items returns the items of a list, or the value itself if it is none.
func Items(v tomlfile.Value) []tomlfile.Value {
	if v.IsList() {
		return v.Items()
	}
	return []tomlfile.Value{v}
}

// draws reports whether a plot is wanted. A name in only also stands for its numbered
// copies, and for the rest of its family. "engine-map" is no part of "engine".
func (l Look) draws(plot string) bool {
	return l.only == nil || slices.ContainsFunc(l.only, func(name string) bool {
		return plot == name || slices.Contains(studyPlots, name) && strings.HasPrefix(plot, name+"-")
	})
}

// choose returns the figures that are wanted, at their size.
func (l Look) choose(figures []plots.Figure) (chosen []plots.Figure) {
	for _, f := range figures {
		if len(l.Formats) > 0 && l.draws(f.Name) {
			chosen = append(chosen, f.Sized(l.width, l.dpi))
		}
	}
	return chosen
}

// Undrawn returns the plots that only names and that the folder has not been given.
func (f *Folder) Undrawn() []string {
	return slices.DeleteFunc(slices.Clone(f.look.only), func(name string) bool {
		return len(f.look.Formats) == 0 || slices.ContainsFunc(*f.drawn, Look{only: []string{name}}.draws)
	})
}
