package tomlfile

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"
)

// Literal returns a number, boolean or string as TOML. A number has the fewest
// digits that read back exactly, and an exponent only if it is very large or small.
func Literal(scalar any) string {
	switch x := scalar.(type) {
	case string:
		quoted, _ := toml.Marshal(x) // a string cannot fail
		return string(quoted)
	case float64:
		if size := math.Abs(x); size >= 1 && size < 1e15 {
			return strconv.FormatFloat(x, 'f', -1, 64)
		}
		return strings.ToLower(strconv.FormatFloat(x, 'g', -1, 64))
	}
	return fmt.Sprint(scalar)
}

// Literal returns the value as TOML on one line, in the same spelling however it was written.
func (v Value) Literal() string {
	var parts []string
	switch {
	case v.IsList():
		for _, item := range v.Items() {
			parts = append(parts, item.Literal())
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case v.IsTable():
		for _, entry := range v.Entries() {
			parts = append(parts, toml.Key{entry.Name()}.String()+" = "+entry.Literal())
		}
		return "{" + strings.Join(parts, ", ") + "}"
	}
	return Literal(v.raw)
}

// WithFloat returns another number, whose errors name the same place as those of v.
func (v Value) WithFloat(x float64) Value {
	v.raw, v.bare = x, ""
	return v
}
