package grid

import (
	"cmp"
	"fmt"
	"iter"
	"regexp"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/textenc"
)

const maxLineLength = 1 << 20

// sepLine is how a file tells a spreadsheet its delimiter.
var sepLine = regexp.MustCompile(`^(?i)"?sep=([,;|\t ])"?[,;\t]*\n`)

// readText reads any of the forms of text: XML, a VBO file or a delimited table.
func (r Reader) readText(data []byte) (sheet Sheet, err error) {
	// XML is measured before it is decoded, which takes a copy.
	isXML := looksLikeXML(data)
	if isXML {
		if err := checkXMLLimits(data); err != nil {
			return Sheet{}, err
		}
	}
	foreign := foreignKind(data)
	text, encoding, err := textenc.DecodeAs(data, cmp.Or(r.Encoding, declaredEncoding(data)))
	if err != nil {
		err = fmt.Errorf("%w; tables are read from text, xlsx and MATLAB v5 to v7 files", err)
		return Sheet{}, cmp.Or(foreign, err)
	}
	switch {
	case isXML:
		sheet, err = readXML(text)
	case looksLikeXML([]byte(text[:min(len(text), headLength)])): // in UTF-16
		if err = checkXMLLimits([]byte(text)); err == nil {
			sheet, err = readXML(text)
		}
	case strings.Count(text, "\n") > maxRows:
		err = errTooManyRows
	case isVBO(text):
		sheet, err = readVBO(text)
	default:
		sheet = readDelimited(text, encoding, !r.NoCommas)
		sheet.Foreign = cmp.Or(foreign, foreignKind([]byte(text[:min(len(text), foreignHead)])))
	}
	sheet.Lines, sheet.Guessed = true, encoding == textenc.Guessed
	sheet.Western = r.Encoding == "" && (sheet.Guessed || encoding == textenc.Western)
	return sheet, err
}

func readDelimited(text, encoding string, commas bool) Sheet {
	var delimiters string
	if m := sepLine.FindStringSubmatch(text); m != nil {
		delimiters, text = m[1], text[len(m[0])-1:]
	} else {
		delimiters = findDelimiters(text, commas)
	}
	return Sheet{
		Format:     "text, " + encoding + ", " + describe(delimiters),
		Delimiters: delimiters,
		Rows:       textRows(text, delimiters, commas),
	}
}

func textRows(text, delimiters string, commas bool) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		var cells []string
		for number, line := range records(text) {
			if len(line) > maxLineLength {
				yield(Row{}, lineTooLong(number))
				return
			}
			if cells = splitLine(cells[:0], line, delimiters); len(cells) == 1 {
				cells = splitStray(cells, line, commas)
			}
			if len(cells) > maxColumns {
				yield(Row{}, fault.At("", fault.Line(number), "the line has more than the limit of %d columns", maxColumns))
				return
			}
			if len(Filled(cells)) > 0 && !yield(Row{number, cells, line}, nil) {
				return
			}
		}
	}
}

func lineTooLong(number int) error {
	return fault.At("", fault.Line(number), "the line is longer than the limit of %d bytes", maxLineLength)
}

// records yields the lines of text with their numbers. Lines that a quoted cell
// spans, such as a heading with its unit below, are one record.
func records(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for number, rest := 1, text; rest != ""; {
			record := rest[:recordLength(rest)]
			if !yield(number, unwrap(record)) {
				return
			}
			number += 1 + strings.Count(record, "\n")
			rest = rest[min(len(record)+1, len(rest)):]
		}
	}
}

// unwrap removes quotes around a whole line, which a spreadsheet adds when it
// has loaded a file into one column and saved it again.
func unwrap(line string) string {
	if n := len(line); n > 2 && line[0] == '"' && strings.IndexByte(line[1:], '"') == n-2 {
		return line[1 : n-1]
	}
	return line
}

// brokenCell matches, from its opening quote, a cell with line breaks.
var brokenCell = regexp.MustCompile(`^"(?:(?:[^"\n]|"")*\n){1,8}(?:[^"\n]|"")*"(?:[,;|\t \n]|$)`)

func recordLength(text string) int {
	const reach = 2000 // bytes; a quote that is not closed sooner is just a character
	for start := 0; ; {
		line, _, _ := strings.Cut(text[start:], "\n")
		end := start + len(line)
		if strings.Count(line, `"`)%2 == 0 {
			return end
		}
		open := start + strings.LastIndexByte(line, '"')
		if open > 0 && strings.IndexByte(",;|\t ", text[open-1]) < 0 {
			return end
		}
		broken := brokenCell.FindString(text[open:min(open+reach, len(text))])
		if broken == "" {
			return end
		}
		start = open + strings.LastIndexByte(broken, '"') + 1
	}
}
