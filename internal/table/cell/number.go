// Package cell parses the text of one table cell as a number or a time stamp.
package cell

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// A Mark is a decimal mark, or a set of them.
type Mark uint8

// The decimal marks.
const (
	Point Mark = 1 << iota
	Comma
	Either = Point | Comma
)

var (
	plainSigns = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", " ", "'", " ")
	// Thousands may be grouped by spaces, or by whichever mark is not the decimal one.
	groupedPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([, ]\d{3})+(\.\d+)?$`)
	groupedComma = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([. ]\d{3})+(,\d+)?$`)
)

// Number parses a finite decimal number that is written with the given mark,
// Point or Comma.
func Number(text string, mark Mark) (float64, bool) {
	if strings.ContainsFunc(text, func(r rune) bool { return r > 127 || r == '\'' }) {
		text = plainSigns.Replace(width.Narrow.String(text))
	}
	if text == "" || text[0] == ',' || text[len(text)-1] == ',' || strings.ContainsFunc(text, notNumeric) {
		return 0, false
	}
	grouped, separators := groupedPoint, ", "
	if mark == Comma {
		grouped, separators = groupedComma, ". "
	}
	if strings.ContainsAny(text, separators) {
		if !grouped.MatchString(text) {
			return 0, false
		}
		text = strings.ReplaceAll(strings.ReplaceAll(text, separators[:1], ""), " ", "")
	}
	x, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return x, err == nil && !math.IsInf(x, 0)
}

func notNumeric(r rune) bool {
	return (r < '0' || r > '9') && !strings.ContainsRune(".,-+eE ", r)
}

// Marks returns the marks with which text is a number: Either for 12 and for
// 1,234, and none for what is no number.
func Marks(text string) Mark {
	var marks Mark
	for _, mark := range []Mark{Point, Comma} {
		if _, ok := Number(text, mark); ok {
			marks |= mark
		}
	}
	return marks
}

// CutUnit parts a cell such as "48 km/h" after its last digit.
func CutUnit(text string) (number, unit string) {
	end := strings.LastIndexAny(text, "0123456789") + 1
	return text[:end], strings.TrimSpace(text[end:])
}

// IsValue reports whether text is a number, a percentage, a date or a time.
func IsValue(text string) bool {
	if Marks(strings.TrimRight(text, " %")) != 0 {
		return true
	}
	_, ok := ParseStamp(text)
	return ok
}

// IsMissing reports whether text is empty, or a usual sign for "no value".
func IsMissing(text string) bool {
	if text != "" && (len(text) > 4 || isDigit(text[0])) {
		return false
	}
	switch strings.ToLower(text) {
	case "", "-", "--", "nan", "-nan", "na", "n/a", "#n/a", "#nv", "<na>", "nat", "null", "none":
		return true
	}
	return false
}
