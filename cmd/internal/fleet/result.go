package fleet

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/hevsim/hevsim/cmd/internal/report"
	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/plots"
)

// File is the name of a result's JSON.
const File = "fleet.json"

const (
	resultFormat = "hevsim-fleet/1"

	// recent is the first model year that the summary covers, if the list has such cars. The bases are of that time.
	recent = 2019
)

// A Result is the content of fleet.json.
type Result struct {
	Format     string       `json:"format"`
	Controller string       `json:"controller"`
	FromYear   int          `json:"summary_from_year"`
	Summary    []Errors     `json:"summary"`
	Cars       []Prediction `json:"cars"`
	Warnings   []string     `json:"warnings"`
}

// Errors sums up those of one test or bag, in per cent of the fuel.
type Errors struct {
	Column string  `json:"column"`
	Cars   int     `json:"cars"`
	Bias   float64 `json:"bias_pct"`   // the median error, with its sign
	Median float64 `json:"median_pct"` // of the sizes, as are the next two
	Tenth  float64 `json:"nine_in_ten_pct"`
	Worst  float64 `json:"worst_pct"`

	title string
}

func (r *Result) summarize() {
	if slices.ContainsFunc(r.Cars, func(p Prediction) bool { return p.Year >= recent }) {
		r.FromYear = recent
	}
	for _, m := range measures {
		var signed, sizes []float64
		for _, car := range r.Cars {
			if c, ok := car.Tests[m.column]; ok && car.Year >= r.FromYear {
				signed, sizes = append(signed, c.Error), append(sizes, math.Abs(c.Error))
			}
		}
		if signed == nil {
			continue
		}
		slices.Sort(signed)
		slices.Sort(sizes)
		r.Summary = append(r.Summary, Errors{
			Column: m.column, title: m.title, Cars: len(sizes), Bias: median(signed), Median: median(sizes),
			Tenth: stat.Quantile(0.9, stat.Empirical, sizes, nil), Worst: slices.Max(sizes),
		})
	}
}

func median(sorted []float64) float64 { return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2 }

// wholeTests returns the measures that are no bags.
func wholeTests() []measure {
	return slices.DeleteFunc(slices.Clone(measures), func(m measure) bool { return m.phases != nil })
}

// Tables returns each car's errors, and their summary.
func (r *Result) Tables() []report.Table {
	cars := report.Table{
		Title:  fmt.Sprintf("Measured mpg, and the error in fuel (%%) under %s; positive if the model burns more", r.Controller),
		Header: []string{"Car", "Base"},
	}
	for _, m := range wholeTests() {
		cars.Header = append(cars.Header, m.title, "Error")
	}
	for _, car := range r.Cars {
		row := []string{car.Name, car.Base}
		for _, m := range wholeTests() {
			cells := []string{"-", "-"}
			if c, ok := car.Tests[m.column]; ok {
				cells = []string{results.Fixed(c.Measured, 1), results.Fixed(c.Error, 1)}
			}
			row = append(row, cells...)
		}
		cars.Rows = append(cars.Rows, row)
	}

	summary := report.Table{
		Title:  "Errors in fuel (%)",
		Header: []string{"Test", "Cars", "Bias", "Median size", "Nine in ten within", "Worst"},
		Notes:  []string{"A bag is not corrected for charge, so its error is mostly in when the controller charges."},
	}
	if r.FromYear > 0 {
		summary.Title += fmt.Sprintf(", model years %d and later", r.FromYear)
	}
	for _, e := range r.Summary {
		summary.Rows = append(summary.Rows, []string{
			e.title, strconv.Itoa(e.Cars),
			results.Fixed(e.Bias, 1), results.Fixed(e.Median, 1), results.Fixed(e.Tenth, 1), results.Fixed(e.Worst, 1),
		})
	}
	return []report.Table{cars, summary}
}

// Save writes the report with its plot, and then fleet.json.
func (r *Result) Save(folder *results.Folder) error {
	var points []plots.Prediction
	for _, m := range wholeTests() {
		for _, car := range r.Cars {
			if c, ok := car.Tests[m.column]; ok {
				points = append(points, plots.Prediction{Test: m.title, Group: car.Architecture, Measured: c.Measured, Model: c.Model})
			}
		}
	}
	page := report.Page{Title: "Predicted against measured fuel economy", Notes: r.Warnings, Tables: r.Tables()}
	if points != nil {
		page.Figures = []plots.Figure{plots.Fleet(points)}
	}
	if err := folder.SaveReport(page); err != nil {
		return err
	}
	return folder.Write(File, func(w io.Writer) error { return results.WriteJSON(w, r) })
}
