// Package suggest matches a name that a user typed against the right ones.
package suggest

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
)

const (
	longestName = 100 // characters that are compared; no right name is longer
	mostListed  = 16  // more choices than this would bury the message
	// mostUnlike is the share of a name that may have to be edited for a guess to be worth making.
	mostUnlike = 0.35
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

// MatchListing is [Match] for choices that a user has no other list of. Its error names them all.
func MatchListing(kind, name string, choices []string) (string, error) {
	choice, err := Match(kind, name, choices)
	if err != nil && len(choices) > mostListed {
		err = fmt.Errorf("%w (choices: %s)", err, strings.Join(choices, ", "))
	}
	return choice, err
}

// Unknown returns bad input that reads
//
//	unknown cycle "uds"; did you mean "udds"? (choices: udds, hwfet)
func Unknown(kind, name string, choices []string) error {
	text := "unknown " + kind + " " + fault.Quote(name) + Hint(Nearest(name, choices))
	if len(choices) > 0 && len(choices) <= mostListed {
		text += " (choices: " + strings.Join(choices, ", ") + ")"
	}
	return fault.Errorf("%s", text)
}

// Hint returns `; did you mean "GUESS"?`, or nothing if the guess is empty.
func Hint(guess string) string {
	if guess == "" {
		return ""
	}
	return "; did you mean " + fault.Quote(guess) + "?"
}

// Nearest returns the choice most like name, the first among equals, or ""
// if none is like it.
func Nearest(name string, choices []string) string {
	nearest, unlike := leastUnlike(name, choices)
	if unlike > mostUnlike {
		return ""
	}
	return nearest
}

// NearestKey is [Nearest] for keys within tables, such as "engine.scale". A key of the
// same name in another table is a good guess. One that merely looks alike is a good guess
// only in the table that was named, unless there is no such table.
func NearestKey(key string, keys []string) string {
	table, name := split(key)
	var sameName, sameTable []string
	for _, other := range keys {
		otherTable, otherName := split(other)
		if strings.EqualFold(otherName, name) {
			sameName = append(sameName, other)
		}
		if table != "" && strings.Contains(strings.ToLower("."+otherTable+"."), strings.ToLower("."+table+".")) {
			sameTable = append(sameTable, other)
		}
	}
	if sameName != nil {
		nearest, _ := leastUnlike(key, sameName)
		return nearest
	}
	if sameTable != nil {
		keys = sameTable
	}
	names := make([]string, len(keys))
	for i, other := range keys {
		_, names[i] = split(other)
	}
	if i := slices.Index(names, Nearest(name, names)); i >= 0 {
		return keys[i]
	}
	return ""
}

func split(key string) (table, name string) {
	dot := strings.LastIndex(key, ".")
	return key[:max(dot, 0)], key[dot+1:]
}

func leastUnlike(name string, choices []string) (nearest string, least float64) {
	typed := fold(name)
	least = math.Inf(1)
	for _, choice := range choices {
		if d := unlikeness(typed, fold(choice)); d < least {
			nearest, least = choice, d
		}
	}
	return nearest, least
}

func fold(name string) []rune {
	runes := []rune(strings.ToLower(name))
	return runes[:min(len(runes), longestName)]
}

// unlikeness is the share of characters that must be edited. It is cut when the choice holds
// what was typed, as when a key lacks its unit, when it is the greater part of what was
// typed, and when it begins with all but the last letter of it, as wltc3b does with WLTP.
func unlikeness(typed, choice []rune) float64 {
	share := float64(edits(typed, choice)) / float64(max(len(typed), len(choice), 1))
	t, c := string(typed), string(choice)
	switch {
	case len(typed) > 2 && strings.Contains(c, t), share <= 0.5 && len(choice) > 2 && strings.Contains(t, c):
		return share / 3
	case len(typed) > 3 && strings.HasPrefix(c, string(typed[:len(typed)-1])):
		return share / 2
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
