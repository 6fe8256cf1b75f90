//go:build unix

package slurm

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestScriptsPassTextThroughUnchanged(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "it's $(touch made) \"here\"\n#SBATCH -x")
	if err := os.Mkdir(dir, 0o777); err != nil {
		t.Fatal(err)
	}
	words := []string{"a b", "$(touch made)", "`touch made`", "'", `"`, `\`, "", "*", "~", "a;touch made", "x\ntouch made", "--set=r1=3"}
	job := Job{Command: append([]string{"printf", `%s\0`}, words...), Dir: dir, Shards: 3}

	for script, tail := range map[string][]string{
		job.Script():        {"--jobs", "4", "--shard", "2/3"},
		job.mergeScript(""): {"--jobs", "4"},
	} {
		cmd := exec.Command("sh", "-c", script)
		cmd.Env = append(os.Environ(), "SLURM_ARRAY_TASK_ID=2", "SLURM_CPUS_PER_TASK=4")
		cmd.Dir = dir
		out, err := cmd.Output()
		if err != nil {
			t.Fatal(err)
		}
		got := strings.Split(strings.TrimSuffix(string(out), "\x00"), "\x00")
		if want := slices.Concat(words, tail); !slices.Equal(got, want) {
			t.Errorf("the command got %q, want %q", got, want)
		}
	}
	if made, _ := os.ReadDir(dir); len(made) > 0 {
		t.Errorf("the script ran the user's text and made %v", made)
	}
}

// fake makes a shell script the only program on the PATH.
func fake(t *testing.T, program, body string) {
	t.Helper()
	bin := t.TempDir()
	if err := os.WriteFile(filepath.Join(bin, program), []byte("#!/bin/sh\n"+body), 0o777); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", bin)
}

func TestMergeJobWaitsForTheArray(t *testing.T) {
	fake(t, "sbatch", `if [ -e calls ]; then echo 8; else echo '7;cluster'; fi; echo "$@" >>calls`)
	dir := t.TempDir()
	array, merge, err := Job{Dir: dir, Shards: 2, Options: []string{"--time=5", "--array=0-1%1"}}.Submit(t.Context(), "/5%j")
	if array != "7" || merge != "8" || err != nil {
		t.Fatalf("Submit = %q, %q, %v", array, merge, err)
	}
	calls, _ := os.ReadFile(filepath.Join(dir, "calls"))
	want := "--parsable --output=/5%%j/%A_%a.log --time=5 --array=0-1%1\n" +
		"--parsable --output=/5%%j/%j-merge.log --time=5 --dependency=afterany:7\n"
	if string(calls) != want {
		t.Errorf("sbatch was called with\n%swant\n%s", calls, want)
	}
}

func TestSubmitNamesTheCause(t *testing.T) {
	for body, want := range map[string]string{
		`echo 'invalid partition' >&2; exit 1`:  "invalid partition",
		`exit 3`:                                "exit status 3",
		`exit 0`:                                "no job ID",
		`[ -e once ] && exit 1; echo 7; :>once`: "job array 7 is queued",
	} {
		fake(t, "sbatch", body)
		_, _, err := Job{Dir: t.TempDir(), Shards: 2}.Submit(t.Context(), "/logs")
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("with an sbatch that does %q the error is %v, want %q", body, err, want)
		}
	}
}

func TestOptionsStayOnTheirLines(t *testing.T) {
	job := Job{Shards: 1, Options: []string{"--time=5", `--comment=a "b" #c`}}
	if want := "#SBATCH --time=5\n" + `#SBATCH "--comment=a \"b\" #c"` + "\n"; job.Validate() != nil || !strings.Contains(job.Script(), want) {
		t.Errorf("the script lacks\n%s\n%s", want, job.Script())
	}
	for _, bad := range []string{"--comment=a\ntouch made", "other.sh", ""} {
		if (Job{Options: []string{bad}}).Validate() == nil {
			t.Errorf("option %q was accepted", bad)
		}
	}
}

func TestEachTaskHasItsOwnLogUnderABackslash(t *testing.T) {
	// This sbatch runs the script at once, as two tasks of job 7.
	fake(t, "sbatch", `script=$(/bin/cat); for task in 0 1; do
		SLURM_JOB_ID=8 SLURM_ARRAY_JOB_ID=7 SLURM_ARRAY_TASK_ID=$task /bin/sh -c "$script" >/dev/null; done; echo 7`)
	logs := filepath.Join(t.TempDir(), `it's a\b $(c)`)
	if err := os.Mkdir(logs, 0o777); err != nil {
		t.Fatal(err)
	}
	if _, _, err := (Job{Command: []string{"/bin/echo"}, Dir: logs, Shards: 2}).Submit(t.Context(), logs); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"7_0.log": "--jobs 1 --shard 0/2\n", "7_1.log": "--jobs 1 --shard 1/2\n", "8-merge.log": "--jobs 1\n"} {
		if got, err := os.ReadFile(filepath.Join(logs, name)); string(got) != want {
			t.Errorf("%s holds %q, want %q: %v", name, got, want, err)
		}
	}
}

func TestMaxShards(t *testing.T) {
	for body, want := range map[string]string{
		`echo 'MaxArraySize            = 1001'`: "1001 MaxArraySize",
		`echo 'MaxArraySize = 0'`:               "0 MaxArraySize",
		`echo 'MaxArraySize = 1001'; echo 'SchedulerParameters = defer,max_array_tasks=50'`: "50 max_array_tasks",
		`[ "$1" = --clusters=far ] && echo 'MaxArraySize = 7'`:                              "7 MaxArraySize",
		`exit 1`: "0 ",
	} {
		fake(t, "scontrol", body)
		limit, setting := Job{Options: []string{"-Mfar"}}.MaxShards(t.Context())
		if got := fmt.Sprint(limit, " ", setting); got != want {
			t.Errorf("with an scontrol that does %q got %q, want %q", body, got, want)
		}
	}
}
