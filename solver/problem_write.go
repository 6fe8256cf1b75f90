package solver

import (
	"encoding/json"
	"io"
	"math"
)

type problemFile struct {
	Format  string       `json:"format"`
	Name    string       `json:"name"`
	States  []stateFile  `json:"states"`
	Periods []periodFile `json:"periods"`
}

// A limit is a bound as it is written: nil, or null, for none.
type limit *float64

type stateFile struct {
	Q      [][]float64 `json:"Q"`
	Ref    []float64   `json:"ref,omitempty"`
	Linear []float64   `json:"q,omitempty"`
	Lower  []limit     `json:"lower"`
	Upper  []limit     `json:"upper"`
	Rows   []rowFile   `json:"rows,omitempty"`
}

type periodFile struct {
	A        [][]float64    `json:"A,omitzero"`
	B        [][]float64    `json:"B,omitzero"`
	C        [][]float64    `json:"C,omitzero"`
	F        []float64      `json:"f,omitempty"`
	Dynamics []dynamicsFile `json:"dynamics,omitempty"`
	R        [][]float64    `json:"R"`
	Ref      []float64      `json:"ref,omitempty"`
	Linear   []float64      `json:"r,omitempty"`
	S        []float64      `json:"s"`
	G        [][]limit      `json:"G"`
	H        [][]limit      `json:"H"`
	G0       []limit        `json:"g0,omitempty"`
	H0       []limit        `json:"h0,omitempty"`
	Rows     []rowFile      `json:"rows,omitempty"`
}

type dynamicsFile struct {
	A [][]float64 `json:"A"`
	B [][]float64 `json:"B"`
	F []float64   `json:"f,omitempty"`
}

type rowFile struct {
	X    []float64 `json:"x,omitempty"`
	Y    []float64 `json:"y,omitempty"`
	Z    []float64 `json:"z,omitempty"`
	Min  limit     `json:"min,omitempty"`
	Max  limit     `json:"max,omitempty"`
	Mode *int      `json:"mode,omitempty"`
}

// Write writes p as JSON, with every digit: in the format hcp/1 where that
// suffices, and else in hcp/2. Neither has a place for p.Constant.
func (p *Problem) Write(w io.Writer) error {
	if err := p.Validate(); err != nil {
		return err
	}
	file := problemFile{Format: firstFormat, Name: p.Name}
	for t := range p.States {
		file.addState(&p.States[t])
	}
	for t := range p.Periods {
		file.addPeriod(&p.Periods[t], len(p.States[t].Lower), len(p.States[t+1].Lower))
	}
	return json.NewEncoder(w).Encode(file)
}

func (f *problemFile) addState(s *State) {
	nx := len(s.Lower)
	out := stateFile{
		Q: spelledOut(s.Q, nx, nx), Ref: s.Ref, Linear: s.Linear,
		Lower: f.limits(s.Lower), Upper: f.limits(s.Upper), Rows: f.rows(s.Rows),
	}
	if out.Rows != nil {
		f.Format = secondFormat
	}
	f.States = append(f.States, out)
}

func (f *problemFile) addPeriod(p *Period, nx, next int) {
	ny, nz := len(p.R), len(p.S)
	out := periodFile{
		R: spelledOut(p.R, ny, ny), Ref: p.Ref, Linear: p.Linear, S: append([]float64{}, p.S...),
		G: f.limitRows(spelledOut(p.G, ny, nz)), H: f.limitRows(spelledOut(p.H, ny, nz)),
		G0: f.limits(p.G0), H0: f.limits(p.H0), Rows: f.rows(p.Rows),
	}
	if p.Dynamics == nil {
		out.A, out.B = spelledOut(p.A, next, nx), spelledOut(p.B, next, ny)
		out.C, out.F = spelledOut(p.C, next, nz), p.F
	}
	for _, d := range p.Dynamics {
		f.Format = secondFormat
		out.Dynamics = append(out.Dynamics, dynamicsFile{spelledOut(d.A, next, nx), spelledOut(d.B, next, ny), d.F})
	}
	f.Periods = append(f.Periods, out)
}

// rows converts rows, and leaves out those that limit nothing.
func (f *problemFile) rows(rows []Row) (out []rowFile) {
	for _, row := range rows {
		r := rowFile{X: row.X, Y: row.Y, Z: row.Z, Mode: row.Mode}
		if row.Min != nil && !math.IsInf(*row.Min, 0) {
			r.Min = row.Min
		}
		if !math.IsInf(row.Max, 0) {
			r.Max = &row.Max
		}
		if r.Min == nil && r.Max == nil {
			continue
		}
		if r.Min != nil || r.Mode != nil {
			f.Format = secondFormat
		}
		out = append(out, r)
	}
	return out
}

func (f *problemFile) limits(bounds []float64) []limit {
	out := make([]limit, len(bounds))
	for i := range bounds {
		if math.IsInf(bounds[i], 0) {
			f.Format = secondFormat
		} else {
			out[i] = &bounds[i]
		}
	}
	return out
}

func (f *problemFile) limitRows(bounds [][]float64) [][]limit {
	out := make([][]limit, len(bounds))
	for i, row := range bounds {
		out[i] = f.limits(row)
	}
	return out
}

// spelledOut returns m with zeros in place of what is nil.
func spelledOut(m [][]float64, rows, columns int) [][]float64 {
	out := make([][]float64, rows)
	for i := range out {
		out[i] = make([]float64, columns)
		if len(m) > 0 {
			copy(out[i], m[i])
		}
	}
	return out
}
