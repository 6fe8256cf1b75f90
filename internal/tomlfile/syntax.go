package tomlfile

import (
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/hevsim/hevsim/internal/fault"
)

// The parser's time and memory grow with the keys times the length of their
// paths, so all of these are bounded before it runs.
const (
	maxMegabytes = 1
	maxKeys      = 500 // with the tables; a vehicle has about 50
	maxNesting   = 16  // brackets and braces within each other, or parts of a dotted key
	maxKeyLength = 200 // bytes in a key or a table's name
)

// checkLimits scans text for keys and nesting beyond the limits.
func checkLimits(text string) error {
	var (
		depth, dots, keys int
		start             int  // of the key or value being scanned
		assigned          bool // the statement has had its "="; if not, brackets hold a table's name
	)
	refuse := func(i int, format string, limit int) error {
		return fault.At("", fault.Line(1+strings.Count(text[:i], "\n")), format, limit)
	}
	for i := 0; i < len(text); i++ {
		c := text[i]
		switch c {
		case '#':
			comment, _, _ := strings.Cut(text[i:], "\n")
			i += len(comment) - 1
		case '"', '\'':
			i += stringLength(text[i:]) - 1
		case '.':
			dots++
		case '[', '{':
			depth++
		case ']', '}':
			depth = max(depth-1, 0)
		case '\n':
			assigned = assigned && depth > 0
		}
		endsKey := c == '=' || c == ']' && !assigned
		if endsKey {
			keys++
		}
		switch {
		case depth > maxNesting || dots >= maxNesting:
			return refuse(i, "nesting is deeper than the limit of %d levels", maxNesting)
		case keys > maxKeys:
			return refuse(i, "there are more than the limit of %d keys", maxKeys)
		case endsKey && len(strings.TrimSpace(text[start:i])) > maxKeyLength:
			return refuse(i, "a key is longer than the limit of %d characters", maxKeyLength)
		case strings.IndexByte("=,[]{}\n", c) >= 0:
			start, dots, assigned = i+1, 0, assigned || c == '='
		}
	}
	return nil
}

// stringLength returns the length of the TOML string that text starts with.
// One that is not closed runs as far as the parser would take it.
func stringLength(text string) int {
	quote := text[:1]
	if strings.HasPrefix(text, strings.Repeat(quote, 3)) {
		quote = text[:3]
	}
	for i := len(quote); i < len(text); i++ {
		switch {
		case text[i] == '\\' && quote[0] == '"':
			i++
		case text[i] == '\n' && len(quote) == 1:
			return i
		case strings.HasPrefix(text[i:], quote):
			end := i + len(quote)
			for len(quote) == 3 && end < len(text) && text[end] == quote[0] {
				end++ // a long string may end in quotes of its own
			}
			return end
		}
	}
	return len(text)
}

// slips are common mistakes in a line of TOML, each with its remedy.
var slips = []struct {
	line   *regexp.Regexp
	remedy string
}{
	{regexp.MustCompile(`^[^#]*[“”„‘’]`), `use straight quotes (")`},
	{regexp.MustCompile(`^[^#]*[\x{a0}\x{202f}\x{200b}]`), "the line holds a no-break or zero-width space; retype its spaces"},
	{regexp.MustCompile(`=\s*"[^"]*\\`), `write a Windows path in single quotes, or with / for \`},
	{regexp.MustCompile(`=\s*[-+]?\d+,\d+\s*(#|$)`), "write numbers with a decimal point, and lists in [brackets]"},
	{regexp.MustCompile(`[=\[,]\s*[-+]?(\.\d|\d+\.\s*([#,\]]|$))`), "write a digit on both sides of the decimal point"},
	{regexp.MustCompile(`(?i)=\s*(true|false|yes|no|on|off)\s*(#|$)`), "write true or false, in lower case"},
	{regexp.MustCompile(`=\s*[-+]?[\d.]+\s*[a-zA-Z%/]+\s*(#|$)`), "write the number without a unit"},
	{regexp.MustCompile(`[=\[]\s*[a-zA-Z][^=\]]*$|=\s*\[\s*[a-zA-Z]`), `text needs "quotes"`},
	{regexp.MustCompile(`^\s*[\w.]+\s*:`), "write key = value"},
}

// syntaxError restates the parser's error with the line's text and a remedy.
func syntaxError(text string, err error) error {
	e, ok := errors.AsType[toml.ParseError](err)
	if !ok {
		return err
	}
	const longest = 200 // the parser quotes tokens whole
	cause := e.Message
	if len(cause) > longest {
		cause = strings.ToValidUTF8(cause[:longest], "") + "..."
	}
	lines := strings.Split(text, "\n")
	n := min(max(e.Position.Line, 1), len(lines))
	line := strings.Trim(lines[n-1], " \t")
	if line != "" {
		cause += ", in " + fault.Quote(line)
	}
	for _, slip := range slips {
		if !strings.Contains(cause, "already") && slip.line.MatchString(line) {
			cause += "; " + slip.remedy
			break
		}
	}
	return fault.At("", fault.Line(n), "%s", cause)
}

// looseNumber parses numbers that people type and TOML forbids, such as .5.
func looseNumber(text string) (float64, bool) {
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil
}
