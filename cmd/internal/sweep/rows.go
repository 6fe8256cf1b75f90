package sweep

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/results"
)

// The tables of all runs, and of those on the Pareto front.
const (
	CSVFile   = "results.csv"
	FrontFile = "pareto.csv"
)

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

// verdictColumns say how a run was judged. A shard has seen only some runs, so it knows no rank and no front.
var verdictColumns = []string{"rank", "fell_behind", "meets_limits", "on_front"}

// columns returns the swept keys, the released columns, every other figure of a summary, and the verdict.
func (r *Ranking) columns() (columns []string) {
	for _, name := range slices.Concat(r.keys, releasedColumns, results.NumberNames(), r.shown, verdictColumns) {
		if !slices.Contains(columns, name) {
			columns = append(columns, name)
		}
	}
	return columns
}

var plainNumber = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?(e[+-]\d+)?$`)

// cells returns a row's values by column. A figure that the run lacks is absent.
func (r *Ranking) cells(row *row) map[string]cell {
	cells := map[string]cell{"controller": {text: row.run.Controller()}, "run": {text: row.id}}
	flag := func(b bool) cell { return cell{strconv.FormatBool(b), true} }
	if row.failure != nil {
		cells["error"] = cell{text: row.failure.Error()}
	}
	if p := r.places[row]; p != nil {
		for name, x := range p.figures {
			cells[name] = cell{strconv.FormatFloat(x, 'g', -1, 64), true}
		}
		if p.summary.LowerBound {
			cells["lower_bound"] = flag(true)
		}
		cells["fell_behind"], cells["meets_limits"] = flag(p.score.Behind > 0), flag(p.score.Violation == 0)
		if !r.isShard {
			cells["rank"], cells["on_front"] = cell{strconv.Itoa(p.rank), true}, flag(p.onFront)
		}
	}
	for i, key := range r.keys {
		cells[key] = cell{row.values[i], plainNumber.MatchString(row.values[i])}
	}
	return cells
}

func (s *Sweep) allRows() []*row {
	rows := make([]*row, len(s.rows))
	for i := range s.rows {
		rows[i] = &s.rows[i]
	}
	return rows
}

// WriteCSV writes one row for each combination, in the order of the study.
func (r *Ranking) WriteCSV(w io.Writer) error { return r.writeRows(w, r.allRows()) }

// writeFront writes the rows on the Pareto front of each road, from the best in the first figure.
func (r *Ranking) writeFront(w io.Writer) error {
	var rows []*row
	for _, g := range r.groups {
		for _, p := range g.front {
			rows = append(rows, p.row)
		}
	}
	return r.writeRows(w, rows)
}

func (r *Ranking) writeRows(w io.Writer, rows []*row) error {
	table := csv.NewWriter(w)
	columns := r.columns()
	_ = table.Write(columns) // table.Error reports any failure
	line := make([]string, len(columns))
	for _, row := range rows {
		cells := r.cells(row)
		for i, name := range columns {
			line[i] = cells[name].text
			if !cells[name].literal {
				line[i] = results.TextCell(line[i])
			}
		}
		_ = table.Write(line)
	}
	table.Flush()
	return table.Error()
}

// MarshalJSON returns the rows of the CSV as a list of objects, without their empty cells.
func (r *Ranking) MarshalJSON() ([]byte, error) {
	columns := r.columns()
	objects := make([]json.RawMessage, len(r.rows))
	for i, row := range r.allRows() {
		cells := r.cells(row)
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
