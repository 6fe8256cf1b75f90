package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"
)

// study24 has 24 runs, each long enough that a sweep can be stopped halfway.
const study24 = `
cycle = "hwfet"
cycle_end_s = 400
[mpc]
horizon = 10
[sweep]
r1 = [1, 10, 100]
gamma = [0, 0.02]
Ts = [0.5, 1]
controller = ["miqp", "wcg"]
`

// sweepCommand returns the real program, set to sweep study24 into out.
func sweepCommand(t *testing.T, out string, flags ...string) *exec.Cmd {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "my study.toml"), []byte(study24), 0o666); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), "hevsim", append([]string{"sweep", "my study.toml", "--no-plots", "--out", out}, flags...)...)
	cmd.Dir = dir
	return cmd
}

func mustSucceed(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, output)
	}
	return string(output)
}

// rowsWithoutTimes reads results.csv, and blanks the columns that hold solve times.
func rowsWithoutTimes(t *testing.T, out string) [][]string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(out, "results.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows[1:] {
		for i, name := range rows[0] {
			if strings.HasPrefix(name, "time_") {
				row[i] = ""
			}
		}
	}
	return rows
}

func savedRuns(out string) int {
	names, _ := filepath.Glob(filepath.Join(out, "runs", "*.json"))
	return len(names)
}

func TestSweepGivesTheSameRowsHoweverItIsRun(t *testing.T) {
	if testing.Short() {
		t.Skip("runs a sweep in several ways")
	}
	t.Parallel()
	whole := t.TempDir()
	mustSucceed(t, sweepCommand(t, whole))
	want := rowsWithoutTimes(t, whole)
	if len(want) != 1+24 {
		t.Fatalf("results.csv has %d lines", len(want))
	}
	for name, sweep := range map[string]func(t *testing.T, out string){
		"shards":      sweepInShards,
		"killed":      func(t *testing.T, out string) { sweepWithStop(t, out, os.Kill) },
		"interrupted": func(t *testing.T, out string) { sweepWithStop(t, out, os.Interrupt) },
		"slurm":       sweepOnSlurm,
	} {
		t.Run(name, func(t *testing.T) {
			out := filepath.Join(t.TempDir(), "it's 5%j $(true)")
			sweep(t, out)
			if got := rowsWithoutTimes(t, out); !reflect.DeepEqual(got, want) {
				t.Errorf("got\n%v\nwant\n%v", got, want)
			}
		})
	}
}

func sweepInShards(t *testing.T, out string) {
	var shards []*exec.Cmd
	for _, share := range []string{"0/3", "1/3", "2/3"} {
		shard := sweepCommand(t, out, "--shard", share)
		if err := shard.Start(); err != nil {
			t.Fatal(err)
		}
		shards = append(shards, shard)
	}
	for _, shard := range shards {
		if err := shard.Wait(); err != nil {
			t.Fatalf("%v: %v", shard, err)
		}
	}
	if output := mustSucceed(t, sweepCommand(t, out)); !strings.Contains(output, "24 already done, 0 to do") {
		t.Errorf("the merge printed\n%s", output)
	}
}

func sweepWithStop(t *testing.T, out string, signal os.Signal) {
	if signal == os.Interrupt && runtime.GOOS == "windows" {
		t.Skip("Windows cannot send Ctrl-C to one process")
	}
	first := sweepCommand(t, out, "--jobs", "1")
	var stderr strings.Builder
	first.Stderr = &stderr
	if err := first.Start(); err != nil {
		t.Fatal(err)
	}
	await(t, "some runs", time.Millisecond, func() bool { return savedRuns(out) >= 8 })
	if err := first.Process.Signal(signal); err != nil {
		t.Fatal(err)
	}
	err := first.Wait()
	saved := savedRuns(out)
	if err == nil || saved == 24 {
		t.Fatal("the sweep ended before it could be stopped")
	}
	if signal == os.Interrupt && (first.ProcessState.ExitCode() != exitFailed || !strings.Contains(stderr.String(), "the same command does the rest")) {
		t.Errorf("after Ctrl-C: %v\n%s", err, &stderr)
	}
	want := fmt.Sprintf(" %d already done, %d to do", saved, 24-saved)
	if output := mustSucceed(t, sweepCommand(t, out)); !strings.Contains(output, want) {
		t.Errorf("the second sweep printed\n%s\nwant%s", output, want)
	}
}

// sweepOnSlurm runs only on request, so that no test queues jobs on a cluster unasked.
func sweepOnSlurm(t *testing.T, out string) {
	if os.Getenv("HEVSIM_TEST_SLURM") == "" {
		t.Skip("needs Slurm and HEVSIM_TEST_SLURM=1; .ci/with-slurm gives both")
	}
	mustSucceed(t, sweepCommand(t, out, "--slurm", "--shards", "3", "--sbatch=--time=10"))
	await(t, "the Slurm jobs", time.Second/2, func() bool {
		return mustSucceed(t, exec.Command("squeue", "--noheader", "--name=hevsim,hevsim-merge")) == ""
	})
	logs, _ := filepath.Glob(filepath.Join(out, "slurm", "*-merge.log"))
	if len(logs) != 1 {
		t.Fatalf("the merge logs are %q", logs)
	}
	if log, _ := os.ReadFile(logs[0]); !bytes.Contains(log, []byte("24 already done, 0 to do")) {
		t.Errorf("the merge job printed\n%s", log)
	}
}

// await polls until done. Its deadline only keeps a broken test from hanging.
func await(t *testing.T, what string, interval time.Duration, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(5 * time.Minute); !done(); time.Sleep(interval) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// TestExamples runs each "hevsim" command in the comments of each example.
func TestExamples(t *testing.T) {
	if testing.Short() {
		t.Skip("runs every example")
	}
	t.Parallel()
	const root = "../.."
	examples, _ := filepath.Glob(root + "/examples/*.toml")
	if len(examples) == 0 {
		t.Fatal("there are no examples")
	}
	for _, example := range examples {
		text, err := os.ReadFile(example)
		commands := regexp.MustCompile(`(?m)^# +hevsim (.*)`).FindAllSubmatch(text, -1)
		if err != nil || len(commands) == 0 {
			t.Fatalf("%s shows no command (%v)", example, err)
		}
		for _, command := range commands {
			if bytes.HasPrefix(command[1], []byte("calibrate")) || bytes.HasPrefix(command[1], []byte("tune")) {
				continue // these need their whole cycles, and have tests of their own
			}
			// Every combination is run, on the first 130 s of its cycle.
			args := append(strings.Fields(string(command[1])), "--set=cycle_end_s=130", "--no-plots", "--out", t.TempDir())
			cmd := exec.Command("hevsim", args...)
			cmd.Dir = root
			if output := mustSucceed(t, cmd); strings.Contains(output, "fallback action") || !strings.Contains(output, "Results are in") {
				t.Errorf("%v printed\n%s", cmd, output)
			}
		}
	}
}
