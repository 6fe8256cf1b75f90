// Package heading tells from a column's heading what the column holds, and in
// which unit.
package heading

import (
	"regexp"
	"slices"
	"strings"
)

// A Quantity is what a column holds.
type Quantity string

// The quantities. The zero value is a heading that says nothing known.
const (
	Time      Quantity = "time"
	Speed     Quantity = "speed"
	Grade     Quantity = "grade"
	Elevation Quantity = "elevation"
	Other     Quantity = "other" // known to be none of the above, such as engine speed
)

// A Rank tells how surely a heading means its quantity.
type Rank int

// The ranks, with examples for speed.
const (
	ByUnit    Rank = iota + 1 // "WLTC (km/h)"
	Qualified                 // "GPS speed"
	Plain                     // "vehicle speed"
	Defined                   // the column that a known layout has for it
)

// PackedClock is the unit of a clock without its colons, as satellite receivers
// write it: 100059 is followed by 100100.
const PackedClock = "hhmmss"

// A Heading is what was understood of a column's heading.
type Heading struct {
	Quantity Quantity
	Rank     Rank
	Unit     string // such as "km/h"; empty if none is stated
	OddUnit  bool   // a unit or scale is stated that is not understood
}

const longest = 120 // bytes of a heading that are read

var (
	runs     = regexp.MustCompile(`[\pL\pM]+|\d+|[%°‰]`)
	brackets = regexp.MustCompile(`[(\[{][^)\]}]*[\pL\d][^)\]}]*`)
	source   = regexp.MustCompile(`[(\[](gps|gnss|obd|utc|local)[)\]]`)        // in brackets, but no unit
	squared  = regexp.MustCompile(`[/_ m]s(ec)?(\^|\*\*|\^?[-−])?2|mps2`)      // as in m/s²
	scaled   = regexp.MustCompile(`[(\[]\s*(\d|[x*×]\s*\d)|[^\pL][x*×/]\s*10`) // as in (0.1 km/h)
)

// unitsOf lists the units that each quantity is understood in.
var unitsOf = map[Quantity][]string{
	Time:      {"s", "ms", "us", "ns", "min", "h", "d", PackedClock},
	Speed:     {"km/h", "mph", "m/s", "ft/s", "cm/s", "knots"},
	Grade:     {"percent", "permille", "fraction", "degrees", "radians"},
	Elevation: {"m", "ft", "km", "mi"},
}

// Parse reads a heading such as "Dyno_Spd[mph]" or "Zeit in ms".
func Parse(text string) Heading {
	text = fold(text[:min(len(text), longest)])
	if squared.MatchString(text) {
		return Heading{Quantity: Other}
	}
	p := parsePhrase(text)
	h := p.heading()
	if scaled.MatchString(text) || h.Unit == "" && brackets.MatchString(source.ReplaceAllString(text, "")) {
		h.Unit, h.OddUnit = "", true
	}
	return h
}

// Unit returns the usual spelling of a unit of q, or "" if text is none.
func Unit(q Quantity, text string) string {
	p := parsePhrase(fold(text[:min(len(text), longest)]))
	if len(p.units) == 1 && p.quantities == nil && !p.qualified && slices.Contains(unitsOf[q], p.units[0]) {
		return p.units[0]
	}
	return ""
}

// A phrase is a heading's words, sorted by kind.
type phrase struct {
	quantities []Quantity
	units      []string
	qualified  bool // by a word that may narrow the meaning
	letter     bool // the quantity is only a symbol, t or v
	tempo      bool // Italian for time, and German for speed
}

func parsePhrase(text string) phrase {
	for _, idiom := range idioms {
		text = idiom.phrase.ReplaceAllString(text, idiom.plain)
	}
	var p phrase
	for i, run := range runs.FindAllString(text, -1) {
		if symbol := map[string]Quantity{"t": Time, "v": Speed}[run]; i == 0 && symbol != "" {
			p.quantities, p.letter = []Quantity{symbol}, true
			continue
		}
		for _, word := range split(run) {
			p.add(word)
		}
	}
	return p
}

// ratios are the units that are written as two words.
var ratios = map[[2]string]string{{"km", "h"}: "km/h", {"mi", "h"}: "mph", {"m", "s"}: "m/s", {"ft", "s"}: "ft/s", {"cm", "s"}: "cm/s"}

func (p *phrase) add(word string) {
	meaning, known := meanings[word]
	if word == "grad" && slices.Contains(p.quantities, Grade) {
		meaning = "degrees" // in German
	}
	p.tempo = p.tempo || word == "tempo"
	switch {
	case !known || meaning == "some":
		p.qualified = true
	case meaning == "":
	case meaning == "date":
		p.addQuantity(Time)
	case Quantity(meaning) == Other || unitsOf[Quantity(meaning)] != nil:
		p.addQuantity(Quantity(meaning))
	default:
		p.addUnit(meaning)
	}
}

func (p *phrase) addQuantity(q Quantity) {
	if !slices.Contains(p.quantities, q) {
		p.quantities = append(p.quantities, q)
	}
}

func (p *phrase) addUnit(unit string) {
	if n := len(p.units); n > 0 {
		if ratio := ratios[[2]string{p.units[n-1], unit}]; ratio != "" {
			p.units, unit = p.units[:n-1], ratio
		}
	}
	// A row of units may repeat the unit that is in the name.
	if !slices.Contains(p.units, unit) {
		p.units = append(p.units, unit)
	}
}

func (p phrase) heading() Heading {
	unit := strings.Join(p.units, " ")
	if len(p.quantities) > 1 || slices.Contains(p.quantities, Other) {
		return Heading{Quantity: Other, Unit: unit}
	}
	if p.quantities == nil {
		return byUnit(unit)
	}
	h := Heading{Quantity: p.quantities[0], Rank: Plain, Unit: unit}
	switch {
	case p.qualified && p.letter && unit == "":
		h.Rank = ByUnit
	case p.qualified:
		h.Rank = Qualified
	}
	if p.tempo && slices.Contains(unitsOf[Speed], unit) {
		h.Quantity = Speed
	}
	if h.Quantity == Speed && unit == "ms" {
		h.Unit = "m/s"
	}
	if h.Unit != "" && !slices.Contains(unitsOf[h.Quantity], h.Unit) {
		if h.Quantity == Speed || p.letter { // as in "speed (rad/s)" and "T (°C)"
			return Heading{Quantity: Other}
		}
		h.Unit, h.OddUnit = "", true
	}
	return h
}

// byUnit returns the heading of a column that names no quantity. Only time and
// speed can be told by their units.
func byUnit(unit string) Heading {
	for _, q := range []Quantity{Time, Speed} {
		if slices.Contains(unitsOf[q], unit) {
			return Heading{Quantity: q, Rank: ByUnit, Unit: unit}
		}
	}
	return Heading{Unit: unit}
}
