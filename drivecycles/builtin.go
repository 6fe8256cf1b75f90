package drivecycles

import (
	"embed"
	"slices"
	"strings"
	"sync"

	"github.com/hevsim/hevsim/drivecycles/internal/logfile"
	"github.com/hevsim/hevsim/internal/suggest"
)

// The schedules are in their regulations' own units.
//
//go:embed data/*.csv
var schedules embed.FS

type builtin struct {
	name    string
	aliases []string
	source  string
	phases  []Phase
}

var builtins = []builtin{
	{"udds", []string{"ftp72", "la4"}, "40 CFR 86 Appendix I(a)",
		[]Phase{{"cold transient", 0, 505}, {"stabilised", 505, 1369}}},
	{"ftp75", []string{"ftp"}, "40 CFR 86 Appendix I(a); the 10-minute soak is not in its time",
		[]Phase{{"cold transient", 0, 505}, {"stabilised", 505, 1369}, {"hot transient", 1369, 1874}}},
	{"hwfet", []string{"hfet"}, "40 CFR 600 Appendix I", nil},
	{"us06", nil, "40 CFR 86 Appendix I",
		[]Phase{{"city 1", 0, 130}, {"highway", 130, 495}, {"city 2", 495, 600}}},
	{"sc03", nil, "40 CFR 86 Appendix I", nil},
	{"nycc", nil, "40 CFR 86 Appendix I", nil},
	{"la92", nil, "California Unified Cycle; 40 CFR 86 Appendix I",
		[]Phase{{"bag 1", 0, 300}, {"bag 2", 300, 1435}}},
	{"wltc3b", nil, "UN GTR 15 Annex 1",
		[]Phase{{"low", 0, 589}, {"medium", 589, 1022}, {"high", 1022, 1477}, {"extra high", 1477, 1800}}},
	{"nedc", nil, "UN R83 Annex 4a; UN R101",
		[]Phase{{"urban", 0, 780}, {"extra-urban", 780, 1180}}},
}

// Names returns the names of the built-in cycles.
func Names() []string {
	names := make([]string, len(builtins))
	for i, b := range builtins {
		names[i] = b.name
	}
	return names
}

// IsBuiltin reports whether [Builtin] knows the name.
func IsBuiltin(name string) bool { return findBuiltin(name) >= 0 }

func findBuiltin(name string) int {
	name = strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(name))
	return slices.IndexFunc(builtins, func(b builtin) bool { return b.name == name || slices.Contains(b.aliases, name) })
}

// Builtin returns a new copy of a regulatory cycle. Letter case and hyphens do
// not matter: "FTP-75" is "ftp75".
func Builtin(name string) (*Cycle, error) {
	i := findBuiltin(name)
	if i < 0 {
		return nil, suggest.Unknown("cycle", name, Names())
	}
	b := builtins[i]
	c, err := schedule(b.name)
	if err != nil {
		return nil, err
	}
	c.Name, c.Source, c.Phases = b.name, b.source, slices.Clone(b.phases)
	c.Parts = []Part{{Builtin: b.name, End: c.Duration()}}
	return c, nil
}

// parsed keeps the schedules read so far, since a sweep asks for one many times.
var parsed = struct {
	sync.Mutex
	byName map[string]*logfile.Trace
}{byName: map[string]*logfile.Trace{}}

// schedule returns a new copy of a built-in cycle's samples.
func schedule(name string) (*Cycle, error) {
	if name == "ftp75" {
		return ftp75()
	}
	parsed.Lock()
	defer parsed.Unlock()
	c := parsed.byName[name]
	if c == nil {
		data, err := schedules.ReadFile("data/" + name + ".csv")
		if err != nil {
			return nil, err
		}
		if c, _, err = logfile.Parse(data); err != nil {
			return nil, err
		}
		parsed.byName[name] = c
	}
	return &Cycle{Time: slices.Clone(c.Time), Speed: slices.Clone(c.Speed), Grade: slices.Clone(c.Grade)}, nil
}

// ftp75 is the whole of UDDS, a soak of 10 minutes, and then the first 505
// seconds of UDDS again.
func ftp75() (*Cycle, error) {
	c, err := schedule("udds")
	if err != nil {
		return nil, err
	}
	end := c.Duration()
	c.Soaks = []Soak{{Time: end, Duration: 600}}
	for second := 1; second <= 505; second++ {
		c.Time, c.Speed = append(c.Time, end+float64(second)), append(c.Speed, c.Speed[second])
	}
	return c, nil
}
