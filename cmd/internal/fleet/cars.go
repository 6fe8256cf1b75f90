// Package fleet predicts the tests of real cars from a built-in base and their published figures.
// It shows how far a car that is built in that way can be trusted.
package fleet

import (
	"bytes"
	_ "embed"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/internal/suggest"
)

// EPA is the built-in list: cars of the US EPA's test car lists, with their labels from fueleconomy.gov.
//
//go:embed epa-fleet.csv
var EPA []byte

// A Car is a row of a list.
type Car struct {
	Name, Architecture string
	Year               int

	line    int
	base    string             // empty unless the list names one
	figures map[string]float64 // by column; it lacks those that are empty
}

// The columns of a list. Any other is ignored.
var (
	requiredColumns = []string{
		"year", "rated_hp", "test_weight_lb", "target_A_lbf", "target_B_lbf_mph", "target_C_lbf_mph2",
	}
	optionalColumns = []string{"motor_kW", "battery_kWh", "label_cd_combined_mpge", "label_cd_range_mi"}
)

// Read returns the cars of a list in CSV. name is that of its file.
func Read(name string, data []byte) ([]Car, error) {
	rows, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(data, []byte("\uFEFF")))).ReadAll()
	if err != nil {
		return nil, fault.At(name, "", "%w", err)
	}
	if len(rows) < 2 {
		return nil, fault.At(name, "", "want a line of column names, and a line for each car")
	}
	for _, column := range append([]string{"model", "architecture"}, requiredColumns...) {
		if !slices.Contains(rows[0], column) {
			return nil, fault.At(name, "line 1", "the column %s is missing", column)
		}
	}
	cars := make([]Car, len(rows)-1)
	for i, row := range rows[1:] {
		cells := map[string]string{}
		for j, cell := range row {
			cells[rows[0][j]] = strings.TrimSpace(cell)
		}
		cars[i].line = i + 2
		if err := cars[i].read(cells); err != nil {
			return nil, fault.At(name, fmt.Sprint("line ", i+2), "%w", err)
		}
	}
	return cars, nil
}

func (c *Car) read(cells map[string]string) (err error) {
	c.Architecture, err = suggest.Match("architecture", cells["architecture"], architectures())
	if err != nil {
		return err
	}
	c.figures = map[string]float64{}
	for _, column := range slices.Concat(requiredColumns, optionalColumns, measuredColumns()) {
		text := cells[column]
		if text == "" && !slices.Contains(requiredColumns, column) {
			continue
		}
		x, err := strconv.ParseFloat(text, 64)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
			return fmt.Errorf("%s: %s is not a number", column, fault.Quote(text))
		}
		if x <= 0 && strings.Contains(column, "mpg") {
			return fmt.Errorf("%s: want more than 0, got %v; leave it empty if it was not measured", column, x)
		}
		c.figures[column] = x
	}
	// The weight sizes other parts, whose errors would not point here.
	if err := setting.Within("test_weight_lb", c.figures["test_weight_lb"], 500, 1e5); err != nil {
		return err
	}
	c.Year, c.base = int(c.figures["year"]), cells["base"]
	c.Name = strings.Join(strings.Fields(cells["year"]+" "+cells["make"]+" "+cells["model"]), " ")
	return nil
}
