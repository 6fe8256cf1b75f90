package main

import (
	"encoding/json"
	"errors"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"hevsim": main})
}

// quickScripts are those that run under -short.
var quickScripts = []string{"root", "plant", "replay"}

// TestScripts runs each file of testdata/script against the real program.
// Beside testscript's own commands a script has $REPO, the checkout's root, and:
//
//	status N COMMAND...      run a command, which must exit with status N
//	json FILE PATH VALUE     the JSON value at PATH (such as 0.solver.steps) is VALUE
//	json FILE PATH LOW HIGH  it is a number from LOW to HIGH
//
// FILE may be stdout.
func TestScripts(t *testing.T) {
	repo, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	scripts, _ := filepath.Glob("testdata/script/*.txtar")
	if testing.Short() {
		scripts = nil
		for _, name := range quickScripts {
			scripts = append(scripts, "testdata/script/"+name+".txtar")
		}
	}
	testscript.Run(t, testscript.Params{
		Files: scripts,
		Setup: func(env *testscript.Env) error {
			env.Setenv("REPO", repo)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": checkStatus,
			"json":   checkJSON,
		},
	})
}

func checkStatus(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: status N COMMAND...")
	}
	got := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
	if stderr := ts.ReadFile("stderr"); strings.Contains(stderr, "goroutine ") || strings.Contains(stderr, "internal error") {
		ts.Fatalf("the program crashed")
	}
}

func checkJSON(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 3 || len(args) > 4 {
		ts.Fatalf("usage: json FILE PATH VALUE, or json FILE PATH LOW HIGH")
	}
	value := json.RawMessage(ts.ReadFile(args[0]))
	for step := range strings.SplitSeq(args[1], ".") {
		if value = jsonChild(value, step); value == nil {
			ts.Fatalf("%s has no %s", args[0], args[1])
		}
	}
	if len(args) == 3 {
		if got := strings.Trim(string(value), `"`); got != args[2] {
			ts.Fatalf("%s is %s, want %s", args[1], got, args[2])
		}
		return
	}
	number := func(s string) float64 {
		x, err := strconv.ParseFloat(s, 64)
		ts.Check(err)
		return x
	}
	if got := number(string(value)); got < number(args[2]) || got > number(args[3]) {
		ts.Fatalf("%s is %v, want %s to %s", args[1], got, args[2], args[3])
	}
}

// jsonChild returns an object's member or a list's element, or nil.
func jsonChild(value json.RawMessage, step string) json.RawMessage {
	var object map[string]json.RawMessage
	if json.Unmarshal(value, &object) == nil {
		return object[step]
	}
	var list []json.RawMessage
	i, err := strconv.Atoi(step)
	if err != nil || json.Unmarshal(value, &list) != nil || i >= len(list) {
		return nil
	}
	return list[i]
}
