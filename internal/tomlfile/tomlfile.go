// Package tomlfile reads the TOML files that users write.
//
// It is tolerant of form: any common encoding and line ending, keys in any
// letter case, 20.0 for 20 and 20 for 20.0. It is strict about meaning: an
// unknown key, one key twice in different case, nan, inf and a value of the
// wrong type are bad input, reported with the file, the line and the key.
package tomlfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/textenc"
)

// A source is a parsed file or flag, kept for the sake of error messages.
type source struct {
	name  string
	meta  toml.MetaData
	top   map[string]toml.Primitive // nil for a flag, which has no lines
	order map[string]int            // rank of each key by first appearance

	guessed bool // the encoding is a guess
}

// Read parses a file and returns its top-level table.
func Read(path string) (Value, error) {
	data, err := textenc.ReadFile(path, maxMegabytes)
	if err != nil {
		return Value{}, err
	}
	return Parse(path, data)
}

// Parse is like [Read] for the contents of the file with the given name.
func Parse(name string, data []byte) (Value, error) {
	if len(data) > maxMegabytes<<20 {
		return Value{}, fault.At(name, "", "the file is larger than the limit of %d MiB", maxMegabytes)
	}
	text, encoding, err := textenc.Decode(slices.Clone(data))
	if err != nil {
		return Value{}, fault.In(name, err)
	}
	if err := checkLimits(text); err != nil {
		return Value{}, fault.In(name, err)
	}
	src := &source{name: name, order: map[string]int{}, guessed: encoding == textenc.Guessed}
	if src.meta, err = toml.Decode(text, &src.top); err != nil {
		if err = syntaxError(text, err); src.guessed {
			return Value{}, fmt.Errorf("%w (%s)", fault.In(name, err), textenc.Doubt)
		}
		return Value{}, fault.In(name, err)
	}
	for _, key := range src.meta.Keys() {
		for n := range key {
			if prefix := key[:n+1].String(); src.order[prefix] == 0 {
				src.order[prefix] = len(src.order) + 1
			}
		}
	}
	table := make(map[string]any, len(src.top))
	for key, primitive := range src.top {
		var raw any
		if err := src.meta.PrimitiveDecode(primitive, &raw); err != nil {
			return Value{}, fault.In(name, err)
		}
		table[key] = raw
	}
	root := Value{src: src, raw: table}
	return root, root.checkCase()
}

// ParseValue reads the right-hand side of a KEY=VALUE flag. Text that is no
// TOML value, such as udds or a path, is a string. Errors name origin and key.
func ParseValue(origin, key, text string) Value {
	text = strings.TrimSpace(text)
	v := Value{src: &source{name: origin}, path: []string{key}, raw: text}
	if doc, err := Parse(origin, []byte("v = "+text)); err == nil && !strings.ContainsAny(text, "#\r\n") {
		v.raw = doc.raw.(map[string]any)["v"]
	} else if x, ok := looseNumber(text); ok {
		v.raw = x
	}
	if _, quoted := v.raw.(string); !quoted && !v.IsList() {
		v.bare = text
	}
	return v
}

// line returns the line on which the key at path is set, or 0. The library
// tells positions only in errors, so this decodes the key into a value that
// always fails.
func (s *source) line(path []string) int {
	table, line := s.top, 0
	for _, name := range path {
		primitive, ok := table[name]
		if !ok {
			break
		}
		if e, ok := errors.AsType[toml.ParseError](s.meta.PrimitiveDecode(primitive, &refusal{})); ok && e.Position.Line > 0 {
			line = e.Position.Line
		}
		table = nil
		if s.meta.PrimitiveDecode(primitive, &table) != nil {
			break
		}
	}
	return line
}

type refusal struct{}

func (refusal) UnmarshalTOML(any) error { return errors.ErrUnsupported }
