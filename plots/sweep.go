package plots

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/plots/internal/chart"
)

// SweepRun is one run of a sweep.
type SweepRun struct {
	// Settings holds the value of each swept key, as text.
	Settings []string
	// Figures holds the results under their names in summary.json, such as
	// "fuel_corrected_g" or "nodes_mean". It is empty if the run failed.
	Figures map[string]float64
}

// Sweep returns the figures of a sweep over the given keys: the results against
// each key ("by-KEY"), heat maps for pairs of numeric keys ("heat-KEY-KEY"), and fuel
// against speed error with its Pareto front ("trade-off"). It shows the named
// results, or the main ones if none is named, each where the keys move it.
// It returns nothing if no run has any.
func Sweep(keys []string, runs []SweepRun, results ...string) []Figure {
	if len(results) == 0 {
		results = mainFigures
	}
	s := newStudy(keys, runs, results)
	if len(s.metrics) == 0 {
		return nil
	}
	figures := tradeOffs(keys, runs)
	for _, k := range s.keys {
		figures = append(figures, s.against(k))
	}
	figures = withDistinctNames(append(figures, s.heatMaps()...))
	return slices.DeleteFunc(figures, func(f Figure) bool { return len(f.chart.Panels) == 0 })
}

const sweepPanelHeight = 125

// against plots each metric against one key.
func (s study) against(x key) Figure {
	shown, averaged := seriesKeys(without(s.keys, x))
	groups := s.groupBy(shown)
	axis, positions := x.axis()
	firsts := make([]int, len(groups))
	for i, g := range groups {
		firsts[i] = g.runs[0]
	}
	names, naming := nameRuns(shown, firsts)
	f := chart.Figure{Title: "Results against " + x.name, Note: sentences(naming, s.note(averaged)), Columns: 2}
	for i, name := range names {
		if len(groups) > 1 {
			f.Legend = append(f.Legend, chart.Key{Name: name, Style: x.style(i, len(groups))})
		}
	}
	for _, m := range s.movedBy(x) {
		var lines chart.Lines
		for i, g := range groups {
			lines = append(lines, chart.Series{
				X:     x.dodge(positions, i, len(groups)),
				Y:     s.means(m.name, g.runs, len(x.values), func(run int) int { return x.index[run] }),
				Style: x.style(i, len(groups)),
			})
		}
		f.Panels = append(f.Panels, chart.Panel{X: axis, Y: m.axis, Height: sweepPanelHeight, Layers: []chart.Layer{lines}})
	}
	return Figure{"by-" + slug(x.name), f}
}

// seriesKeys picks the keys whose combinations each get a series, as many as can
// be told apart. Names come first, since a mean over controllers or cycles says little.
func seriesKeys(keys []key) (shown, averaged []key) {
	slices.SortStableFunc(keys, func(a, b key) int {
		return cmp.Compare(min(len(a.numbers), 1), min(len(b.numbers), 1))
	})
	series := 1
	for _, k := range keys {
		if series*len(k.values) <= chart.MaxSeries {
			series *= len(k.values)
			shown = append(shown, k)
		} else {
			averaged = append(averaged, k)
		}
	}
	return shown, averaged
}

// maxLabelled is the most values of a numeric key that each get a tick.
const maxLabelled = 8

// axis returns an axis for the key and the position of each value on it. Numbers
// stand at their true places, unless a few of them would crowd together there.
func (k key) axis() (chart.Axis, []float64) {
	axis := chart.Axis{Label: k.name}
	switch n := len(k.numbers); {
	case n > 0 && n <= maxLabelled && wellSpaced(k.numbers, func(v float64) float64 { return v }):
		axis.Ticks = k.numbers
	case n > 0 && n <= maxLabelled && chart.Logarithmic(k.numbers[0], k.numbers[n-1]) && wellSpaced(k.numbers, math.Log):
		axis.Ticks, axis.Log = k.numbers, true
	case n > maxLabelled:
		axis.Log = k.numbers[n/2] < k.numbers[n-1]/10
	default:
		axis.Names = k.values
		return axis, counting(len(k.values))
	}
	return axis, k.numbers
}

// wellSpaced reports whether rising values, placed by scale, leave room for a label each.
func wellSpaced(values []float64, scale func(float64) float64) bool {
	whole := scale(values[len(values)-1]) - scale(values[0])
	for i := 1; i < len(values); i++ {
		if !(scale(values[i])-scale(values[i-1]) > whole/10) {
			return false
		}
	}
	return true
}

func counting(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(i)
	}
	return values
}

// style is the look of series i of n. No line joins values that are names.
func (k key) style(i, n int) chart.Style {
	style := chart.LineStyle(i, n)
	style.Marker = chart.MarkerOf(i)
	if k.numbers == nil {
		style.Width, style.Radius = 0, 3.5
	}
	return style
}

// dodge sets series i of n a little aside where the values are names.
func (k key) dodge(positions []float64, i, n int) []float64 {
	if k.numbers != nil {
		return positions
	}
	moved := slices.Clone(positions)
	for j := range moved {
		moved[j] += 0.6 * (float64(i) - float64(n-1)/2) / float64(n+1)
	}
	return moved
}

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// slug makes a key fit for a file name.
func slug(name string) string {
	safe := strings.Trim(unsafeInName.ReplaceAllString(name, "-"), "-")
	return cmp.Or(safe[:min(len(safe), 60)], "key")
}

// withDistinctNames numbers the figures whose names a file system might confuse.
func withDistinctNames(figures []Figure) []Figure {
	taken := map[string]bool{}
	for i, f := range figures {
		for n := 2; taken[strings.ToLower(figures[i].Name)]; n++ {
			figures[i].Name = fmt.Sprintf("%s-%d", f.Name, n)
		}
		taken[strings.ToLower(figures[i].Name)] = true
	}
	return figures
}
