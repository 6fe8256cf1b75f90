package main

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/hevsim/hevsim/solver"
)

// solution is what solve prints. A number that is not finite is nil.
type solution struct {
	Status      string      `json:"status"`
	Formulation string      `json:"formulation"`
	Objective   *float64    `json:"objective"`
	Bound       *float64    `json:"bound"`
	RootBound   *float64    `json:"root_bound"`
	Nodes       int         `json:"nodes"`
	Seconds     float64     `json:"seconds"`
	X           [][]float64 `json:"x"`
	Y           [][]float64 `json:"y"`
	Z           [][]int     `json:"z"`

	result *solver.Result
}

func newSolution(p *solver.Problem, f solver.Formulation, r *solver.Result, elapsed time.Duration) solution {
	s := solution{
		Status: r.Status.String(), Formulation: f.String(),
		Objective: ifFinite(r.Objective), Bound: ifFinite(r.Bound), RootBound: ifFinite(r.RootBound),
		Nodes: r.Nodes, Seconds: elapsed.Seconds(), X: r.X, result: r,
	}
	for t, mode := range r.Modes {
		z := make([]int, len(p.Periods[t].S))
		if mode > 0 {
			z[mode-1] = 1
		}
		s.Y, s.Z = append(s.Y, append([]float64{}, r.Y[t]...)), append(s.Z, z)
	}
	return s
}

func ifFinite(v float64) *float64 {
	if math.IsInf(v, 0) || math.IsNaN(v) {
		return nil
	}
	return &v
}

func (s solution) print(w io.Writer) error {
	cost := func(v *float64) string {
		if v == nil {
			return "none"
		}
		return strconv.FormatFloat(*v, 'g', 10, 64)
	}
	root := cost(s.RootBound)
	if s.Objective != nil && s.RootBound != nil {
		root += fmt.Sprintf(" (gap %.2f %%)", 100*s.result.RootGap())
	}
	rows := [][]string{
		{"status", s.Status},
		{"formulation", s.Formulation},
		{"objective", cost(s.Objective)},
		{"bound", cost(s.Bound)},
		{"root bound", root},
		{"nodes", strconv.Itoa(s.Nodes)},
		{"seconds", strconv.FormatFloat(s.Seconds, 'f', 6, 64)},
	}
	if s.X != nil {
		rows = append(rows, []string{"modes", strings.Trim(fmt.Sprint(s.result.Modes), "[]")})
	}
	return printTable(w, rows, 2)
}
