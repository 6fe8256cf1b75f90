package grid

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/table/heading"
)

// A Racelogic VBO file is text in sections. [header] lists the channels, one a
// line, with the unit of speed. [column names] has their short names in one
// line, and [data] the values, both separated by spaces.

var (
	vboNames = regexp.MustCompile(`(?im)^\[(header|column names)\][ \t]*$`)
	vboData  = regexp.MustCompile(`(?im)^\[data\][ \t]*$`)
)

const vboHeadLength = 256 << 10 // bytes above [data], at most

func isVBO(text string) bool {
	head := text[:min(len(text), vboHeadLength)]
	return strings.Contains(head, "\n[") && vboNames.MatchString(head) && vboData.MatchString(head)
}

func readVBO(text string) (Sheet, error) {
	start := vboData.FindStringIndex(text)[1]
	head, data := text[:start], strings.TrimRight(text[start:], " \t\n")
	firstLine, _, _ := strings.Cut(strings.TrimSpace(data), "\n")
	width := len(splitLine(nil, firstLine, blanks))
	sheet := Sheet{Format: "Racelogic VBO", Delimiters: blanks, Header: vboHeader(head, width)}
	if data == "" || sheet.Header == nil {
		return Sheet{}, errors.New("this VBO file has no data, or no names for them")
	}
	linesAbove := strings.Count(head, "\n")
	if last := strings.LastIndexByte(data, '\n'); len(splitLine(nil, data[last+1:], blanks)) < width { // the power went off
		sheet.Notes = []string{fault.Line(linesAbove+strings.Count(data, "\n")+1) + ": cut short; left out"}
		data = data[:max(last, 0)]
	}
	sheet.Rows = textRows(strings.Repeat("\n", linesAbove)+data, blanks, false)
	return sheet, nil
}

// vboHeader returns a name for each of the data's columns.
func vboHeader(head string, width int) []string {
	sections, open := map[string][]string{}, ""
	for line := range strings.Lines(head) {
		if line = strings.TrimSpace(line); strings.HasPrefix(line, "[") {
			open = strings.ToLower(line)
		} else if line != "" {
			sections[open] = append(sections[open], line)
		}
	}
	long, units := sections["[header]"], sections["[channel units]"]
	names := strings.Fields(strings.Join(sections["[column names]"], " "))
	if len(long) == width && len(names) != width || names == nil { // a short name may have a space in it
		names = slices.Clone(long)
	}
	// The standard channels come first, so theirs are the first names of their kind.
	for _, q := range []heading.Quantity{heading.Time, heading.Speed, heading.Elevation} {
		is := func(name string) bool { return heading.Parse(name).Quantity == q }
		i, j := slices.IndexFunc(names, is), slices.IndexFunc(long, is)
		if i < 0 || heading.Parse(names[i]).Unit != "" {
			continue
		}
		unit := map[heading.Quantity]string{heading.Time: heading.PackedClock, heading.Elevation: "m"}[q]
		if j >= 0 && heading.Parse(long[j]).Unit != "" {
			unit = heading.Parse(long[j]).Unit
		} else if len(units) == width && i < width && q != heading.Time && heading.Unit(q, units[i]) != "" {
			unit = units[i]
		}
		if unit != "" {
			names[i] += " (" + unit + ")"
		}
	}
	if names == nil {
		return nil
	}
	return append(names, make([]string, max(width-len(names), 0))...)
}
