package search

import (
	"bytes"
	"math"
	"slices"

	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/internal/tomlfile"
)

// A Space is a study, some of its keys with their ranges, and the cases on which
// each set of values is judged.
type Space struct {
	Study  *scenario.Study
	Ranges []Range

	// LogRatio is the least High / Low of a positive range that is searched on a log scale.
	LogRatio float64

	// Cases returns the runs of a study that has been given a trial's values.
	Cases func(*scenario.Study) ([]*scenario.Run, error)
}

// AddRange reads the list [LOW, HIGH] as the range of a key. The key's value in
// the run is where the search starts. A later range of the same key is an error.
func (sp *Space) AddRange(name string, list tomlfile.Value, run *scenario.Run) error {
	r := Range{source: list}
	var err error
	if r.Key, r.Start, r.Whole, err = run.Number(name, list); err != nil {
		return err
	}
	if slices.ContainsFunc(sp.Ranges, func(other Range) bool { return other.Key == r.Key }) {
		return list.Errorf("%s has two ranges", r.Key)
	}
	items := list.Items()
	if len(items) != 2 {
		return list.Errorf("want a range of two numbers, as [LOW, HIGH]")
	}
	for i, bound := range []*float64{&r.Low, &r.High} {
		if *bound, err = items[i].Float(); err == nil && r.Whole {
			_, err = items[i].Int()
		}
		if err != nil {
			return err
		}
	}
	if r.Low >= r.High {
		return list.Errorf("the range is empty: %s must be less than %s", Format(r.Low), Format(r.High))
	}
	if math.IsInf(r.High-r.Low, 0) {
		return list.Errorf("the range is too wide")
	}
	r.Log = r.Low > 0 && r.High >= sp.LogRatio*r.Low
	sp.Ranges = append(sp.Ranges, r)
	return nil
}

// With returns the study with a value for each range. NaN leaves a key as it is.
func (sp *Space) With(values []float64) (study *scenario.Study, err error) {
	study = sp.Study
	for j, r := range sp.Ranges {
		if math.IsNaN(values[j]) {
			continue
		}
		if study, err = study.With(r.Key, r.source.WithFloat(values[j])); err != nil {
			return nil, err
		}
	}
	return study, nil
}

// runs returns the run of each case for some values.
func (sp *Space) runs(values []float64) ([]*scenario.Run, error) {
	study, err := sp.With(values)
	if err != nil {
		return nil, err
	}
	return sp.Cases(study)
}

// Check finds, without driving anything, a bound that its key cannot take and
// a key that no case uses.
func (sp *Space) Check() error {
	for j, r := range sp.Ranges {
		others, err := sp.valuesThatAllow(j, r.Low)
		if err != nil {
			return err
		}
		if _, err := sp.valuesThatAllow(j, r.High); err != nil {
			return err
		}
		low, _ := sp.runs(others) // as just checked
		others[j] = r.High
		if high, err := sp.runs(others); err == nil && slices.EqualFunc(low, high, sameRun) {
			return r.source.Errorf("no run depends on this key: the controller %s does not use it, "+
				"or it is set again for every case", low[0].Controller())
		}
	}
	return nil
}

func sameRun(a, b *scenario.Run) bool { return bytes.Equal(a.Fingerprint(), b.Fingerprint()) }

// valuesThatAllow returns valid values in which key j has the given one. Keys may
// limit one another, as rule.stop_power may not exceed rule.start_power. So the
// others are left as they are, then all put on each bound, and then one at a time.
func (sp *Space) valuesThatAllow(j int, value float64) ([]float64, error) {
	unset := slices.Repeat([]float64{math.NaN()}, len(sp.Ranges))
	lows, highs := slices.Clone(unset), slices.Clone(unset)
	candidates := [][]float64{unset, lows, highs}
	for k, r := range sp.Ranges {
		lows[k], highs[k] = r.Low, r.High
		for _, bound := range []float64{r.Low, r.High} {
			one := slices.Clone(unset)
			one[k] = bound
			candidates = append(candidates, one)
		}
	}
	var first error
	for _, values := range candidates {
		values[j] = value
		_, err := sp.runs(values)
		if err == nil {
			return values, nil
		}
		if first == nil {
			first = err
		}
	}
	return nil, first
}
