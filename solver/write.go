package solver

import (
	"encoding/json"
	"io"
)

type problemFile struct {
	Format  string       `json:"format"`
	Name    string       `json:"name"`
	States  []stateFile  `json:"states"`
	Periods []periodFile `json:"periods"`
}

type stateFile struct {
	Q      [][]float64 `json:"Q"`
	Ref    []float64   `json:"ref,omitempty"`
	Linear []float64   `json:"q,omitempty"`
	Lower  []float64   `json:"lower"`
	Upper  []float64   `json:"upper"`
}

type periodFile struct {
	A      [][]float64 `json:"A"`
	B      [][]float64 `json:"B"`
	C      [][]float64 `json:"C"`
	F      []float64   `json:"f,omitempty"`
	R      [][]float64 `json:"R"`
	Ref    []float64   `json:"ref,omitempty"`
	Linear []float64   `json:"r,omitempty"`
	S      []float64   `json:"s"`
	G      [][]float64 `json:"G"`
	H      [][]float64 `json:"H"`
	G0     []float64   `json:"g0,omitempty"`
	H0     []float64   `json:"h0,omitempty"`
	Rows   []rowFile   `json:"rows,omitempty"`
}

type rowFile struct {
	X   []float64 `json:"x,omitempty"`
	Y   []float64 `json:"y,omitempty"`
	Z   []float64 `json:"z,omitempty"`
	Max float64   `json:"max"`
}

// Write writes p in the JSON format hcp/1, with every digit. The format has no
// place for p.Constant.
func (p *Problem) Write(w io.Writer) error {
	if err := p.Validate(); err != nil {
		return err
	}
	file := problemFile{Format: fileFormat, Name: p.Name}
	for _, s := range p.States {
		nx := len(s.Lower)
		file.States = append(file.States, stateFile{
			Q: spelledOut(s.Q, nx, nx), Ref: s.Ref, Linear: s.Linear,
			Lower: neverNil(s.Lower), Upper: neverNil(s.Upper),
		})
	}
	for t, period := range p.Periods {
		nx, next := len(p.States[t].Lower), len(p.States[t+1].Lower)
		ny, nz := len(period.R), len(period.S)
		out := periodFile{
			A: spelledOut(period.A, next, nx), B: spelledOut(period.B, next, ny), C: spelledOut(period.C, next, nz), F: period.F,
			R: spelledOut(period.R, ny, ny), Ref: period.Ref, Linear: period.Linear, S: neverNil(period.S),
			G: spelledOut(period.G, ny, nz), H: spelledOut(period.H, ny, nz), G0: period.G0, H0: period.H0,
		}
		for _, row := range period.Rows {
			out.Rows = append(out.Rows, rowFile(row))
		}
		file.Periods = append(file.Periods, out)
	}
	return json.NewEncoder(w).Encode(file)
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

func neverNil(v []float64) []float64 { return append([]float64{}, v...) }
