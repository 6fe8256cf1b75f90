package chart

import (
	"strings"
	"testing"
)

func TestNoCharacterVanishes(t *testing.T) {
	for _, c := range []struct {
		viewerFonts bool
		text, want  string
	}{
		{false, "Überland γ Приус", "Überland γ Приус"},
		{false, "市 1", "<U+5E02> 1"},
		{true, "市 1", "市 1"},
		{true, "a\n\x00\u202e", "a<U+000A><U+0000><U+202E>"},
	} {
		p := newPen(c.viewerFonts)
		if got := p.fit(p.tick, c.text, 500); got != c.want {
			t.Errorf("%q is shown as %q, want %q", c.text, got, c.want)
		}
	}
}

func TestLongNamesFitAndStayDistinct(t *testing.T) {
	p := newPen(false)
	ends := strings.Repeat("x", 5000)
	got := p.fitAll(p.tick, []string{ends + "a" + ends, ends + "b" + ends, "short"}, 80)
	if got[0] == got[1] || !strings.Contains(got[0], ellipsis) || got[2] != "short" || widest(p.tick, got) > 80 {
		t.Errorf("got %q", got)
	}
}

func TestWrapKeepsEveryWord(t *testing.T) {
	p := newPen(false)
	const text = "one two three four five six seven"
	got := p.wrap(p.tick, text, 60, maxLines)
	if strings.ReplaceAll(got, "\n", " ") != text || p.tick.Width(got) > 60 {
		t.Errorf("got %q", got)
	}
}
