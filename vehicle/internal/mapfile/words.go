package mapfile

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A quantity is what a column or an axis holds.
type quantity int

const (
	unknown quantity = iota
	speed
	torque
	flow       // of fuel, or the loss of a machine: what the plant's own maps hold
	electrical // the power at a machine's DC terminals
	bsfc       // brake-specific fuel consumption
	efficiency
)

func (q quantity) name(c Component) string {
	if q == flow && !c.isEngine() {
		return "loss"
	}
	return [...]string{"values", "speed", "torque", "fuel", "electrical power", "BSFC", "efficiency"}[q]
}

var camelCase = regexp.MustCompile(`(\p{Ll}{2})(\p{Lu})`)

// words reduces a heading to words in lower case with one space between them, so
// that "FuelFlow [g/s]" and "fuel_flow_g_per_s" are both "fuel flow g s".
func words(text string) string {
	text = camelCase.ReplaceAllString(norm.NFKC.String(text), "$1 $2")
	text = strings.ReplaceAll(strings.ToLower(text), "%", " % ")
	parts := strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '%' })
	return strings.ReplaceAll(strings.Join(parts, " "), " per ", " ")
}

// pattern matches any of the alternatives as whole words.
func pattern(alternatives string) *regexp.Regexp {
	return regexp.MustCompile(`(?:^| )(?:` + alternatives + `)(?: |$)`)
}

// names are the words for each quantity, in English and German. The first that
// matches counts, so that "fuel efficiency" is an efficiency.
var names = []struct {
	quantity quantity
	pattern  *regexp.Regexp
}{
	{bsfc, pattern(`b?sfc|be|specific( fuel)? consumption|spez\pL* \pL*verbrauch`)},
	{efficiency, pattern(`(eff|effy|efficiency|eta|η)\d*|efficiencies|bte|\pL*wirkungsgrad`)},
	{flow, pattern(`fuel\pL*|mdot|consumption|\pL*verbrauch|kraftstoff\pL*|p?loss(es)?|verlust\pL*`)},
	{electrical, pattern(`(elec\pL*|dc|input) power|power (elec\pL*|dc|in|input)|p ?(el|elec|dc|in)`)},
	{speed, pattern(`speeds?|spd|omega|ω|\pL*drehzahl`)},
	{torque, pattern(`torques?|trq|tq|torq|tau|τ|bmep|pme|\pL*moment`)},
}

// symbols are one-letter names, which count only if nothing else is said.
var symbols = map[string]quantity{"n": speed, "w": speed, "t": torque, "m": torque, "md": torque}

// namedIn returns the quantity that a heading names in words.
func namedIn(heading string) quantity {
	text := words(heading)
	for _, name := range names {
		if name.pattern.MatchString(text) {
			return name.quantity
		}
	}
	return symbols[text]
}

// axisIn returns speed or torque if a heading says so by its unit or its name.
// Where it speaks of both, as "rpm \ Nm" does, the first counts.
func axisIn(heading string) (first quantity, both bool) {
	text := words(heading)
	position := map[quantity]int{}
	note := func(q quantity, p *regexp.Regexp) {
		at := p.FindStringIndex(text)
		if earlier, ok := position[q]; at != nil && (!ok || at[0] < earlier) {
			position[q] = at[0]
		}
	}
	for _, name := range names {
		if name.quantity == speed || name.quantity == torque {
			note(name.quantity, name.pattern)
		}
	}
	for _, u := range axisUnits {
		note(u.quantity, u.pattern)
	}
	speedAt, hasSpeed := position[speed]
	torqueAt, hasTorque := position[torque]
	switch {
	case hasSpeed && (!hasTorque || speedAt < torqueAt):
		return speed, hasTorque
	case hasTorque:
		return torque, hasSpeed
	}
	if before, after, ok := strings.Cut(text, " "); ok && symbols[before] != unknown && symbols[after] != unknown {
		return symbols[before], true
	}
	return symbols[text], false
}
