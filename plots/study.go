package plots

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// study is a sweep, indexed by its keys.
type study struct {
	keys    []key // those that take more than one value
	runs    []SweepRun
	metrics []metric
}

// key is one swept setting.
type key struct {
	name    string
	values  []string
	numbers []float64 // the values, rising, if all are numbers
	index   []int     // for each run, the place of its value in values
}

func newStudy(names []string, runs []SweepRun, figures []string) study {
	s := study{runs: runs}
	var all []key
	for column, name := range names {
		k := newKey(name, column, runs)
		all = append(all, k)
		if len(k.values) > 1 {
			s.keys = append(s.keys, k)
		}
	}
	if len(s.keys) == 0 {
		s.keys = all[:min(1, len(all))]
	}
	for _, name := range figures {
		if slices.ContainsFunc(runs, func(r SweepRun) bool { return !math.IsNaN(r.figure(name)) }) {
			s.metrics = append(s.metrics, metricNamed(name))
		}
	}
	return s
}

func newKey(name string, column int, runs []SweepRun) key {
	k := key{name: name}
	number := map[string]float64{}
	numeric := true
	for _, r := range runs {
		value := r.setting(column)
		if _, seen := number[value]; !seen {
			v, err := strconv.ParseFloat(value, 64)
			numeric = numeric && err == nil && finite(v)
			number[value] = v
			k.values = append(k.values, value)
		}
	}
	if numeric {
		slices.SortStableFunc(k.values, func(a, b string) int { return cmp.Compare(number[a], number[b]) })
	}
	place := map[string]int{}
	for i, value := range k.values {
		place[value] = i
		if numeric {
			k.numbers = append(k.numbers, number[value])
		}
	}
	for _, r := range runs {
		k.index = append(k.index, place[r.setting(column)])
	}
	k.values = withoutSharedFolder(k.values)
	return k
}

// withoutSharedFolder shortens paths to what tells them apart.
func withoutSharedFolder(paths []string) []string {
	if len(paths) < 2 {
		return paths
	}
	first, last := slices.Min(paths), slices.Max(paths)
	shared := 0
	for shared < len(first) && first[shared] == last[shared] {
		shared++
	}
	folder := strings.LastIndexAny(first[:shared], `/\`)
	if folder < len("km/h") { // too short to be worth it, and perhaps a unit
		return paths
	}
	short := make([]string, len(paths))
	for i, path := range paths {
		short[i] = path[folder+1:]
	}
	return short
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func (r SweepRun) setting(column int) string {
	if column >= len(r.Settings) {
		return ""
	}
	return r.Settings[column]
}

// figure returns the named figure, or NaN if the run has no finite one.
func (r SweepRun) figure(name string) float64 {
	if v, ok := r.Figures[name]; ok && finite(v) {
		return v
	}
	return math.NaN()
}

// group is the runs that agree on some keys.
type group struct {
	name string
	runs []int
}

// groupBy splits the runs by their values of the keys, in order of first appearance.
func (s study) groupBy(keys []key) []group {
	var groups []group
	place := map[string]int{}
	for run := range s.runs {
		name := describe(keys, run)
		if _, seen := place[name]; !seen {
			place[name] = len(groups)
			groups = append(groups, group{name: name})
		}
		g := &groups[place[name]]
		g.runs = append(g.runs, run)
	}
	return groups
}

// describe names a run by its values of the keys, such as "r1 = 10, gamma = 0".
func describe(keys []key, run int) string {
	return listOf(keys, func(k key) string { return k.name + " = " + k.values[k.index[run]] })
}

// means returns the mean of a figure over the runs in each of n bins: NaN where there is none.
func (s study) means(figure string, runs []int, n int, bin func(run int) int) []float64 {
	sums, counts := make([]float64, n), make([]float64, n)
	for _, run := range runs {
		if v := s.runs[run].figure(figure); !math.IsNaN(v) {
			sums[bin(run)] += v
			counts[bin(run)]++
		}
	}
	for i := range sums {
		sums[i] /= counts[i]
	}
	return sums
}

// without returns the keys that are not among the omitted.
func without(keys []key, omitted ...key) []key {
	return slices.DeleteFunc(slices.Clone(keys), func(k key) bool {
		return slices.ContainsFunc(omitted, func(o key) bool { return o.name == k.name })
	})
}

// all returns the index of every run.
func (s study) all() []int {
	runs := make([]int, len(s.runs))
	for i := range runs {
		runs[i] = i
	}
	return runs
}

// extent returns the least and the greatest of a metric among some runs.
func (s study) extent(m metric, runs []int) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, run := range runs {
		if v := s.runs[run].figure(m.name); !math.IsNaN(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	return low, high
}

// varies reports whether a metric differs among some runs by more than its axis would hide.
func (s study) varies(m metric, runs []int) bool {
	const rounding = 1e-6 // of the figure
	low, high := s.extent(m, runs)
	return high-low > max(m.axis.MinSpan/100, rounding*math.Abs(high))
}

// movedBy returns the metrics that each of the keys changes, while all other keys stay as they are.
func (s study) movedBy(keys ...key) []metric {
	moved := slices.Clone(s.metrics)
	for _, k := range keys {
		if len(k.values) == 1 { // A study of one run still shows its figures.
			continue
		}
		groups := s.groupBy(without(s.keys, k))
		if len(groups) == len(s.runs) { // Not every combination was run, so none differ in this key alone.
			groups = s.groupBy(nil)
		}
		moved = slices.DeleteFunc(moved, func(m metric) bool {
			return !slices.ContainsFunc(groups, func(g group) bool { return s.varies(m, g.runs) })
		})
	}
	return moved
}

// nameRuns names runs for a legend, as [describe] does. If that is long, it gives
// only the values, and a sentence that says of which keys they are.
func nameRuns(keys []key, runs []int) (names []string, naming string) {
	const longest = 44
	for _, run := range runs {
		names = append(names, describe(keys, run))
	}
	if len(keys) < 2 || !slices.ContainsFunc(names, func(name string) bool { return len(name) > longest }) {
		return names, ""
	}
	for i, run := range runs {
		names[i] = listOf(keys, func(k key) string { return k.values[k.index[run]] })
	}
	return names, "The legend gives " + listOf(keys, func(k key) string { return k.name }) + "."
}

func listOf(keys []key, text func(key) string) string {
	parts := make([]string, len(keys))
	for i, k := range keys {
		parts[i] = text(k)
	}
	return strings.Join(parts, ", ")
}

// note says which keys a figure averages over, and how many runs it lacks.
func (s study) note(averaged []key) (note string) {
	if len(averaged) > 0 {
		note = "Means over " + listOf(averaged, func(k key) string { return k.name }) + "."
	}
	failed := 0
	for _, r := range s.runs {
		if len(r.Figures) == 0 {
			failed++
		}
	}
	if failed > 0 {
		note = sentences(note, fmt.Sprintf("Left out for want of a result: %d of %d runs.", failed, len(s.runs)))
	}
	return note
}

// sentences joins those that are not empty.
func sentences(all ...string) string {
	return strings.Join(slices.DeleteFunc(all, func(s string) bool { return s == "" }), " ")
}
