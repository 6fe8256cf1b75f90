package chart

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

const (
	maxLines = 3   // of a wrapped title or label
	maxRunes = 600 // more than wrapped text can ever show
	ellipsis = "…"
)

var typeface = font.Font{Typeface: "Liberation", Variant: "Sans"}

// pen fits text for one output format.
type pen struct {
	face *sfnt.Font
	// viewerFonts is set where the viewer draws the text, and so can find
	// glyphs that our font lacks.
	viewerFonts bool

	title, label, tick, small text.Style
}

func newPen(viewerFonts bool) pen {
	p := pen{
		face:        font.DefaultCache.Lookup(typeface, 1).Face,
		viewerFonts: viewerFonts,
	}
	style := func(size vg.Length, x text.XAlignment, y text.YAlignment) text.Style {
		return text.Style{Color: Ink, Font: font.From(typeface, size), XAlign: x, YAlign: y, Handler: plot.DefaultTextHandler}
	}
	p.title, p.small = style(13, text.XLeft, text.YTop), style(8.5, text.XLeft, text.YTop)
	p.label, p.tick = style(10, text.XCenter, text.YBottom), style(9, text.XLeft, text.YCenter)
	p.small.Color = Grey
	return p
}

func (p pen) hasGlyph(r rune) bool {
	if ' ' <= r && r <= '~' {
		return true
	}
	index, err := p.face.GlyphIndex(nil, r)
	return err == nil && index != 0
}

// spell splits s into the pieces that stand for its characters. A character
// that would not show is written as its code point, such as <U+5E02>.
func (p pen) spell(s string) []string {
	runes := []rune(s)
	if len(runes) > maxRunes {
		runes = append(runes[:maxRunes/2], runes[len(runes)-maxRunes/2:]...)
	}
	pieces := make([]string, len(runes))
	for i, r := range runes {
		if unicode.IsGraphic(r) && (p.viewerFonts || p.hasGlyph(r)) {
			pieces[i] = string(r)
		} else {
			pieces[i] = fmt.Sprintf("<U+%04X>", r)
		}
	}
	return pieces
}

// fit returns s on one line no wider than room, with its middle left out if need be.
func (p pen) fit(style text.Style, s string, room vg.Length) string {
	return elide(style, p.spell(s), room)
}

func elide(style text.Style, pieces []string, room vg.Length) string {
	line := strings.Join(pieces, "")
	for keep := len(pieces); keep > 0; {
		width := style.Width(line)
		if width <= room {
			break
		}
		keep = max(0, min(keep-1, int(vg.Length(keep)*room/width)))
		head, tail := pieces[:keep/2], pieces[len(pieces)-(keep+1)/2:]
		line = strings.Join(head, "") + ellipsis + strings.Join(tail, "")
	}
	return line
}

// fitAll fits each name, and numbers those that shortening has made alike.
func (p pen) fitAll(style text.Style, names []string, room vg.Length) []string {
	fitted := make([]string, len(names))
	count := map[string]int{}
	for i, name := range names {
		fitted[i] = p.fit(style, name, room)
		count[fitted[i]]++
	}
	for i, name := range names {
		if count[fitted[i]] > 1 {
			fitted[i] = p.fit(style, fmt.Sprintf("%s #%d", name, i+1), room)
		}
	}
	return fitted
}

// wrap breaks s at spaces into at most some lines no wider than room.
func (p pen) wrap(style text.Style, s string, room vg.Length, most int) string {
	var lines []string
	rest := p.spell(s)
	for len(rest) > 0 {
		end := len(rest)
		if len(lines) < most-1 {
			end = lineEnd(style, rest, room)
		}
		lines = append(lines, elide(style, rest[:end], room))
		rest = rest[min(end+1, len(rest)):]
	}
	return strings.Join(lines, "\n")
}

// lineEnd returns the index of the space at which to break, or len(pieces).
func lineEnd(style text.Style, pieces []string, room vg.Length) int {
	if style.Width(strings.Join(pieces, "")) <= room {
		return len(pieces)
	}
	end := len(pieces)
	for i, piece := range pieces {
		if piece != " " {
			continue
		}
		if end < i && style.Width(strings.Join(pieces[:i], "")) > room {
			break
		}
		end = i
	}
	return end
}

func widest(style text.Style, lines []string) vg.Length {
	var width vg.Length
	for _, line := range lines {
		width = max(width, style.Width(line))
	}
	return width
}

// blockHeight is the height of some lines of text, with a little space below.
func blockHeight(style text.Style, s string) vg.Length {
	if s == "" {
		return 0
	}
	return style.Height(s) + 3
}
