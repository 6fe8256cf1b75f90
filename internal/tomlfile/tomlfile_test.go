package tomlfile

import (
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/internal/fault"
)

type settings struct {
	Name string     `toml:"name"`
	Text netip.Addr `toml:"text"` // any TextUnmarshaler
	MPC  struct {
		Ts      float64 `toml:"Ts"`
		Horizon int     `toml:"horizon"`
		Plain   *bool   `toml:"plain,omitempty"`
	} `toml:"mpc"`
	Map [][]float64 `toml:"map"`
}

func decode(text string) (settings, error) {
	s := settings{Name: "default"}
	root, err := Parse("a.toml", []byte(text))
	if err == nil {
		err = root.Decode(&s)
	}
	return s, err
}

const tolerated = "\ufeff# caf\xe9 [[[[[[[[[[[[[[[[[[[[\r\nMAP = [[1, 2.5],\r\n [3]]\r\n[MPC]\r\nts = 2\r\nHorizon = 20.0\r\nplain = true\r\n"

func TestTolerance(t *testing.T) {
	got, err := decode(tolerated)
	want := settings{Name: "default", Map: [][]float64{{1, 2.5}, {3}}}
	want.MPC.Ts, want.MPC.Horizon, want.MPC.Plain = 2, 20, new(true)
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	odd := strings.Repeat("[.", 200)
	for _, quote := range []string{`"`, `'`, `"""`, `'''`} {
		if got, err := decode("name = " + quote + odd + quote); err != nil || got.Name != odd {
			t.Errorf("in %s: got %v", quote, err)
		}
	}
}

var refused = map[string]string{
	"\n[mpc]\nhorizn = 3":      `a.toml: line 3: mpc.horizn: unknown key; did you mean "mpc.horizon"?`,
	"ts = 1":                   `line 1: ts: unknown key; did you mean "mpc.Ts"?`,
	"[mpc]\nname = 'x'":        `did you mean "name"?`,
	"\n[mcp]\nTs = 1":          `line 2: mcp: unknown key; did you mean "mpc"?`,
	"\nmcp.Ts = 1":             `line 2: mcp: unknown key`,
	"[mpc]\nTs = 1\nts = 2":    `line 3: mpc.ts: the key is set twice, also as "Ts"`,
	"[mpc]\n[MPC]":             "line 2: MPC: the key is set twice",
	"name = 'a'\nname = 'b'":   "line 2: ",
	"mpc.Ts = nan":             "line 1: mpc.Ts: want a finite number, got nan",
	"mpc = {Ts = -inf}":        "line 1: mpc.Ts: want a finite number, got -inf",
	"mpc.Ts = '1'":             `want a number, got the text "1"`,
	"mpc.horizon = 20.5":       "want a whole number, got 20.5",
	"mpc.horizon = 1e300":      "too large",
	"mpc.plain = 1":            "want true or false, got 1",
	"mpc = 3":                  "want a table, got 3",
	"name = 2024-01-01":        "want text in quotes, got a date",
	"text = 'x'":               "line 1: text: ",
	"map = 1":                  "want a list",
	"\nmap = [[1], [2, true]]": "line 2: map[2][2]: want a number, got true",
	"\nname = udds":            `line 2: expected value but found "udds" instead, in "name = udds"; text needs "quotes"`,
	"name = “udds”":            "straight quotes",
	`name = "C:\Users\me"`:     "single quotes",
	"mpc.Ts = 0,5":             "decimal point",
	"mpc.Ts = .5":              "both sides",
	"mpc.Ts = 1s":              "without a unit",
	"mpc.plain = True":         "lower case",
	"name: x":                  "key = value",
	"name\u00a0= 'x'":          "no-break",
	"name = 'a\x00b'":          "not a text file",
}

func TestRefusals(t *testing.T) {
	check := func(text, want string) {
		if _, err := decode(text); !fault.Is(err) || !strings.Contains(err.Error(), want) || len(err.Error()) > 400 {
			t.Errorf("%.40q: got %.400v, want %q", text, err, want)
		}
	}
	for text, want := range refused {
		check(text, want)
	}
	check("\nmap = "+strings.Repeat("[", 200_000), "line 2: nesting")
	check("a = "+strings.Repeat("{a=", 200_000), "nesting")
	check(strings.Repeat("a.", 200_000)+"a = 1", "nesting")
	check("["+strings.Repeat(`"a".`, 200_000)+"a]", "nesting")
	check("["+strings.Repeat("a", 200_000)+"]", "a key is longer")
	check("a = "+strings.Repeat("x", 200_000), "quotes")
	check(strings.Repeat("[[a]]\nb = 1\n", 1000), "500 keys")
	check(strings.Repeat("#\n", 1<<20), "1 MiB")
}

func TestWalk(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.toml")
	if err := os.WriteFile(path, []byte("z = 1\n[Sweep]\nr1 = [1, 10]\nmpc.Ts = 2\na = 3\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	root, err := Read(path)
	if err != nil {
		t.Fatal(err)
	}
	var keys []string
	for _, leaf := range root.Leaves() {
		for range leaf.Items() {
			keys = append(keys, leaf.Key())
		}
	}
	if want := []string{"z", "Sweep.r1", "Sweep.r1", "Sweep.mpc.Ts", "Sweep.a"}; !slices.Equal(keys, want) {
		t.Errorf("got %v, want %v", keys, want)
	}
	for key, want := range map[string]string{"sweep.MPC.ts": "line 4: Sweep.mpc.Ts: bad", "sweep.gone": "line 2: Sweep.gone: bad"} {
		v, ok := root.Find(key)
		if got := v.Errorf("bad").Error(); ok == (key == "sweep.gone") || got != path+": "+want {
			t.Errorf("%s: got %t, %s; want %s", key, ok, got, want)
		}
	}
}

func TestParseValue(t *testing.T) {
	for text, want := range map[string]float64{"20": 20, " 1e3 ": 1000, ".5": 0.5, "5.": 5, "010": 10} {
		if got, err := ParseValue("--set", "r1", text).Float(); got != want || err != nil {
			t.Errorf("%q: got %g, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{"udds": "udds", `"a b"`: "a b", "2024": "2024", "1#2.csv": "1#2.csv", `C:\x.csv`: `C:\x.csv`, "": ""} {
		if got, err := ParseValue("--set", "cycle", text).Text(); got != want || err != nil {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
	if got, err := ParseValue("--set", "plain", "True").Bool(); !got || err != nil {
		t.Errorf("got %t, %v", got, err)
	}
	for _, text := range []string{"NaN", "1,5", "1\nr2 = 2", "1e999", ""} {
		if _, err := ParseValue("--set", "mpc.r1", text).Float(); !fault.Is(err) || !strings.HasPrefix(err.Error(), "--set: mpc.r1: want") {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

// depth is how deeply a parsed value nests.
func depth(v Value) int {
	children := v.Entries()
	if v.IsList() {
		children = v.Items()
	}
	deepest := 0
	for _, child := range children {
		deepest = max(deepest, 1+depth(child))
	}
	return deepest
}

func FuzzParse(f *testing.F) {
	f.Add(tolerated)
	f.Add(`a = ["""x"""", '''[''', "\"[", ` + strings.Repeat("[", maxNesting) + strings.Repeat("]", maxNesting+1))
	for text := range refused {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := decode(text); err != nil && !fault.Is(err) {
			t.Errorf("%q: %v is not marked as bad input", text, err)
		}
		// Strings and comments must not hide brackets from the scan.
		deep := text + "\nzz = " + strings.Repeat("[", maxNesting+2) + strings.Repeat("]", maxNesting+2)
		if root, err := Parse("a.toml", []byte(deep)); err == nil {
			if v, _ := root.Find("zz"); depth(v) > maxNesting {
				t.Errorf("%q passes the limit on nesting", deep)
			}
		}
		ParseValue("--set", "key", text).Items()
	})
}
