package cell

import (
	"math"
	"strconv"
	"testing"
)

func TestNumber(t *testing.T) {
	no := math.Inf(1)
	for text, want := range map[string][2]float64{ // with a point, with a comma
		"12": {12, 12}, "-1.5e2": {-150, no}, "+.5": {0.5, no}, "1,5": {no, 1.5}, "0,125": {no, 0.125},
		"1,234": {1234, 1.234}, "1.234": {1.234, 1234}, "1,234.5": {1234.5, no}, "1.234,5": {no, 1234.5},
		"1\u00a0234,5": {no, 1234.5}, "1'234.5": {1234.5, no}, "−3": {-3, -3}, "１２．５": {12.5, no},
		"": {no, no}, "0s": {no, no}, "1_0": {no, no}, "0x1": {no, no}, "inf": {no, no}, "nan": {no, no},
		"1e999": {no, no}, "1,2,3": {no, no}, "1 2": {no, no}, "1,": {no, no}, "1.5-": {no, no},
	} {
		for i, mark := range []Mark{Point, Comma} {
			if x, ok := Number(text, mark); ok != (want[i] != no) || ok && x != want[i] {
				t.Errorf("Number(%q, %d) = %g, %t; want %g", text, mark, x, ok, want[i])
			}
		}
	}
}

func TestParseStamp(t *testing.T) {
	for text, want := range map[string]Stamp{
		"1:02:03.5":                    {"", 3723.5, 3},
		"01:02:03:250":                 {"", 3723.25, 3},
		"100:00:00":                    {"", 360000, 3},
		"10:00:00 UTC":                 {"", 36000, 3},
		"75:30":                        {"", 4530, 2},
		"12:30 a.m.":                   {"", 1800, 3},
		"2024-01-31T10:00:00-00:30":    {"2024-01-31", 37800, 3},
		"31.01.2024 10:00":             {"31.01.2024", 36000, 3},
		"1/31/2024, 1:00:00 PM":        {"1/31/2024,", 46800, 3},
		"Wed Jan 31 10:00:00 CET 2024": {"Wed Jan 31 CET 2024", 36000, 3},
		"2024年1月31日 10:00:00":          {"2024年1月31日", 36000, 3},
		"2024-01-31":                   {"2024-01-31", 0, 0},
	} {
		if got, ok := ParseStamp(text); !ok || got != want {
			t.Errorf("%s: got %+v, %t; want %+v", text, got, ok, want)
		}
	}
	for _, text := range []string{"", "12", "1.5", "10:61:00", "13:00 pm", "2023-02-29", "1,2,3", "10:00:00,1,2", "-0:00:01", "at 10:00:00"} {
		if got, ok := ParseStamp(text); ok {
			t.Errorf("%s: got %+v", text, got)
		}
	}
}

func FuzzCell(f *testing.F) {
	for _, seed := range []string{"1,234.5", "-1e3", "2024-01-31T10:00:00+01:00", "1 days 0:00:01", "31 Jan 2024"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		x, isNumber := Number(text, Point)
		if plain, err := strconv.ParseFloat(text, 64); isNumber && (x-x != 0 || err == nil && plain != x) {
			t.Errorf("%q is read as %g", text, x)
		}
		if s, ok := ParseStamp(text); ok && (isNumber || s.Seconds-s.Seconds != 0) {
			t.Errorf("%q is read as %+v", text, s)
		}
	})
}
