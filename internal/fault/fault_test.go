package fault

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
)

func TestMessages(t *testing.T) {
	for want, err := range map[string]error{
		"bad 3":                  Errorf("bad %d", 3),
		"a.csv: line 2: bad":     At("a.csv", Line(2), "bad"),
		"a.csv: EOF":             In("a.csv", io.EOF),
		"a.csv: line 2: nested":  In("a.csv", At("", Line(2), "nested")),
		"b.toml: keeps its file": In("a.csv", At("b.toml", "", "keeps its file")),
	} {
		if err.Error() != want || !Is(fmt.Errorf("wrapped: %w", err)) {
			t.Errorf("got %q, bad input %t; want %q", err, Is(err), want)
		}
	}
	if In("a.csv", nil) != nil || Is(io.EOF) || !errors.Is(In("a.csv", io.EOF), io.EOF) {
		t.Error("In and Is must keep nil, and other errors, as they are")
	}
}

func TestQuote(t *testing.T) {
	if got, want := Quote("\x1b"+strings.Repeat("é", 100)), `"\x1b`+strings.Repeat("é", 59)+`..."`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
