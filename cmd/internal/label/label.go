package label

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/label/formula"
	"github.com/hevsim/hevsim/cmd/internal/report"
	"github.com/hevsim/hevsim/cmd/internal/results"
)

// File is the name of a label's JSON.
const File = "label.json"

const (
	labelFormat = "hevsim-label/1"
	estimate    = "This is an estimate from a model, and no certified figure."
)

// A Label is the content of label.json. It has the figures of one of the two procedures.
type Label struct {
	Format     string `json:"format"`
	Procedure  string `json:"procedure"`
	Vehicle    string `json:"vehicle"`
	Controller string `json:"controller"`
	Note       string `json:"note"`

	*EPA
	*WLTP
	*PlugIn // nil for any other car

	Tests    []Test   `json:"tests"`
	Warnings []string `json:"warnings"`

	drives         []*drive
	scenario       string
	gramsPerGallon float64
}

// MPG returns the miles per US gallon of some grams of the car's fuel over some km, or zero if there are none.
func (l *Label) MPG(grams, km float64) float64 {
	if grams <= 0 {
		return 0
	}
	return km * 1000 / formula.MetresPerMile / (grams / l.gramsPerGallon)
}

// PlugIn holds the figures of a depleting test that both procedures have.
type PlugIn struct {
	UtilityFactor   float64 `json:"utility_factor"`
	EquivalentRange float64 `json:"equivalent_electric_range_km"`
	Grid            float64 `json:"grid_Wh_per_km"` // EPA's is while the car depletes; WLTP's is weighted
}

// Tables returns the table of the label, and that of its bags.
func (l *Label) Tables() []report.Table { return []report.Table{l.table(), l.bags()} }

func (l *Label) table() report.Table {
	t := table{report.Table{
		Title:  fmt.Sprintf("%s label of %s under %s", strings.ToUpper(l.Procedure), l.Vehicle, l.Controller),
		Header: []string{"", "US mpg", "L/100 km", "CO2 (g/km)"},
	}}
	if l.EPA != nil {
		l.addEPA(&t)
	} else {
		l.addWLTP(&t)
	}
	t.Notes = append(t.Notes, estimate)
	return t.Table
}

type table struct{ report.Table }

func (t *table) add(name string, c Consumption) {
	t.Rows = append(t.Rows, []string{
		name, results.Fixed(c.MPG, 1), results.Fixed(c.LitresPer100km, 2), results.Fixed(c.CO2PerKm, 1),
	})
}

func (t *table) notef(format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}

// at returns the consumption of the same fuel at other miles per gallon.
func (c Consumption) at(mpg float64) Consumption {
	return Consumption{mpg, c.LitresPer100km * c.MPG / mpg, c.CO2PerKm * c.MPG / mpg}
}

func (l *Label) addEPA(t *table) {
	for _, test := range l.Tests {
		t.add(test.title+", unadjusted", test.Consumption)
	}
	e, fuel := l.EPA, l.Tests[0].Consumption
	t.add("Label, city", fuel.at(e.City))
	t.add("Label, highway", fuel.at(e.Highway))
	t.add("Label, combined", fuel.at(e.Combined))
	t.add("Derived label, city", fuel.at(e.Derived.City))
	t.add("Derived label, highway", fuel.at(e.Derived.Highway))
	t.add("Derived label, combined", fuel.at(e.Derived.Combined))
	t.notef("The label is the vehicle-specific one, from all five tests. The derived one takes only the FTP and HWFET.")
	if p := l.PlugIn; p != nil {
		t.notef("Those are with the battery spent. From full: %.0f MPGe, %.0f Wh/km from the wall,", *e.MPGe, p.Grid)
		t.notef("an equivalent electric range of %.1f km (%.1f miles), and a utility factor of %.2f.",
			p.EquivalentRange, p.EquivalentRange*1000/formula.MetresPerMile, p.UtilityFactor)
	}
}

func (l *Label) addWLTP(t *table) {
	for _, phase := range l.Tests[0].Phases {
		t.add("Phase "+phase.Name, phase.Consumption)
	}
	if l.PlugIn == nil {
		t.add("Combined", l.Tests[0].Consumption)
		return
	}
	t.add("Combined, sustaining", l.Tests[0].Consumption)
	t.Header = append(t.Header, "Wall (Wh/km)", "Utility factor")
	for i := range t.Rows {
		t.Rows[i] = append(t.Rows[i], "-", "-")
	}
	for _, stage := range l.Stages {
		t.add("Weighted, "+stage.Name, stage.Consumption)
		row := &t.Rows[len(t.Rows)-1]
		*row = append(*row, results.Fixed(stage.Grid, 0), results.Fixed(stage.UtilityFactor, 2))
	}
	t.notef("The equivalent electric range is %.1f km.", l.EquivalentRange)
}

// bags returns the table of every measured phase.
func (l *Label) bags() report.Table {
	t := report.Table{
		Title:  "Bags",
		Header: []string{"Test", "Bag", "km", "Fuel (g)", "Corrected for charge (g)", "US mpg", "L/100 km"},
	}
	for _, test := range l.Tests {
		for _, p := range test.Phases {
			t.Rows = append(t.Rows, []string{
				test.title, p.Name, results.Fixed(p.Distance, 2), results.Fixed(p.Fuel, 1),
				results.Fixed(p.FuelCorrected, 1), results.Fixed(p.MPG, 1), results.Fixed(p.LitresPer100km, 2),
			})
		}
	}
	return t
}

// Save writes the report, with a plot of each test, and then label.json.
func (l *Label) Save(folder *results.Folder, notes []string) error {
	tables := l.Tables()
	page := report.Page{
		Title: tables[0].Title, Notes: slices.Concat(l.Warnings, notes), Tables: tables,
		Settings: []report.Listing{{Name: "Scenario, but for the procedure's own keys", Text: l.scenario}},
	}
	for _, d := range l.drives {
		for _, figure := range folder.Plots(d.result) {
			if figure.Name == "overview" {
				figure.Name = d.key
				page.Figures = append(page.Figures, figure)
			}
		}
	}
	if err := folder.SaveReport(page); err != nil {
		return err
	}
	return folder.Write(File, func(w io.Writer) error { return results.WriteJSON(w, l) })
}
