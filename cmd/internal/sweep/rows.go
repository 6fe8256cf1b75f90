package sweep

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/results"
)

// CSVFile is the name of the table of all runs.
const CSVFile = "results.csv"

// A cell is a number, a boolean, text or nothing.
type cell struct {
	text    string
	literal bool // a number or a boolean, which is written as it stands
}

// releasedColumns follow the swept keys. Scripts count on their places.
var releasedColumns = strings.Fields(`distance_km duration_s fuel_g fuel_corrected_g fuel_l_per_100km mpg_us
	co2_g_per_km soc_start soc_end soc_min soc_max engine_starts engine_on_s speed_error_rms_m_s
	fuel_correction_g_per_kWh trace_miss_s fallback_steps energy_balance_error
	steps limit_steps time_mean_s time_max_s nodes_mean nodes_max root_gap_mean_pct root_gap_max_pct
	controller run error lower_bound
	battery_Wh battery_throughput_Ah regenerated_Wh charge_change_pct grid_Wh electric_range_km
	weighted_fuel_l_per_100km weighted_mpg_us weighted_co2_g_per_km torque_trim_pct
	iterations_mean iterations_max unconverged_steps`)

// columns returns the swept keys, the released columns, and then every other figure of a summary.
func (s *Sweep) columns() (columns []string) {
	for _, name := range slices.Concat(s.keys, releasedColumns, results.NumberNames(), results.OptionalNumberNames()) {
		if !slices.Contains(columns, name) {
			columns = append(columns, name)
		}
	}
	return columns
}

var plainNumber = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?(e[+-]\d+)?$`)

// cells returns a row's values by column. A figure that the run lacks is absent.
func (s *Sweep) cells(r row) map[string]cell {
	cells := map[string]cell{"controller": {text: r.run.Controller()}, "run": {text: r.id}}
	if r.failure != nil {
		cells["error"] = cell{text: r.failure.Error()}
	}
	if r.summary != nil && r.summary.LowerBound {
		cells["lower_bound"] = cell{"true", true}
	}
	for name, x := range r.figures() {
		cells[name] = cell{strconv.FormatFloat(x, 'g', -1, 64), true}
	}
	for i, key := range s.keys {
		cells[key] = cell{r.values[i], plainNumber.MatchString(r.values[i])}
	}
	return cells
}

func (t *task) figures() map[string]float64 {
	if t.summary == nil {
		return nil
	}
	return maps.Collect(t.summary.Numbers())
}

// WriteCSV writes one row for each combination, in the order of the study.
func (s *Sweep) WriteCSV(w io.Writer) error {
	table := csv.NewWriter(w)
	columns := s.columns()
	_ = table.Write(columns) // table.Error reports any failure
	line := make([]string, len(columns))
	for _, r := range s.rows {
		cells := s.cells(r)
		for i, name := range columns {
			if line[i] = cells[name].text; !cells[name].literal {
				line[i] = results.TextCell(line[i])
			}
		}
		_ = table.Write(line)
	}
	table.Flush()
	return table.Error()
}

// MarshalJSON returns the rows of the CSV as a list of objects, without their empty cells.
func (s *Sweep) MarshalJSON() ([]byte, error) {
	columns := s.columns()
	objects := make([]json.RawMessage, len(s.rows))
	for i, r := range s.rows {
		cells := s.cells(r)
		var members [][]byte
		for _, name := range columns {
			if c, ok := cells[name]; ok {
				members = append(members, fmt.Appendf(nil, "%q:%s", name, c.json()))
			}
		}
		objects[i] = fmt.Appendf(nil, "{%s}", bytes.Join(members, []byte(",")))
	}
	return json.Marshal(objects)
}

func (c cell) json() []byte {
	if c.literal {
		return []byte(c.text)
	}
	quoted, _ := json.Marshal(c.text) // a string cannot fail
	return quoted
}
