package solver

import (
	"errors"
	"fmt"
	"slices"
)

// This file reads the field "repeat". Copies share their memory until the problem
// has been found to be within the size limits, so a short file cannot ask for much.

// repeatable returns the reader of a list of states or periods, with at most limit
// of them once repeated. The reader of an item is given that of its field "repeat".
func repeatable[T State | Period](d *decoder, name string, into *[]T, limit int, item func(*T, func() error) error) func() error {
	return func() error {
		var items []T
		err := list(d, &items, limit, func(one *T) error {
			count := 1
			if err := item(one, d.added(func() error { return d.whole(&count, 1, limit) })); err != nil {
				return err
			}
			if len(d.items[name])+count > limit {
				return fmt.Errorf("with its repeats, the list has more than the limit of %d entries", limit)
			}
			d.items[name] = append(d.items[name], slices.Repeat([]int{len(items) - 1}, count)...)
			return nil
		})()
		if err != nil {
			return err
		}
		for _, i := range d.items[name] {
			*into = append(*into, items[i])
		}
		return nil
	}
}

// placeInFile makes an error of Validate count states and periods as the file does.
func (d *decoder) placeInFile(err error) error {
	var fault *itemError
	if errors.As(err, &fault) {
		fault.index = d.items[fault.list][fault.index]
	}
	return err
}

// separateRepeats gives each copy memory of its own, so that a caller may change one.
func (d *decoder) separateRepeats(p *Problem) {
	repeats := func(list string, t int) bool { return t > 0 && d.items[list][t] == d.items[list][t-1] }
	for t := range p.States {
		if s := &p.States[t]; repeats("states", t) {
			cloneMatrices(&s.Q)
			cloneVectors(&s.Ref, &s.Linear, &s.Lower, &s.Upper)
			s.Rows = cloneSideRows(s.Rows)
		}
	}
	for t := range p.Periods {
		if s := &p.Periods[t]; repeats("periods", t) {
			cloneMatrices(&s.A, &s.B, &s.C, &s.R, &s.G, &s.H)
			cloneVectors(&s.F, &s.Ref, &s.Linear, &s.S, &s.G0, &s.H0)
			s.Rows, s.Dynamics = cloneSideRows(s.Rows), slices.Clone(s.Dynamics)
			for k := range s.Dynamics {
				cloneMatrices(&s.Dynamics[k].A, &s.Dynamics[k].B)
				cloneVectors(&s.Dynamics[k].F)
			}
		}
	}
}

func cloneVectors(vectors ...*[]float64) {
	for _, v := range vectors {
		*v = slices.Clone(*v)
	}
}

func cloneMatrices(matrices ...*[][]float64) {
	for _, m := range matrices {
		*m = cloneRows(*m)
	}
}

func cloneSideRows(rows []Row) []Row {
	rows = slices.Clone(rows)
	for i := range rows {
		row := &rows[i]
		cloneVectors(&row.X, &row.Y, &row.Z)
		if row.Min != nil {
			row.Min = new(*row.Min)
		}
		if row.Mode != nil {
			row.Mode = new(*row.Mode)
		}
	}
	return rows
}
