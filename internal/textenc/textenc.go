// Package textenc reads users' files within a size limit, and turns text in
// the encodings that editors and spreadsheets write into UTF-8.
package textenc

import (
	"bytes"
	"cmp"
	"errors"
	"iter"
	"slices"
	"strings"
	"sync/atomic"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/hevsim/hevsim/internal/suggest"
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
)

// usualNames are the encodings that messages offer. Every one that web browsers read
// is understood.
var usualNames = []string{"UTF-8", "Windows-1252", "Windows-1251", "Windows-1250", "Windows-1254", "KOI8-R", "GBK", "Shift-JIS", "EUC-JP", "EUC-KR", "Big5"}

// Western is the name that [Decode] gives to the code page of western Europe.
const Western = "Windows-1252"

// Guessed is the name that [Decode] gives to text whose encoding is not plain.
// Its ASCII characters are right, and the others may be garbled.
const Guessed = Western + " (a guess)"

// Doubt is what to tell the user of [Guessed] text that is not all ASCII.
const Doubt = "the file's encoding cannot be told, so its text may be garbled; give --encoding, or save it as UTF-8"

// IsASCII reports whether text reads the same in every code page.
func IsASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
}

// otherCodePages are those that text taken as [Western] may really be in: the ones that are
// detected where there is more text, and the others of the languages that headings are read in.
var otherCodePages = []string{"Windows-1250", "Windows-1254", "Windows-1251", "KOI8-R", "GBK", "Big5", "Shift-JIS", "EUC-JP", "EUC-KR"}

// Alternatives yields the name of each likely code page, with what text that was decoded
// as [Western] or [Guessed] says in it. A caller that knows which words to expect can tell the right one.
func Alternatives(western string) iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		data, err := encoding.ReplaceUnsupported(charmap.Windows1252.NewEncoder()).String(western)
		if err != nil {
			return
		}
		for _, name := range otherCodePages {
			if text, _, err := DecodeAs([]byte(data), name); err == nil && !yield(name, text) {
				return
			}
		}
	}
}

// Decode returns data as UTF-8 without a byte-order mark and with "\n" as its
// only line ending, and the name of the encoding that it was in. Bytes that are
// not Unicode are taken in the code page in which they read as a language, or
// else as [Guessed]. Binary data is an error. Decode may overwrite data.
func Decode(data []byte) (text, name string, err error) { return DecodeAs(data, "") }

// DecodeAs is like [Decode] for data in the named encoding, such as "gbk". A
// byte-order mark overrules the name, and an empty name means Decode.
func DecodeAs(data []byte, encoding string) (text, name string, err error) {
	set, marked := byMark(data)
	switch {
	case marked:
	case encoding == "":
		set = detect(data)
	default:
		if set, err = lookUp(encoding); err != nil {
			return "", "", err
		}
	}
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

// assumed is the code page that the user named, or nil.
var assumed atomic.Pointer[charset]

// Assume names the code page of all text that is not Unicode, in place of
// detection. Like a locale, it holds for the whole process, and so reaches the
// files that other files name, such as a vehicle's base and its maps.
func Assume(encoding string) error {
	set, err := lookUp(encoding)
	if err == nil {
		assumed.Store(&set)
	}
	return err
}

// Check reports an encoding's name that [DecodeAs] does not know.
func Check(encoding string) error {
	_, err := lookUp(encoding)
	return err
}

// otherNames are what Windows and Python call encodings, where the WHATWG
// Encoding Standard lacks that name.
var otherNames = map[string]string{
	"cp936": "gbk", "cp932": "shift_jis", "shiftjis": "shift_jis", "cp949": "euc-kr", "euckr": "euc-kr", "cp950": "big5", "latin-1": "latin1",
}

func lookUp(name string) (charset, error) {
	label := strings.ToLower(strings.TrimSpace(name))
	e, err := htmlindex.Get(cmp.Or(otherNames[label], label))
	if err != nil {
		e, err = htmlindex.Get(strings.ReplaceAll(label, "_", "-"))
	}
	if err != nil || e == encoding.Replacement {
		return charset{}, suggest.Unknown("encoding", name, usualNames)
	}
	usual, err := htmlindex.Name(e)
	if i := slices.IndexFunc(usualNames, func(n string) bool { return strings.EqualFold(n, strings.ReplaceAll(usual, "_", "-")) }); i >= 0 {
		usual = usualNames[i]
	}
	return charset{name: usual, Encoding: e}, err
}

func byMark(data []byte) (charset, bool) {
	// UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
	for _, set := range []charset{utf8Marked, utf32Little, utf32Big, utf16Little, utf16Big} {
		if bytes.HasPrefix(data, []byte(set.mark)) {
			return set, true
		}
	}
	return charset{}, false
}

func detect(data []byte) charset {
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
	case assumed.Load() != nil:
		return *assumed.Load()
	}
	return codePage(data)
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
