package fleet

import (
	"context"
	"fmt"
	"slices"

	"github.com/hevsim/hevsim/cmd/internal/label"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/internal/fault"
)

// A measure is a column of measured mpg, and the part of a label's tests that it is set against.
type measure struct {
	column, title string
	test          string
	phases        []int // nil for the whole test
}

// measures lists the whole tests, and then their bags.
var measures = []measure{
	{"ftp_mpg", "FTP", "ftp", nil},
	{"hwfet_mpg", "HWFET", "hwfet", nil},
	{"us06_mpg", "US06", "us06", nil},
	{"sc03_mpg", "SC03", "sc03", nil},
	{"cold_ftp_mpg", "Cold FTP", "cold_ftp", nil},
	{"ftp_bag1_mpg", "FTP, bag 1", "ftp", []int{0}},
	{"ftp_bag2_mpg", "FTP, bag 2", "ftp", []int{1}},
	{"ftp_bag3_mpg", "FTP, bag 3", "ftp", []int{2}},
	{"ftp_bag4_mpg", "FTP, bag 4", "ftp", []int{3}},
	{"us06_bag1_mpg", "US06, city", "us06", []int{0, 2}},
	{"us06_bag2_mpg", "US06, highway", "us06", []int{1}},
	{"cold_ftp_bag1_mpg", "Cold FTP, bag 1", "cold_ftp", []int{0}},
	{"cold_ftp_bag2_mpg", "Cold FTP, bag 2", "cold_ftp", []int{1}},
	{"cold_ftp_bag3_mpg", "Cold FTP, bag 3", "cold_ftp", []int{2}},
}

func measuredColumns() (columns []string) {
	for _, m := range measures {
		columns = append(columns, m.column)
	}
	return columns
}

// of returns the model's mpg. A bag's are as burnt, since EPA does not correct a bag for charge.
func (m measure) of(l *label.Label) float64 {
	test := l.Tests[slices.IndexFunc(l.Tests, func(t label.Test) bool { return t.Name == m.test })]
	if m.phases == nil {
		return test.MPG
	}
	var km, grams float64
	for _, i := range m.phases {
		km, grams = km+test.Phases[i].Distance, grams+test.Phases[i].Fuel
	}
	return l.MPG(grams, km)
}

// A Prediction sets one car's tests beside the model's.
type Prediction struct {
	Name         string                `json:"name"`
	Year         int                   `json:"year"`
	Architecture string                `json:"architecture"`
	Base         string                `json:"base"`
	Keys         []string              `json:"keys"`  // as --set takes them
	Tests        map[string]Comparison `json:"tests"` // by column
}

// A Comparison is one measured figure, and the model's.
type Comparison struct {
	Measured float64 `json:"measured_mpg"`
	Model    float64 `json:"model_mpg"`
	Error    float64 `json:"error_pct"` // in fuel; positive if the model burns more
}

// Predict drives EPA's charge-sustaining tests with each car of a file. newStudy gives the rest
// of the scenario, anew for each car. progress may be nil.
func Predict(
	ctx context.Context, file string, cars []Car, newStudy func() (*scenario.Study, error), progress func(done, total int),
) (*Result, error) {
	r := &Result{Format: resultFormat, Warnings: []string{}}
	cells := make([]*label.Cell, len(cars))
	for i, car := range cars {
		study, err := newStudy()
		if err != nil {
			return nil, err
		}
		p := Prediction{Name: car.Name, Year: car.Year, Architecture: car.Architecture, Base: car.Base()}
		if cells[i], p.Keys, err = car.build(study); err != nil {
			return nil, fault.At(file, fmt.Sprint("line ", car.line), "%s: %w", car.Name, err)
		}
		r.Cars = append(r.Cars, p)
	}
	for i, car := range cars {
		l, err := cells[i].EPASustaining(ctx)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", car.Name, err)
		}
		r.Controller, r.Cars[i].Tests = l.Controller, car.compare(l)
		for _, warning := range l.Warnings {
			r.Warnings = append(r.Warnings, car.Name+": "+warning)
		}
		if progress != nil {
			progress(i+1, len(cars))
		}
	}
	r.summarize()
	return r, nil
}

// build makes the car in a study, and returns it with the keys that it took.
func (c *Car) build(study *scenario.Study) (*label.Cell, []string, error) {
	study.SetFlag("base", "vehicle", c.Base())
	base, err := study.Run()
	if err != nil {
		return nil, nil, err
	}
	keys := c.keys(base.Vehicle())
	for _, key := range keys {
		if err := study.Set(key); err != nil {
			return nil, nil, err
		}
	}
	cell, err := label.NewCell(study)
	return cell, keys, err
}

func (c *Car) compare(l *label.Label) map[string]Comparison {
	all := map[string]Comparison{}
	for _, m := range measures {
		measured, ok := c.figures[m.column]
		if !ok {
			continue
		}
		if model := m.of(l); model > 0 { // A bag may be driven on the battery alone.
			all[m.column] = Comparison{measured, model, 100 * (measured/model - 1)}
		}
	}
	return all
}
