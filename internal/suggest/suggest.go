// Package suggest matches a name that a user typed against the right ones.
package suggest

import (
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
)

const (
	longestName = 100 // characters that are compared; no right name is longer
	mostListed  = 16  // more choices than this would bury the message
)

// Match returns the choice that equals name but for letter case and the space
// around it. Otherwise the error is that of [Unknown].
func Match(kind, name string, choices []string) (string, error) {
	if slices.Contains(choices, name) { // two choices may differ only in case
		return name, nil
	}
	for _, choice := range choices {
		if strings.EqualFold(choice, strings.TrimSpace(name)) {
			return choice, nil
		}
	}
	return "", Unknown(kind, name, choices)
}

// Unknown returns bad input that reads
//
//	unknown cycle "uds"; did you mean "udds"? (choices: udds, hwfet)
func Unknown(kind, name string, choices []string) error {
	text := "unknown " + kind + " " + fault.Quote(name)
	if len(choices) > 0 {
		text += "; did you mean " + fault.Quote(Nearest(name, choices)) + "?"
	}
	if len(choices) > 1 && len(choices) <= mostListed {
		text += " (choices: " + strings.Join(choices, ", ") + ")"
	}
	return fault.Errorf("%s", text)
}

// Nearest returns the choice most like name, the first among equals, or ""
// if there are no choices.
func Nearest(name string, choices []string) string {
	typed := fold(name)
	nearest, least := "", 0.0
	for i, choice := range choices {
		if d := unlikeness(typed, fold(choice)); i == 0 || d < least {
			nearest, least = choice, d
		}
	}
	return nearest
}

func fold(name string) []rune {
	runes := []rune(strings.ToLower(name))
	return runes[:min(len(runes), longestName)]
}

// unlikeness is the share of characters that must be edited. It is cut when
// one name holds the other, as when a key lacks its unit or its table.
func unlikeness(a, b []rune) float64 {
	share := float64(edits(a, b)) / float64(max(len(a), len(b), 1))
	if len(a) > len(b) {
		a, b = b, a
	}
	switch {
	case len(a) > 1 && strings.HasSuffix(string(b), "."+string(a)):
		return share / 10
	case len(a) > 2 && strings.Contains(string(b), string(a)):
		return share / 3
	}
	return share
}

// edits counts the insertions, deletions, substitutions and swaps of
// neighbours that turn a into b.
func edits(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	var above, twoAbove []int
	for i := 1; i <= len(a); i++ {
		twoAbove, above = above, slices.Clone(row)
		row[0] = i
		for j := 1; j <= len(b); j++ {
			row[j] = min(above[j], row[j-1], above[j-1]) + 1
			if a[i-1] == b[j-1] {
				row[j] = above[j-1]
			} else if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], twoAbove[j-2]+1)
			}
		}
	}
	return row[len(b)]
}
