package heading

import (
	"regexp"
	"slices"
	"strings"
)

var (
	separators = []*regexp.Regexp{regexp.MustCompile(`\t+`), regexp.MustCompile(`;`), regexp.MustCompile(`,`),
		regexp.MustCompile(`[\t;,|]+`), regexp.MustCompile(`\s{2,}|\t`)}
	lineWords = regexp.MustCompile(`[(\[][^)\]]*[)\]]|[^\s,;|]+`)
)

// Splits returns the ways in which a line could be cut into n headings, for a
// header that is not delimited like the data below it. EPA's, for one, reads
// "Test Time, secs Target Speed, mph".
func Splits(line string, n int) [][]string {
	if len(line) > n*longest {
		return nil
	}
	line = strings.TrimSpace(strings.ReplaceAll(line, `"`, ""))
	var splits [][]string
	for _, separator := range separators {
		splits = append(splits, separator.Split(line, -1))
	}
	words := lineWords.FindAllString(line, -1)
	splits = append(splits, words,
		group(words, func(string) bool { return true }),
		group(words, hasUnit),
		group(words, func(text string) bool {
			return hasUnit(text) || slices.ContainsFunc(parsePhrase(fold(text)).quantities, func(q Quantity) bool { return q != Other })
		}))
	splits = slices.DeleteFunc(splits, func(s []string) bool { return len(s) != n })
	for _, s := range splits {
		for i := range s {
			s[i] = strings.TrimSpace(s[i])
		}
	}
	return splits
}

// group joins words into headings. A heading ends once it is complete, but
// still takes a unit that follows.
func group(words []string, complete func(heading string) bool) []string {
	var headings []string
	for _, word := range words {
		last := len(headings) - 1
		if last >= 0 && len(headings[last]) < longest && (IsUnit(word) && !hasUnit(headings[last]) || !complete(headings[last]) || isDateTime(headings[last], word)) {
			headings[last] += " " + word
		} else {
			headings = append(headings, word)
		}
	}
	return headings
}

func hasUnit(heading string) bool {
	return Parse(heading).Unit != "" || strings.ContainsAny(heading, ")]")
}

// isDateTime reports whether two words head one column of stamps.
func isDateTime(first, second string) bool {
	return meanings[fold(first)] == "date" && Parse(second).Quantity == Time
}

// IsUnit reports whether text is a unit and nothing else: a known one, or
// anything in brackets.
func IsUnit(text string) bool {
	if strings.HasPrefix(text, "(") || strings.HasPrefix(text, "[") || strings.EqualFold(text, "rpm") {
		return true
	}
	for q := range unitsOf {
		if Unit(q, text) != "" {
			return true
		}
	}
	return false
}
