package grid

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
)

// Limits on XML. A log nests six or seven deep, and a day's track at 10 Hz has
// under three million elements.
const (
	maxXMLDepth    = 100
	maxXMLElements = maxRows
	maxXMLToken    = maxLineLength // bytes of one tag, comment or stretch of text
)

// An xmlGauge holds XML to the limits, piece by piece. It only follows the
// angle brackets, and so takes a small part of the time that the parser would
// need to reach a fault at the end of a large file.
type xmlGauge struct {
	onlyDepth bool // is limited, as in a workbook, which has an element for each cell

	depth, elements int
	length          int    // of the present token so far
	inTag           bool   // between < and >
	head, tail      uint32 // the first and the latest bytes within the brackets
	quote           byte   // that opened the attribute's value, within one
}

func checkXMLLimits(data []byte) error { return new(xmlGauge).measure(data) }

// checkWorkbookDepth holds the parts of a workbook to the limit on depth, since the
// parser keeps every open element. Other damage is reported when a part is read.
func checkWorkbookDepth(archive *zip.Reader) error {
	for _, part := range archive.File {
		if !strings.HasPrefix(part.Name, "xl/") || !strings.HasSuffix(part.Name, ".xml") {
			continue
		}
		if r, err := part.Open(); err == nil {
			g := gauge{xml: &xmlGauge{onlyDepth: true}}
			_, _ = io.Copy(&g, r) // g keeps the error that matters
			if r.Close(); g.err != nil {
				return g.err
			}
		}
	}
	return nil
}

// The bytes within a tag, as they stand in head and tail.
const (
	commentStart = '!'<<16 | '-'<<8 | '-'
	commentEnd   = '-'<<8 | '-'
	cdataStart   = '!'<<16 | '['<<8 | 'C'
	cdataEnd     = ']'<<8 | ']'
)

func (g *xmlGauge) measure(p []byte) error {
	for len(p) > 0 {
		n := 0 // bytes of p that are part of the present token
		if g.inTag {
			n = g.scanTag(p)
		} else if n = bytes.IndexByte(p, '<'); n < 0 {
			n = len(p)
		}
		if g.length += n; g.length > maxXMLToken && !g.onlyDepth {
			return fmt.Errorf("a tag or a text in the XML is longer than the limit of %d bytes", maxXMLToken)
		}
		if n == len(p) {
			break
		}
		if g.inTag {
			if err := g.endTag(); err != nil {
				return err
			}
		}
		p, g.inTag, g.length, g.head, g.tail = p[n+1:], !g.inTag, 0, 0, 0
	}
	return nil
}

// scanTag returns where in p the present tag ends, or len(p).
func (g *xmlGauge) scanTag(p []byte) int {
	for i, b := range p {
		switch last := g.tail & 0xffff; {
		case b > '>': // most are, and none of those matters here
		case g.head == commentStart || g.head == cdataStart:
			if b == '>' && (g.head == commentStart && last == commentEnd || g.head == cdataStart && last == cdataEnd) {
				return i
			}
		case g.quote != 0:
			if b == g.quote {
				g.quote = 0
			}
		case b == '"' || b == '\'':
			g.quote = b
		case b == '>':
			return i
		}
		g.tail = g.tail<<8 | uint32(b)
		if at := g.length + i; at < 3 {
			g.head |= uint32(b) << (16 - 8*at)
		}
	}
	return len(p)
}

func (g *xmlGauge) endTag() error {
	switch kind := g.head >> 16; {
	case kind == '!' || kind == '?':
	case kind == '/':
		g.depth--
	default:
		if g.elements++; g.tail&0xff != '/' {
			g.depth++
		}
	}
	switch {
	case g.depth > maxXMLDepth:
		return fmt.Errorf("the XML is nested deeper than the limit of %d elements", maxXMLDepth)
	case g.elements > maxXMLElements && !g.onlyDepth:
		return fmt.Errorf("the XML has more than the limit of %d elements", maxXMLElements)
	}
	return nil
}
