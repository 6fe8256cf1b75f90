package vehicle

import (
	"strings"
	"testing"
)

// onPriusAs holds what makes each other architecture of prius-2010.
var onPriusAs = map[string]string{
	series:         "transmission.generator_ratio=1.93",
	seriesParallel: "transmission.generator_ratio=1.93 transmission.ratios=[0.8]",
	parallel:       "transmission.ratios=[3.87,2.22,1.37,0.93,0.7] gears.motor_reduction=2",
	conventional:   "transmission.ratios=[3.87,2.22,1.37,0.93,0.7]",
}

func fileAs(architecture string) string {
	return onPrius + "architecture='" + architecture + "'\n" + strings.ReplaceAll(onPriusAs[architecture], " ", "\n") + "\n"
}

func TestEveryArchitectureIsWrittenAndStored(t *testing.T) {
	for architecture, changes := range onPriusAs {
		v := mustLoad(t, fileWith(t, fileAs(architecture)))
		stored := v.Store(func(_ string, data []byte) string { return fileWith(t, string(data)) })
		for what, other := range map[string]*Vehicle{
			"changed": mustLoad(t, "prius-2010", changesOf(changes+" architecture="+strings.ToUpper(architecture))),
			"written": rewritten(t, v),
			"stored":  mustLoad(t, stored),
		} {
			if d := difference(v, other); d != "" || other.spec.Architecture != architecture {
				t.Errorf("the %s %s car differs: %s", what, architecture, d)
			}
		}
		if r := v.Reading(); r.Warnings != nil || (r.Ratings["motor.power_kW"] > 0) != v.Parts().Motor {
			t.Errorf("the %s car reads as %+v", architecture, r)
		}
	}
}

func TestOneFileTakesEachArchitecture(t *testing.T) {
	file := fileWith(t, fileAs(seriesParallel)+"generator.scale = 1.2\n[charger]\n")
	for _, architecture := range []string{series, parallel, powerSplit} {
		v := mustLoad(t, file, changesOf("architecture="+architecture))
		if parts := v.Parts(); parts.Generator == (architecture == parallel) || !v.PlugIn() {
			t.Errorf("as a %s car it has %+v", architecture, parts)
		}
	}
}

func TestKeysThatAnArchitectureCannotUse(t *testing.T) {
	engineOnly := fileWith(t, fileAs(conventional))
	for _, c := range []struct{ file, changes, want string }{
		{onPrius + "transmission.ratios = [1]", "", "line 2: transmission.ratios: a power-split car has no use for [transmission]; the key"},
		{onPrius + "architecture = 'paralel'", "", `line 2: architecture: unknown architecture "paralel"`},
		{fileAs(parallel) + "generator.scale = 2", "", "generator.scale: a parallel car has no use for [generator]"},
		{fileAs(parallel) + "gears.sun_teeth = 0", "", "gears.sun_teeth: a parallel car has no use for it"},
		{fileAs(conventional) + "[charger]", "", "charger: a conventional car has no use for it"},
		{fileAs(conventional), "battery.energy_kWh=1", "battery.energy_kWh: a conventional car has no use for [battery]"},
		{fileAs(series), "transmission.min_gear_s=2", "transmission.min_gear_s: a series car has no use for it"},
		{onPrius, "architecture=parallel", "transmission.ratios"},
		{"base = '" + engineOnly + "'\narchitecture = 'parallel'", "", "line 2: architecture: a parallel car needs gears.motor_reduction"},
	} {
		_, err := new(Loader).Load(fileWith(t, c.file), changesOf(c.changes))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q with %q: got %v, want %q", c.file, c.changes, err, c.want)
		}
	}
}
