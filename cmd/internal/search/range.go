package search

import (
	"math"
	"strconv"

	"github.com/hevsim/hevsim/internal/tomlfile"
)

const (
	// digits is how finely a value is chosen: to this many significant digits of
	// itself on a log scale, and of the range's width on a linear one. That is
	// finer than any run can tell, and short enough to read and to type again.
	digits = 4
	// nearBound is the share of a range within which a value counts as on its bound.
	nearBound = 0.01
)

// A Range is a numeric key and the values that a search may give it.
type Range struct {
	Key       string // as --set takes it
	Low, High float64
	Whole     bool    // it takes whole numbers only
	Log       bool    // it is searched on a log scale
	Start     float64 // its value before the search, which may lie outside the range; NaN if it has none

	// Snap, unless it is nil, moves a value to the nearest that is worth trying.
	Snap func(value float64) float64

	source tomlfile.Value // where the user wrote it
}

// position returns where a value lies, from 0 at Low to 1 at High.
func (r Range) position(value float64) float64 {
	value = min(max(value, r.Low), r.High)
	if r.Log {
		return (math.Log(value) - math.Log(r.Low)) / (math.Log(r.High) - math.Log(r.Low))
	}
	return (value - r.Low) / (r.High - r.Low)
}

// value returns the value to try at a position.
func (r Range) value(position float64) float64 {
	if r.Snap != nil {
		return r.Snap(r.rounded(position))
	}
	return r.rounded(position)
}

// rounded is the inverse of position, rounded.
func (r Range) rounded(position float64) float64 {
	if position <= 0 {
		return r.Low
	} else if position >= 1 {
		return r.High
	}
	value, scale := r.Low+position*(r.High-r.Low), r.High-r.Low
	if r.Log {
		value = math.Exp(math.Log(r.Low) + position*(math.Log(r.High)-math.Log(r.Low)))
		scale = value
	}
	decimals := digits - 1 - int(math.Floor(math.Log10(scale)))
	if r.Whole {
		decimals = 0
	}
	// Going through text gives the float that the short decimal stands for.
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'f', max(decimals, 0), 64), 64)
	return min(max(value, r.Low), r.High) + 0 // adding 0 turns -0 into 0
}

// onBound returns the bound on which a value lies, if it does.
func (r Range) onBound(value float64) (bound float64, ok bool) {
	if r.position(value) < 0.5 {
		return r.Low, r.position(value) <= nearBound
	}
	return r.High, r.position(value) >= 1-nearBound
}

// Format spells a key's value as a user would type it.
func Format(value float64) string {
	if size := math.Abs(value); size >= 1 && size < 1e9 {
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}
