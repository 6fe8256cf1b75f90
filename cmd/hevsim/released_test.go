package main

// These tests hold this build to the two promises of the release: what was
// written against it keeps working, and what was stored with it opens whole.
// The released program wrote testdata/released; record.sh there shows how.
// .ci/apidiff does the same for the exported Go names.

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

	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/internal/tomlfile"
)

const releasedDir = "testdata/released"

func readReleased(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(releasedDir, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// copyOfReleased returns a folder with the released files, for commands to write into.
func copyOfReleased(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(releasedDir)); err != nil {
		t.Fatal(err)
	}
	return dir
}

// printedIn runs the real program in dir, and returns its standard output.
func printedIn(t *testing.T, dir string, args ...string) []byte {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "hevsim", args...)
	var stderr bytes.Buffer
	cmd.Dir, cmd.Stderr = dir, &stderr
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("hevsim %s: %v\n%s", strings.Join(args, " "), err, &stderr)
	}
	return stdout
}

func TestReleasedCommandsAndFlagsExist(t *testing.T) {
	root := newRootCommand()
	root.InitDefaultVersionFlag()
	for line := range strings.Lines(string(readReleased(t, "flags.txt"))) {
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
		if flag := cmd.Flag(name); flag == nil || shorthand != "" && flag.Shorthand != shorthand {
			t.Errorf("%q has lost --%s", path, flags)
		}
	}
}

func TestReleasedScenarioKeysExist(t *testing.T) {
	// The template shows every key, most of them behind a comment sign.
	everyKey := regexp.MustCompile(`(?m)^# (\w+ = )`).ReplaceAll(readReleased(t, "template.toml"), []byte("$1"))
	root, err := tomlfile.Parse("template.toml", everyKey)
	if err != nil {
		t.Fatal(err)
	}
	const releasedKeys = 45 // and two of [sweep]
	if len(root.Leaves()) != releasedKeys+2 {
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
	// --set takes a key without its table. A new key must not make that ambiguous.
	for _, leaf := range root.Leaves() {
		if err := study.Set(leaf.Name() + "=1"); err != nil {
			t.Error(err)
		}
	}
}

// TestReleasedOutputsKeepTheirShape repeats the released program's commands,
// into the folders that it wrote.
func TestReleasedOutputsKeepTheirShape(t *testing.T) {
	t.Parallel()
	dir := copyOfReleased(t)
	for line := range strings.Lines(string(readReleased(t, "commands.txt"))) {
		words := strings.Fields(line)
		if err := os.WriteFile(filepath.Join(dir, "printed", words[0]), printedIn(t, dir, words[1:]...), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	err := fs.WalkDir(os.DirFS(releasedDir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		current, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			return err
		}
		switch released := readReleased(t, name); filepath.Ext(name) {
		case ".json":
			err = keepsFields("", released, current)
		case ".csv":
			err = keepsColumns(released, current)
		}
		if err != nil {
			t.Errorf("%s: %v", name, err)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

// TestReleasedScenariosOpenWhole runs each saved scenario, from a result folder or
// a sweep's record. Fuel is not compared, since a controller may get better.
func TestReleasedScenariosOpenWhole(t *testing.T) {
	t.Parallel()
	dir := copyOfReleased(t)
	saved := map[string][]byte{} // summaries, by the path of their scenario
	for _, folder := range []string{"out/run", "out/compare/dp", "out/compare/ecms", "out/compare/rule"} {
		saved[folder+"/scenario.toml"] = readReleased(t, folder+"/summary.json")
	}
	records, _ := fs.Glob(os.DirFS(releasedDir), "out/sweep/runs/*.json")
	if len(records) == 0 {
		t.Fatal("the sweep has no records")
	}
	for _, name := range records {
		var record struct {
			Scenario string
			Summary  json.RawMessage
		}
		err := json.Unmarshal(readReleased(t, name), &record)
		if err := errors.Join(err, os.WriteFile(filepath.Join(dir, name+".toml"), []byte(record.Scenario), 0o666)); err != nil {
			t.Fatal(err)
		}
		saved[name+".toml"] = record.Summary
	}

	for name, summary := range saved {
		out := t.TempDir()
		again := printedIn(t, dir, "run", name, "--no-plots", "--json", "--out", out)
		for _, field := range []string{"controller", "vehicle", "cycle", "duration_s", "soc_start"} {
			if got, want := jsonChild(again, field), jsonChild(summary, field); !bytes.Equal(got, want) {
				t.Errorf("%s: %s is %s, and was %s", name, field, got, want)
			}
		}
		if err := keepsValues(filepath.Join(dir, name), filepath.Join(out, "scenario.toml")); err != nil {
			t.Error(err)
		}
	}
}

func TestReleasedVehiclesOpenWhole(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"car.toml", "out/run/inputs/vehicle.toml"} {
		// The car goes through a run, which saves what it read and not the file's text.
		out := t.TempDir()
		printedIn(t, releasedDir, "run", "--vehicle", name, "--cycle", "log.csv", "--controller", "rule", "--no-plots", "--out", out)
		if err := keepsValues(filepath.Join(releasedDir, name), filepath.Join(out, "inputs", "vehicle.toml")); err != nil {
			t.Error(err)
		}
	}
}

func TestReleasedProblemKeepsItsOptimum(t *testing.T) {
	t.Parallel()
	var got, want struct {
		Status    string
		Objective float64
	}
	err := errors.Join(
		json.Unmarshal(printedIn(t, releasedDir, "solve", "problem.json", "--json"), &got),
		json.Unmarshal(readReleased(t, "printed/solve.json"), &want),
	)
	const gap = 1e-6 // the default of --gap
	if err != nil || got.Status != want.Status || math.Abs(got.Objective/want.Objective-1) > gap {
		t.Errorf("got %v, want %v (%v)", got, want, err)
	}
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
		if got, ok := again.Find(want.Key()); !ok || tomlText(got) != tomlText(want) {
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
