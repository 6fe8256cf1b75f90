// Package fault marks errors that the user's input caused, as opposed to
// failures of the program or the machine. The command exits with status 2 on
// the first kind and 1 on the second.
package fault

import (
	"errors"
	"fmt"
	"strconv"
)

// Error is bad input. It prints as "file: place: cause", without the parts
// that are empty.
type Error struct {
	File  string // the file or flag that held the input
	Place string // where in it, such as "line 12" or "line 3: mpc.r1"
	Err   error  // the cause
}

func (e *Error) Error() string {
	text := e.Err.Error()
	if e.Place != "" {
		text = e.Place + ": " + text
	}
	if e.File != "" {
		text = e.File + ": " + text
	}
	return text
}

func (e *Error) Unwrap() error { return e.Err }

// Errorf returns bad input that belongs to no file.
func Errorf(format string, args ...any) error {
	return At("", "", format, args...)
}

// At returns bad input at a place in a file. Either may be empty.
func At(file, place, format string, args ...any) error {
	return &Error{File: file, Place: place, Err: fmt.Errorf(format, args...)}
}

// In marks err as bad input in file, unless it is nil or already names a file.
func In(file string, err error) error {
	if err == nil {
		return nil
	}
	if e, ok := errors.AsType[*Error](err); ok && e.File != "" {
		return err
	}
	return &Error{File: file, Err: err}
}

// Is reports whether err, or an error that it wraps, is bad input.
func Is(err error) bool {
	_, ok := errors.AsType[*Error](err)
	return ok
}

// Line returns the place "line n".
func Line(n int) string { return "line " + strconv.Itoa(n) }

// Quote quotes the user's text for a message. Control characters are escaped,
// and long text is cut short.
func Quote(text string) string {
	const longest = 60
	count := 0
	for i := range text {
		if count++; count > longest {
			return strconv.Quote(text[:i] + "...")
		}
	}
	return strconv.Quote(text)
}
