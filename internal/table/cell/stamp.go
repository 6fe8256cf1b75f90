package cell

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A Stamp is a clock time, a date, or both.
type Stamp struct {
	Date    string  // for [Midnight]; empty without a date
	Seconds float64 // since midnight in UTC, or in local time if no offset is given
	Parts   int     // of the clock: 3 for 1:02:03, 2 for 02:03, and 0 without one
}

const longestStamp = 64

var (
	clockPattern = regexp.MustCompile(`(?i)(\d{1,7}):(\d\d?)(?::(\d\d?))?(?:[.,](\d+)|:(\d{3}))? ?(?:([ap])\.?m\b\.?)? ?(?:z$|(?:utc|gmt)?([-+]\d\d):?(\d\d)?\b)?`)
	daysPattern  = regexp.MustCompile(`^(\d{1,4}) days?,?$`) // as Python prints a duration
	dateWords    = regexp.MustCompile(`\d+|\pL+`)
)

// ParseStamp parses such text as 06:47:51.5, 2007-04-23T06:47:51+02:00,
// 4/23/07 6:47 AM and 23 Apr 2007. Without a date, a clock of two parts is
// taken as minutes and seconds.
func ParseStamp(text string) (Stamp, bool) {
	if !mayBeStamp(text) {
		return Stamp{}, false
	}
	at := clockPattern.FindStringSubmatchIndex(text)
	if at == nil {
		return Stamp{Date: text}, isDate(text)
	}
	part := func(i int) string {
		if at[2*i] < 0 {
			return ""
		}
		return text[at[2*i]:at[2*i+1]]
	}
	s := Stamp{Date: strings.TrimSpace(strings.TrimRight(text[:at[0]], "T_ ") + " " + text[at[1]:]), Parts: 3}
	hours, minutes, seconds := digits(part(1)), digits(part(2)), digits(part(3))
	fraction, half := part(4)+part(5), strings.ToLower(part(6))
	if minutes >= 60 || seconds > 60 || half != "" && hours > 12 {
		return Stamp{}, false
	}
	if part(3) == "" && (fraction != "" || s.Date == "" && half == "") {
		s.Parts, hours, minutes, seconds = 2, 0, hours, minutes
	}
	if half != "" && hours == 12 {
		hours = 0
	}
	if half == "p" {
		hours += 12
	}
	if offset := part(7); offset != "" {
		hours -= digits(offset)
		minutes -= digits(offset[:1] + "0" + part(8))
	}
	s.Seconds = 3600*hours + 60*minutes + seconds + digits("0."+fraction)
	if m := daysPattern.FindStringSubmatch(s.Date); m != nil {
		s.Date, s.Seconds = "", s.Seconds+86400*digits(m[1])
	}
	if slices.Contains([]string{"UTC", "GMT"}, s.Date) {
		s.Date = ""
	}
	return s, s.Date == "" || isDate(s.Date)
}

// mayBeStamp spares the patterns most cells, which are plain numbers or words.
func mayBeStamp(text string) bool {
	groups := 0 // of digits
	for i := range min(len(text), longestStamp) {
		if isDigit(text[i]) && (i == 0 || !isDigit(text[i-1])) {
			groups++
		}
	}
	return len(text) <= longestStamp && (groups > 2 || groups == 2 && strings.Trim(text, "-.,0123456789") != "")
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// digits converts what a pattern has matched as a number; "" is 0.
func digits(text string) float64 {
	x, _ := strconv.ParseFloat(text, 64)
	return x
}

// An Order gives the positions of the year, month and day in a date.
type Order struct{ year, month, day int }

// Orders are the orders in which dates are written.
var Orders = []Order{{0, 1, 2}, {2, 1, 0}, {2, 0, 1}}

func isDate(text string) bool {
	return slices.ContainsFunc(Orders, func(o Order) bool {
		_, ok := Midnight(text, o)
		return ok
	})
}

// Midnight returns the start of a date in seconds since 1970, and whether the
// date exists when read in that order.
func Midnight(date string, o Order) (float64, bool) {
	parts, named := dateParts(date)
	if len(parts) != 3 || named >= 0 && named != o.month {
		return 0, false
	}
	year, month, day := parts[o.year], parts[o.month], parts[o.day]
	if year < 100 {
		year += 2000
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return float64(t.Unix()), year >= 1899 && year <= 9999 && int(t.Month()) == month && t.Day() == day
}

// dateParts returns a date's numbers, and the position of a month that was
// given by name, or -1. Other words, such as a weekday, are passed over.
func dateParts(date string) (parts []int, named int) {
	named = -1
	for _, word := range dateWords.FindAllString(strings.ToLower(date), 8) {
		n, err := strconv.Atoi(word)
		switch {
		case err == nil:
			parts = append(parts, min(n, 1e6))
		case (word == "月" || word == "월") && len(parts) > 0: // "month", after its number
			named = len(parts) - 1
		case months[word] > 0:
			if named == 0 { // that was a weekday: "mar" is also Tuesday in French
				parts = parts[1:]
			}
			named, parts = len(parts), append(parts, months[word])
		}
	}
	// Three numbers alone are a date only if they are joined as in one.
	if named < 0 && !numericDate.MatchString(date) || strings.ContainsAny(date, "\t;|:") {
		return nil, -1
	}
	return parts, named
}

var numericDate = regexp.MustCompile(`^(\pL+,? )?(\d+-\d+-\d+|\d+/\d+/\d+|\d+\. ?\d+\. ?\d+\.?),?( [A-Z]{1,5})?$`)
