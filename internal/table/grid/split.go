package grid

import (
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/heading"
)

const blanks = " \t"

// dialects are the sets of delimiters that a file may use, the likelier first.
// Those without a comma come before their like with one, since a comma that can
// be a decimal mark is one.
var dialects = []string{";", "\t", "|", ",", blanks, ";\t", ";" + blanks, ",;\t", ",;" + blanks}

func describe(delimiters string) string {
	if delimiters == blanks {
		return "spaces"
	}
	var names []string
	for _, c := range delimiters {
		names = append(names, map[rune]string{',': "commas", ';': "semicolons", '|': "bars", '\t': "tabs", ' ': "spaces"}[c])
	}
	return strings.Join(names, " and ")
}

// findDelimiters returns the dialect that cuts the first lines into values.
func findDelimiters(text string, commas bool) string {
	const sampleLines, sampleBytes = 1200, 128 << 10
	var lines []string
	size := 0
	for _, line := range records(text) {
		if len(lines) == sampleLines || size > sampleBytes || len(line) > maxLineLength {
			break
		}
		if line != "" {
			lines, size = append(lines, line), size+len(line)
		}
	}
	best, bestFit := "", fit{}
	for _, dialect := range dialects {
		// A later dialect must be much better; a few odd lines prove nothing.
		if !strings.Contains(dialect, ",") || commas || strings.Contains(text[:size], `"`) {
			if f := fitOf(lines, dialect); 2*f.lines > 3*bestFit.lines {
				best, bestFit = dialect, f
			}
		}
		if 3*bestFit.lines >= 2*len(lines) {
			break
		}
	}
	switch {
	case best == "":
		return likeliest(text[:size], commas)
	case best == "\t" && bestFit.even < bestFit.lines && fitOf(lines, blanks).even >= bestFit.lines:
		return blanks // the tabs only line the columns up
	}
	return best
}

// likeliest picks a delimiter for text that no dialect cuts into values, so
// that the error can point at the cell which is at fault.
func likeliest(text string, commas bool) string {
	for _, dialect := range dialects[:3] {
		if strings.Contains(text, dialect) {
			return dialect
		}
	}
	if commas {
		return ","
	}
	return ";"
}

// A fit counts the lines that a dialect cuts into values, and the most among
// them that have the same number of cells.
type fit struct{ lines, even int }

func fitOf(lines []string, dialect string) fit {
	var f fit
	var cells []string
	widths, filled := map[int]int{}, map[int]int{}
	for _, line := range lines {
		if cells = splitLine(cells[:0], line, dialect); areValues(cells) {
			f.lines++
			widths[len(cells)]++
			filled[len(Filled(cells))]++
			f.even = max(f.even, widths[len(cells)], filled[len(Filled(cells))])
		}
	}
	return f
}

// areValues reports whether cells hold two values or more, and no cell starts
// with a value that another delimiter would part from the next.
func areValues(cells []string) bool {
	const enough = 50 // cells to judge a line by
	values := 0
	for _, text := range cells[:min(len(cells), enough)] {
		if cell.IsValue(text) || hasUnit(text) {
			values++
		} else if parts := splitLine(nil, text, ",;|"+blanks); len(parts) > 1 && cell.IsValue(parts[0]) && (parts[1] == "" || cell.IsValue(parts[1])) {
			return false
		}
	}
	return values > 1
}

// hasUnit reports whether text is a time or a speed with its unit, such as "48 km/h".
func hasUnit(text string) bool {
	number, unit := cell.CutUnit(text)
	return cell.Marks(number) != 0 && heading.Unit(heading.Speed, unit)+heading.Unit(heading.Time, unit) != ""
}

// splitStray cuts a line that lacks the file's delimiter by one that it has.
func splitStray(cells []string, line string, commas bool) []string {
	if !strings.ContainsAny(line, ",;|"+blanks) {
		return cells
	}
	for _, dialect := range dialects {
		if commas || !strings.Contains(dialect, ",") {
			if stray := splitLine(nil, line, dialect); areValues(stray) {
				return stray
			}
		}
	}
	return cells
}

// splitLine appends the cells of a line. If a space is among the delimiters,
// any run of blanks is one delimiter, or part of the delimiter that it touches.
func splitLine(cells []string, line, delimiters string) []string {
	padding := " "
	spaced := strings.Contains(delimiters, " ")
	if spaced || !strings.Contains(delimiters, "\t") {
		padding = blanks
	}
	line = strings.Trim(line, padding)
	for len(cells) <= maxColumns {
		var text string
		text, line = cutCell(strings.TrimLeft(line, padding), delimiters)
		if last := len(cells) - 1; spaced && last >= 0 && continuesStamp(cells[last], text) {
			cells[last] += " " + text
		} else {
			cells = append(cells, text)
		}
		if line == "" {
			break
		}
		if spaced {
			line = strings.TrimLeft(line, blanks)
		}
		if line != "" && strings.IndexByte(delimiters, line[0]) >= 0 {
			line = line[1:]
		}
	}
	return cells
}

// cutCell returns the first cell of line, and the rest from its delimiter on.
func cutCell(line, delimiters string) (text, rest string) {
	start := 0
	if strings.HasPrefix(line, `"`) {
		for i := 1; i < len(line) && start == 0; i++ {
			if strings.HasPrefix(line[i:], `""`) {
				i++
			} else if line[i] == '"' {
				start = i + 1
			}
		}
	}
	end := len(line)
	if i := strings.IndexAny(line[start:], delimiters); i >= 0 {
		end = start + i
	}
	text = strings.TrimSpace(line[:end])
	if start > 0 && len(text) == start {
		text = strings.TrimSpace(strings.ReplaceAll(text[1:start-1], `""`, `"`))
	}
	if n := len(text); n > 1 && text[0] == '\'' && text[n-1] == '\'' {
		text = text[1 : n-1]
	}
	return text, line[end:]
}

// continuesStamp reports whether a space between two words lies within one time
// stamp: after its date, or before AM or PM.
func continuesStamp(before, word string) bool {
	if !strings.Contains(word, ":") && !slices.Contains([]string{"AM", "PM", "am", "pm"}, word) {
		return false
	}
	s, ok := cell.ParseStamp(before + " " + word)
	return ok && s.Parts == 3 && cell.IsValue(before)
}
