package solver

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/textenc"
)

const (
	firstFormat, secondFormat = "hcp/1", "hcp/2"

	maxFileSize = 64 << 20
)

// ReadProblem reads a problem in the JSON format hcp/1 or hcp/2, and validates it.
// An error names the period and the field.
func ReadProblem(r io.Reader) (*Problem, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxFileSize+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxFileSize {
		return nil, fmt.Errorf("the problem is larger than the limit of %d MiB", maxFileSize>>20)
	}
	text, _, err := textenc.Decode(data)
	if err != nil {
		return nil, err
	}
	d := decoder{Decoder: json.NewDecoder(strings.NewReader(text)), text: text, items: map[string][]int{}}
	d.UseNumber()
	p := new(Problem)
	if err := d.problem(p); err != nil {
		return nil, d.locate(err)
	}
	if d.format == firstFormat && d.addition != nil {
		return nil, d.addition
	}
	if err := p.Validate(); err != nil {
		return nil, d.placeInFile(err)
	}
	d.separateRepeats(p)
	return p, nil
}

// decoder reads token by token, because json.Unmarshal would take null for 0,
// ignore letter case and repeated keys, and not say in which period it stopped.
type decoder struct {
	*json.Decoder
	text string
	path []string // the pieces of the place being read; left as they are on an error

	format   string
	addition error // names the first use of an addition of hcp/2

	// items[list][t] is the index in the file of state or period t.
	items map[string][]int
}

// fields maps the keys of an object to the readers of their values.
type fields map[string]func() error

func (d *decoder) problem(p *Problem) error {
	err := d.object(fields{
		"format":  d.readFormat,
		"name":    func() error { return d.quoted(&p.Name) },
		"states":  repeatable(d, "states", &p.States, maxPeriods+1, d.state),
		"periods": repeatable(d, "periods", &p.Periods, maxPeriods, d.period),
	}, "format", "states", "periods")
	if err != nil {
		return err
	}
	if _, err := d.Token(); err != io.EOF {
		return errors.New("there is more text after the problem")
	}
	return nil
}

func (d *decoder) readFormat() error {
	if err := d.quoted(&d.format); err != nil {
		return err
	}
	if d.format != firstFormat && d.format != secondFormat {
		return fmt.Errorf("is %.40q, but must be %q or %q", d.format, firstFormat, secondFormat)
	}
	return nil
}

// added returns the reader of a field that hcp/1 lacks.
func (d *decoder) added(read func() error) func() error {
	return func() error {
		d.noteAddition("this field")
		return read()
	}
}

// noteAddition keeps the error to give if the format, which may come last, is hcp/1.
func (d *decoder) noteAddition(what string) {
	if d.addition == nil {
		d.addition = d.locate(fmt.Errorf("%s needs \"format\": %q", what, secondFormat))
	}
}

func (d *decoder) state(s *State, repeat func() error) error {
	return d.object(fields{
		"Q": d.matrix(&s.Q), "ref": d.vector(&s.Ref), "q": d.vector(&s.Linear),
		"lower": d.bounds(&s.Lower, below), "upper": d.bounds(&s.Upper, above),
		"rows": d.added(list(d, &s.Rows, maxPeriods, d.row)), "repeat": repeat,
	}, "Q", "lower", "upper")
}

func (d *decoder) period(p *Period, repeat func() error) error {
	err := d.object(fields{
		"A": d.matrix(&p.A), "B": d.matrix(&p.B), "C": d.matrix(&p.C), "f": d.vector(&p.F),
		"R": d.matrix(&p.R), "ref": d.vector(&p.Ref), "r": d.vector(&p.Linear), "s": d.vector(&p.S),
		"G": d.boundMatrix(&p.G, below), "H": d.boundMatrix(&p.H, above),
		"g0": d.bounds(&p.G0, below), "h0": d.bounds(&p.H0, above),
		"rows": list(d, &p.Rows, maxPeriods, d.row), "repeat": repeat,
		"dynamics": d.added(list(d, &p.Dynamics, hcp.MaxModes, d.dynamics)),
	}, "R", "s", "G", "H")
	if err != nil || p.Dynamics != nil {
		return err
	}
	for i, m := range [...][][]float64{p.A, p.B, p.C} {
		if m == nil {
			return d.missing("ABC"[i : i+1])
		}
	}
	return nil
}

func (d *decoder) dynamics(m *Dynamics) error {
	return d.object(fields{"A": d.matrix(&m.A), "B": d.matrix(&m.B), "f": d.vector(&m.F)}, "A")
}

func (d *decoder) row(r *Row) error {
	hasMax := false
	err := d.object(fields{
		"x": d.vector(&r.X), "y": d.vector(&r.Y), "z": d.vector(&r.Z),
		"max": func() error {
			hasMax = true
			return d.bound(&r.Max, above)
		},
		"min": d.added(func() error {
			r.Min = new(float64)
			return d.bound(r.Min, below)
		}),
		"mode": d.added(func() error {
			r.Mode = new(int)
			return d.whole(r.Mode, 0, hcp.MaxModes-1)
		}),
	})
	if r.Min != nil && !hasMax {
		r.Max = above
	}
	return err
}

func (d *decoder) object(known fields, required ...string) error {
	if err := d.expect('{', "an object"); err != nil {
		return err
	}
	var seen []string
	for d.More() {
		var key string
		if err := d.quoted(&key); err != nil {
			return err
		}
		read, ok := known[key]
		if !ok {
			return fmt.Errorf("unknown field %.40q; the fields are %s",
				key, strings.Join(slices.Sorted(maps.Keys(known)), ", "))
		}
		d.path = append(d.path, "."+key)
		if slices.Contains(seen, key) {
			return errors.New("is given twice")
		}
		if err := read(); err != nil {
			return err
		}
		seen, d.path = append(seen, key), d.path[:len(d.path)-1]
	}
	if err := d.expect('}', "the end of the object"); err != nil {
		return err
	}
	for _, key := range required {
		if !slices.Contains(seen, key) {
			return d.missing(key)
		}
	}
	return nil
}

func (d *decoder) missing(key string) error {
	d.path = append(d.path, "."+key)
	return errors.New("is missing")
}

// list returns the reader of a list of at most limit items.
func list[T State | Period | Dynamics | Row | []float64 | float64](d *decoder, into *[]T, limit int, item func(*T) error) func() error {
	return func() error {
		if err := d.expect('[', "a list"); err != nil {
			return err
		}
		*into = []T{}
		for i := 0; d.More(); i++ {
			if i == limit {
				return fmt.Errorf("has more than the limit of %d entries", limit)
			}
			d.path = append(d.path, "["+strconv.Itoa(i)+"]")
			*into = append(*into, *new(T))
			if err := item(&(*into)[i]); err != nil {
				return err
			}
			d.path = d.path[:len(d.path)-1]
		}
		return d.expect(']', "the end of the list")
	}
}

func (d *decoder) vector(v *[]float64) func() error { return list(d, v, maxDimension, d.number) }

func (d *decoder) matrix(m *[][]float64) func() error {
	return list(d, m, maxDimension, func(row *[]float64) error { return d.vector(row)() })
}

// bounds returns the reader of a vector in which null stands for none.
func (d *decoder) bounds(v *[]float64, none float64) func() error {
	return list(d, v, maxDimension, func(x *float64) error { return d.bound(x, none) })
}

func (d *decoder) boundMatrix(m *[][]float64, none float64) func() error {
	return list(d, m, maxDimension, func(row *[]float64) error { return d.bounds(row, none)() })
}

func (d *decoder) bound(x *float64, none float64) error {
	token, err := d.Token()
	if token == nil && err == nil {
		d.noteAddition("null, for no limit,")
		*x = none
		return nil
	}
	return d.convert(x, token, err)
}

func (d *decoder) number(x *float64) error {
	token, err := d.Token()
	return d.convert(x, token, err)
}

// convert sets x from the outcome of reading a token.
func (d *decoder) convert(x *float64, token json.Token, err error) error {
	number, ok := token.(json.Number)
	if !ok {
		return d.unexpected("a finite number", err)
	}
	*x, err = number.Float64()
	if err != nil {
		return fmt.Errorf("%.40s is out of range", number)
	}
	return nil
}

func (d *decoder) whole(n *int, least, most int) error {
	var x float64
	if err := d.number(&x); err != nil {
		return err
	}
	if x != math.Trunc(x) || x < float64(least) || x > float64(most) {
		return fmt.Errorf("is %g, but must be a whole number from %d to %d", x, least, most)
	}
	*n = int(x)
	return nil
}

func (d *decoder) quoted(s *string) error {
	token, err := d.Token()
	text, ok := token.(string)
	if !ok {
		return d.unexpected("text in quotes", err)
	}
	*s = text
	return nil
}

func (d *decoder) expect(delimiter json.Delim, what string) error {
	if token, err := d.Token(); token != delimiter {
		return d.unexpected(what, err)
	}
	return nil
}

// unexpected describes a token that is not the wanted one, or could not be read.
func (d *decoder) unexpected(want string, err error) error {
	switch {
	case err == nil:
		return fmt.Errorf("must be %s", want)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the file ends where %s should be", want)
	}
	rest := strings.TrimLeft(d.text[d.InputOffset():], ", :\t\r\n")
	rest = rest[:min(len(rest), 20)]
	if end := strings.IndexAny(rest, ",]} \r\n"); end > 0 {
		rest = rest[:end]
	}
	return fmt.Errorf("must be %s, but the JSON is not valid at %q: %w", want, rest, err)
}

// locate adds to err the field and the line at which reading stopped.
func (d *decoder) locate(err error) error {
	line := 1 + strings.Count(d.text[:d.InputOffset()], "\n")
	if len(d.path) == 0 {
		return fmt.Errorf("not an %s or %s problem: %w (line %d)", firstFormat, secondFormat, err, line)
	}
	return fmt.Errorf("%s: %w (line %d)", strings.Join(d.path, "")[1:], err, line)
}
