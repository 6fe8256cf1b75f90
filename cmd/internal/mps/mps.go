// Package mps writes a hybrid control problem for other solvers, in free-form
// MPS with a QUADOBJ section.
package mps

import (
	"bufio"
	"fmt"
	"io"
	"regexp"

	"github.com/hevsim/hevsim/solver"
)

// Signature is the comment with which every file starts.
const Signature = "* Written by hevsim"

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_.-]+`)

// Write writes p as it stands, without cuts. The columns are x_t_i, y_t_j and
// z_t_k, with periods and indices counted from 0. p must be valid.
func Write(w io.Writer, p *solver.Problem) error {
	m := newModel(p)
	out := bufio.NewWriter(w) // keeps the first error for Flush
	title := unsafeInName.ReplaceAllString(p.Name, "_")
	if title == "" {
		title = "hcp"
	}
	fmt.Fprintf(out, "%s\nNAME %.64s\n", Signature, title)
	m.writeRows(out)
	m.writeColumns(out)
	m.writeRightHandSides(out)
	m.writeBounds(out)
	m.writeHessian(out)
	m.writeIndicators(out)
	fmt.Fprintln(out, "ENDATA")
	return out.Flush()
}

// record writes a data line, with its fields where fixed-form MPS has them if they fit.
func record(w io.Writer, code, first, second string, value float64) {
	fmt.Fprintf(w, " %-2s %-8s  %-8s  %v\n", code, first, second, value)
}

func (m *model) writeRows(w io.Writer) {
	fmt.Fprint(w, "ROWS\n N  cost\n")
	for _, r := range m.rows {
		fmt.Fprintf(w, " %c  %s\n", r.sense, r.name)
	}
}

func (m *model) writeColumns(w io.Writer) {
	const marker = "    MARKER    'MARKER'                 '%s'\n"
	fmt.Fprintln(w, "COLUMNS")
	for _, c := range m.columns {
		if c.binary {
			fmt.Fprintf(w, marker, "INTORG")
		}
		record(w, "", c.name, "cost", c.cost) // even if zero: this declares the column
		for _, e := range c.entries {
			record(w, "", c.name, m.rows[e.row].name, e.value)
		}
		if c.binary {
			fmt.Fprintf(w, marker, "INTEND")
		}
	}
}

func (m *model) writeRightHandSides(w io.Writer) {
	fmt.Fprintln(w, "RHS")
	if m.constant != 0 {
		record(w, "", "rhs", "cost", -m.constant)
	}
	for _, r := range m.rows {
		if r.rhs != 0 {
			record(w, "", "rhs", r.name, r.rhs)
		}
	}
}

func (m *model) writeBounds(w io.Writer) {
	fmt.Fprintln(w, "BOUNDS")
	for _, c := range m.columns {
		if c.indicates { // to SCIP, a column with bounds of 0 and 1 is an integer, which cannot be an indicator
			fmt.Fprintf(w, " BV %-8s  %s\n", "bound", c.name)
			continue
		}
		if c.lower <= -infinity {
			fmt.Fprintf(w, " MI %-8s  %s\n", "bound", c.name)
		} else {
			record(w, "LO", "bound", c.name, c.lower)
		}
		if c.upper >= infinity {
			fmt.Fprintf(w, " PL %-8s  %s\n", "bound", c.name)
		} else {
			record(w, "UP", "bound", c.name, c.upper)
		}
	}
}

func (m *model) writeHessian(w io.Writer) {
	if len(m.hessian) > 0 {
		fmt.Fprintln(w, "QUADOBJ")
	}
	for _, p := range m.hessian {
		record(w, "", p.a.name, p.b.name, p.value)
	}
}

func (m *model) writeIndicators(w io.Writer) {
	if len(m.indicators) > 0 {
		fmt.Fprintln(w, "INDICATORS")
	}
	for _, i := range m.indicators {
		record(w, "IF", i.row, i.column.name, 1)
	}
}
