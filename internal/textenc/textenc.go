// Package textenc reads users' files within a size limit, and turns text in
// the encodings that editors and spreadsheets write into UTF-8.
package textenc

import (
	"bytes"
	"errors"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// A charset is an encoding with the name that users know it by.
type charset struct {
	name string
	mark string // its byte-order mark
	encoding.Encoding
}

var (
	utf8Marked  = charset{"UTF-8", "\xef\xbb\xbf", unicode.UTF8}
	utf16Little = charset{"UTF-16", "\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)}
	utf16Big    = charset{"UTF-16", "\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)}
	utf32Little = charset{"UTF-32", "\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)}
	utf32Big    = charset{"UTF-32", "\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)}
	windows1252 = charset{"Windows-1252", "", charmap.Windows1252}
)

// Decode returns data as UTF-8 without a byte-order mark and with "\n" as its
// only line ending, and the name of the encoding that it was in. Bytes that
// are not Unicode are taken as Windows-1252. Binary data is an error.
// Decode may overwrite data.
func Decode(data []byte) (text, name string, err error) {
	set := detect(data)
	if set.name != utf8Marked.name || !utf8.Valid(data) {
		if data, err = set.NewDecoder().Bytes(data); err != nil {
			return "", "", err
		}
	}
	data = bytes.TrimLeft(data, "\ufeff")
	data = bytes.TrimRight(data, "\x00\x1a") // loggers' padding, and the DOS end-of-file mark
	if bytes.IndexByte(data, 0) >= 0 {
		return "", "", errors.New("this is not a text file: it holds NUL bytes")
	}
	return string(unixLines(data)), set.name, nil
}

func detect(data []byte) charset {
	// UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
	for _, set := range []charset{utf8Marked, utf32Little, utf32Big, utf16Little, utf16Big} {
		if bytes.HasPrefix(data, []byte(set.mark)) {
			return set
		}
	}
	// UTF-16 without a mark shows in the zero half of each ASCII character.
	var zeros [2]int
	head := bytes.TrimRight(data[:min(len(data), 4096)], "\x00")
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/4 && zeros[0] <= zeros[1]/8:
		return utf16Little
	case zeros[0] > len(head)/4 && zeros[1] <= zeros[0]/8:
		return utf16Big
	case utf8.Valid(data):
		return utf8Marked
	}
	return windows1252
}

// unixLines rewrites CR LF and CR as LF, in place. CR CR LF, which a CSV
// writer makes on Windows when the file is in text mode, is one ending too.
func unixLines(data []byte) []byte {
	out := data[:0]
	for {
		line, rest, found := bytes.Cut(data, []byte("\r"))
		out = append(out, line...)
		if !found {
			return out
		}
		if !bytes.HasPrefix(rest, []byte("\n")) && !bytes.HasPrefix(rest, []byte("\r\n")) {
			out = append(out, '\n')
		}
		data = rest
	}
}
