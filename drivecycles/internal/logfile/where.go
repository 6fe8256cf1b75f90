package logfile

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/grid"
)

// A condition is one --where.
type condition struct{ column, value string }

func parseConditions(text string) ([]condition, error) {
	var conditions []condition
	for line := range strings.Lines(text) {
		column, value, ok := strings.Cut(line, "=")
		if column = unquote(column); ok && column != "" {
			conditions = append(conditions, condition{column, unquote(value)})
		} else if line = strings.TrimSpace(line); line != "" {
			return nil, fault.At("--where", "", "want COLUMN=VALUE, got %s", fault.Quote(line))
		}
	}
	return conditions, nil
}

// unquote removes spaces and the quotes that a shell on Windows leaves.
func unquote(text string) string {
	text = strings.TrimSpace(text)
	if n := len(text); n > 1 && text[0] == text[n-1] && (text[0] == '"' || text[0] == '\'') {
		return text[1 : n-1]
	}
	return text
}

// keepWhere leaves the rows that have, in each column that --where names, one of
// the values that it gives for that column.
func (r *reader) keepWhere() error {
	var columns []int
	wanted := map[int][]string{}
	for _, c := range r.where {
		i, err := r.lookUp(c.column)
		if err != nil {
			return fmt.Errorf("--where: %w", err)
		}
		if wanted[i] = append(wanted[i], c.value); len(wanted[i]) == 1 {
			columns = append(columns, i)
		}
	}
	for _, i := range columns {
		if err := r.keepValues(i, wanted[i]); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) keepValues(column int, wanted []string) error {
	var values []string // in the order of the file
	rows, total := map[string]int{}, 0
	for row, err := range r.data {
		if err != nil {
			return err
		}
		text := at(row.Cells, column)
		if rows[text]++; rows[text] == 1 {
			values = append(values, text)
		}
		total++
	}
	keep := map[string]bool{}
	for _, want := range wanted {
		found := matching(values, want)
		if len(found) == 0 {
			return fmt.Errorf("--where: no row has %s in %s, which holds %s", fault.Quote(want), r.describe(column), listQuoted(values))
		}
		for _, text := range found {
			keep[text] = true
		}
	}
	kept := 0
	for text := range keep {
		kept += rows[text]
	}
	if kept < total {
		r.notef("--where keeps the %d of %d rows that have %s in %s", kept, total, listQuoted(wanted), r.describe(column))
	}
	all := r.data
	return r.replaceData(func(yield func(grid.Row, error) bool) {
		for row, err := range all {
			if (err != nil || keep[at(row.Cells, column)]) && !yield(row, err) {
				return
			}
		}
	})
}

// matching returns want if it is among the values, and else those that differ from
// it only in letter case or in how a number is written.
func matching(values []string, want string) []string {
	if slices.Contains(values, want) {
		return []string{want}
	}
	const exact = 1 << 53 // larger identifiers may differ and still be equal as numbers
	number, isNumber := cell.Number(want, cell.Point)
	return slices.DeleteFunc(slices.Clone(values), func(text string) bool {
		x, ok := cell.Number(text, cell.Point)
		return !strings.EqualFold(text, want) && !(isNumber && ok && x == number && x < exact)
	})
}

// plainArgument matches what needs no quotes in any shell.
var plainArgument = regexp.MustCompile(`^[\pL\d_.:/=+-]+$`)

// whereFlag returns the flag that keeps the rows with a value, ready to be typed.
// Text that a shell would act on, even in quotes, is left for the user to give.
func (t *table) whereFlag(column int, value string) string {
	const special = "\"$`\\!%\n"
	name := t.name(column)
	if i, err := t.lookUp(name); err != nil || i != column || strings.ContainsAny(name, "="+special) {
		name = strconv.Itoa(column + 1)
	}
	if strings.ContainsAny(value, special) {
		value = "VALUE"
	}
	if argument := name + "=" + value; !plainArgument.MatchString(argument) {
		return "--where " + strconv.Quote(argument)
	}
	return "--where " + name + "=" + value
}
