package main

// These tests hold this build to the two promises of each release: what was
// written against it keeps working, and what was stored with it opens whole.
// The released programs wrote testdata/released; record.sh there shows how.
// .ci/apidiff does the same for the exported Go names, and .ci/python for Python.

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/internal/tomlfile"
)

// A release is the folder of what one released program wrote.
type release struct {
	commit   string
	keys     int               // in its template
	vehicles []string          // files that hold a whole car
	problems map[string]string // what "solve" printed for each problem
}

var releases = []release{
	{
		commit: "140c23d", keys: 47,
		vehicles: []string{"car.toml", "out/run/inputs/vehicle.toml"},
		problems: map[string]string{"problem.json": "printed/solve.json"},
	},
	{
		commit: "95a4361", keys: 63,
		vehicles: []string{"car.toml", "out/run/inputs/vehicle.toml", "out/calibrate/vehicle.toml"},
		problems: map[string]string{"problem.json": "printed/solve.json", "switched.json": "printed/switched.json"},
	},
}

// forEachRelease runs a test in parallel for each release.
func forEachRelease(t *testing.T, test func(*testing.T, release)) {
	t.Parallel()
	for _, r := range releases {
		t.Run(r.commit, func(t *testing.T) {
			t.Parallel()
			test(t, r)
		})
	}
}

func (r release) dir() string { return filepath.Join("testdata", "released", r.commit) }

func (r release) read(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(r.dir(), name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// copy returns a folder with the released files, for commands to write into.
func (r release) copy(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(r.dir())); err != nil {
		t.Fatal(err)
	}
	return dir
}

// glob returns the released files that match the patterns.
func (r release) glob(t *testing.T, patterns ...string) (names []string) {
	t.Helper()
	for _, pattern := range patterns {
		found, _ := fs.Glob(os.DirFS(r.dir()), pattern)
		names = append(names, found...)
	}
	if len(names) == 0 {
		t.Fatalf("no file matches %v", patterns)
	}
	return names
}

// printedIn runs the real program in dir, and returns its standard output.
// Its standard input is the folder's requests.jsonl, if there is one.
func printedIn(t *testing.T, dir string, args ...string) []byte {
	t.Helper()
	requests, _ := os.ReadFile(filepath.Join(dir, "requests.jsonl"))
	cmd := exec.CommandContext(t.Context(), "hevsim", args...)
	var stderr bytes.Buffer
	cmd.Dir, cmd.Stdin, cmd.Stderr = dir, bytes.NewReader(requests), &stderr
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("hevsim %s: %v\n%s", strings.Join(args, " "), err, &stderr)
	}
	return stdout
}

func TestReleasedCommandsAndFlagsExist(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release) {
		root := newRootCommand()
		root.InitDefaultVersionFlag()
		for line := range strings.Lines(string(r.read(t, "flags.txt"))) {
			// A line is "hevsim COMMAND... [--FLAG [-SHORTHAND]]".
			path, flags, _ := strings.Cut(strings.TrimSpace(line), " --")
			cmd, rest, err := root.Find(strings.Fields(path)[1:])
			if err != nil || len(rest) > 0 {
				t.Errorf("the command %q is gone", path)
				continue
			}
			if flags == "" {
				continue
			}
			cmd.InitDefaultHelpFlag()
			name, shorthand, _ := strings.Cut(flags, " -")
			flag := cmd.Flag(name)
			if flag == nil || shorthand != "" && flag.Shorthand != shorthand {
				t.Errorf("%q has lost --%s", path, flags)
			}
		}
	})
}

func TestReleasedScenarioKeysExist(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release) {
		// The template shows every key, most of them behind a comment sign.
		everyKey := regexp.MustCompile(`(?m)^# ([\w.]+ = )`).ReplaceAll(r.read(t, "template.toml"), []byte("$1"))
		root, err := tomlfile.Parse("template.toml", everyKey)
		if err != nil {
			t.Fatal(err)
		}
		if len(root.Leaves()) != r.keys {
			t.Fatalf("the template has %d keys", len(root.Leaves()))
		}
		path := filepath.Join(t.TempDir(), "every-key.toml")
		if err := os.WriteFile(path, everyKey, 0o666); err != nil {
			t.Fatal(err)
		}
		study, err := scenario.Read(path)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := study.Grid(); err != nil {
			t.Error(err)
		}
	})
}

// --set takes a key without its table. A new key must not make that ambiguous, or take its place.
func TestReleasedKeysKeepTheirShortNames(t *testing.T) {
	run, err := new(scenario.Study).Run()
	if err != nil {
		t.Fatal(err)
	}
	byName := map[string][]string{} // the scenario's own keys come before the car's
	for _, key := range strings.Fields(string(releases[1].read(t, "keys.txt"))) {
		if err := new(scenario.Study).Set(key + "=1"); err != nil {
			t.Error(err)
		}
		if name := key[strings.LastIndex(key, ".")+1:]; !strings.HasPrefix(key, "model.") {
			byName[name] = append(byName[name], key)
		}
	}
	for name, keys := range byName {
		if len(keys) > 1 && strings.HasPrefix(keys[0], "car.") {
			continue // The release asked for the table too.
		}
		if err := new(scenario.Study).Set(name + "=1"); err != nil {
			t.Error(err)
		}
		at := tomlfile.ParseValue("--set", name, "1")
		got, _, _, _ := run.Number(name, at) // empty for a key that takes no number
		want, _, _, _ := run.Number(keys[0], at)
		if got != want {
			t.Errorf("--set %s means %s, and meant %s", name, got, want)
		}
	}
}

// TestReleasedOutputsKeepTheirShape repeats the released program's commands,
// into the folders that it wrote.
func TestReleasedOutputsKeepTheirShape(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs every command")
	}
	forEachRelease(t, func(t *testing.T, r release) {
		dir := r.copy(t)
		for line := range strings.Lines(string(r.read(t, "commands.txt"))) {
			words := strings.Fields(line)
			printed := printedIn(t, dir, words[1:]...)
			if err := os.WriteFile(filepath.Join(dir, "printed", words[0]), printed, 0o666); err != nil {
				t.Fatal(err)
			}
		}
		err := fs.WalkDir(os.DirFS(r.dir()), ".", func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			current, err := os.ReadFile(filepath.Join(dir, name))
			if err != nil {
				return err
			}
			if err := keepsShape(filepath.Ext(name), r.read(t, name), current); err != nil {
				t.Errorf("%s: %v", name, err)
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	})
}

// TestReleasedScenariosOpenWhole runs each saved scenario: of a result folder, or of
// the record of a run in a sweep, a tuning or a calibration.
func TestReleasedScenariosOpenWhole(t *testing.T) {
	if testing.Short() {
		t.Skip("it drives every saved scenario")
	}
	forEachRelease(t, func(t *testing.T, r release) {
		dir := r.copy(t)
		saved := map[string][]byte{} // summaries, by the path of their scenario
		for _, name := range r.glob(t, "out/*/scenario.toml", "out/compare/*/scenario.toml") {
			saved[name] = r.read(t, filepath.Join(filepath.Dir(name), "summary.json"))
		}
		for _, name := range r.glob(t, "out/*/runs/*.json") {
			var record struct {
				Scenario string
				Summary  json.RawMessage
			}
			if err := json.Unmarshal(r.read(t, name), &record); err != nil {
				t.Fatal(err)
			}
			if err := os.WriteFile(filepath.Join(dir, name+".toml"), []byte(record.Scenario), 0o666); err != nil {
				t.Fatal(err)
			}
			saved[name+".toml"] = record.Summary
		}

		for name, summary := range saved {
			out := t.TempDir()
			again := printedIn(t, dir, "run", name, "--no-plots", "--json", "--out", out)
			if err := keepsResult(summary, again); err != nil {
				t.Errorf("%s: %v", name, err)
			}
			if err := keepsValues(filepath.Join(dir, name), filepath.Join(out, "scenario.toml")); err != nil {
				t.Error(err)
			}
		}
	})
}

func TestReleasedTuningOpensWhole(t *testing.T) {
	t.Parallel()
	r, out := releases[1], t.TempDir()
	again := printedIn(t, r.dir(), "run", "out/tune/tuned.toml", "--no-plots", "--json", "--out", out)
	best := jsonChild(r.read(t, "printed/tune.json"), "best")
	err := errors.Join(
		keepsValues(filepath.Join(r.dir(), "out/tune/tuned.toml"), filepath.Join(out, "scenario.toml")),
		keepsFuel(best, again),
	)
	if err != nil {
		t.Error(err)
	}
}

func TestReleasedVehiclesOpenWhole(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release) {
		for _, name := range r.vehicles {
			// The car goes through a run, which saves what it read and not the file's text.
			out := t.TempDir()
			printedIn(t, r.dir(), "run", "--vehicle", name, "--cycle", "log.csv", "--controller", "rule",
				"--no-plots", "--out", out)
			if err := keepsValues(filepath.Join(r.dir(), name), filepath.Join(out, "inputs/vehicle.toml")); err != nil {
				t.Error(err)
			}
		}
	})
}

func TestReleasedProblemsKeepTheirOptimum(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release) {
		for problem, printed := range r.problems {
			var got, want struct {
				Status    string
				Objective float64
			}
			err := errors.Join(
				json.Unmarshal(printedIn(t, r.dir(), "solve", problem, "--json"), &got),
				json.Unmarshal(r.read(t, printed), &want),
			)
			const gap = 1e-6 // the default of --gap
			if err != nil || got.Status != want.Status || math.Abs(got.Objective/want.Objective-1) > gap {
				t.Errorf("%s: got %v, want %v (%v)", problem, got, want, err)
			}
		}
	})
}

// keepsResult checks that two summaries are of the same drive.
func keepsResult(released, current json.RawMessage) error {
	errs := []error{keepsFuel(released, current)}
	for _, field := range []string{"vehicle", "cycle", "duration_s", "soc_start"} {
		got, want := jsonChild(current, field), jsonChild(released, field)
		if !bytes.Equal(got, want) {
			errs = append(errs, fmt.Errorf("%s is %s, and was %s", field, got, want))
		}
	}
	return errors.Join(errs...)
}

// keepsFuel checks that corrected fuel is near what it was. A controller may get better, and a
// correction of the plant may add a little. A drive that is over in seconds says nothing of either.
func keepsFuel(released, current json.RawMessage) error {
	const least, most, shortDrive = 0.92, 1.03, 30 // two shares, and grams
	var was, is results.Figures
	if err := errors.Join(json.Unmarshal(released, &was), json.Unmarshal(current, &is)); err != nil {
		return err
	}
	share := is.FuelCorrected / was.FuelCorrected
	if was.FuelCorrected > shortDrive && !(share >= least && share <= most) {
		return fmt.Errorf("corrected fuel is %.2f g, and was %.2f g", is.FuelCorrected, was.FuelCorrected)
	}
	return nil
}

// keepsShape checks that a program which read the released file can read the current one.
func keepsShape(extension string, released, current []byte) error {
	switch extension {
	case ".json":
		return keepsFields("", released, current)
	case ".csv":
		return keepsColumns(released, current)
	case ".jsonl":
		want, got := slices.Collect(bytes.Lines(released)), slices.Collect(bytes.Lines(current))
		if len(got) != len(want) {
			return fmt.Errorf("it has %d lines, and had %d", len(got), len(want))
		}
		var errs []error
		for i := range want {
			errs = append(errs, keepsFields(fmt.Sprint("line ", i+1), want[i], got[i]))
		}
		return errors.Join(errs...)
	}
	return nil
}

// keepsFields checks that current has every field of released, with the same JSON
// type and the same "format". Of a list, the first element stands for all.
func keepsFields(path string, released, current json.RawMessage) error {
	kind := func(value json.RawMessage) byte {
		switch first := bytes.TrimSpace(value)[0]; first {
		case '{', '[', '"', 'n':
			return first
		case 't', 'f':
			return 't'
		}
		return '0'
	}
	switch {
	case len(current) == 0:
		return fmt.Errorf("%s is gone", path)
	case kind(released) != kind(current), strings.HasSuffix(path, ".format") && !bytes.Equal(released, current):
		return fmt.Errorf("%s is %.40s, and was %.40s", path, current, released)
	}
	if first := jsonChild(released, "0"); first != nil && kind(released) == '[' {
		return keepsFields(path+".0", first, jsonChild(current, "0"))
	}
	var object map[string]json.RawMessage
	_ = json.Unmarshal(released, &object) // any other value has no fields
	var errs []error
	for name, value := range object {
		errs = append(errs, keepsFields(path+"."+name, value, jsonChild(current, name)))
	}
	return errors.Join(errs...)
}

// keepsColumns checks that the released columns come first, in their order.
func keepsColumns(released, current []byte) error {
	header := func(table []byte) []string {
		line, _, _ := strings.Cut(string(table), "\n")
		return strings.Split(line, ",")
	}
	if want, got := header(released), header(current); len(got) < len(want) || !slices.Equal(got[:len(want)], want) {
		return fmt.Errorf("the columns are %v, and were %v", got, want)
	}
	return nil
}

// keepsValues checks that the TOML file current has every key of released, with its value.
func keepsValues(released, current string) error {
	old, oldErr := tomlfile.Read(released)
	again, againErr := tomlfile.Read(current)
	errs := []error{oldErr, againErr}
	for _, want := range old.Leaves() {
		got, ok := again.Find(want.Key())
		isCopy := tomlText(want) == "trace.csv" // which a run saves under another name
		if !ok || tomlText(got) != tomlText(want) && !isCopy {
			errs = append(errs, want.Errorf("it is read back as %q", tomlText(got)))
		}
	}
	return errors.Join(errs...)
}

// tomlText spells a value in one way, however it was written.
func tomlText(v tomlfile.Value) string {
	if v.IsList() {
		var items []string
		for _, item := range v.Items() {
			items = append(items, tomlText(item))
		}
		return fmt.Sprint(items)
	}
	if x, err := v.Float(); err == nil {
		return fmt.Sprint(x)
	}
	if b, err := v.Bool(); err == nil {
		return fmt.Sprint(b)
	}
	text, _ := v.Text() // empty for a key that is absent
	return text
}
