// Package slurm runs a sweep on a cluster: a job array with one task for each
// shard, and after it a job that completes the sweep and merges its results.
package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/hevsim/hevsim/internal/fault"
)

// Job is a sweep to be run in shards.
type Job struct {
	Command []string // the program and the arguments that run the whole sweep
	Dir     string   // the folder that Command runs in
	Shards  int
	Options []string // the user's options for sbatch, each one word
}

// Validate checks that the options can stand in a script.
func (j Job) Validate() error {
	for _, option := range j.Options {
		if !strings.HasPrefix(option, "-") || strings.ContainsFunc(option, unicode.IsControl) {
			return fault.Errorf("%s is no option of sbatch; write each as one word, such as --time=30", fault.Quote(option))
		}
	}
	return nil
}

// Script returns the batch script of the job array, for users to submit themselves.
func (j Job) Script() string {
	var directives strings.Builder
	for _, option := range j.Options {
		if !plainWord.MatchString(option) {
			option = `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(option) + `"`
		}
		directives.WriteString("#SBATCH " + option + "\n")
	}
	return j.arrayScript(directives.String(), "")
}

// arrayScript keeps paths out of comments and #SBATCH lines, where quoting would
// not keep a line break from starting a command.
func (j Job) arrayScript(directives, redirect string) string {
	return fmt.Sprintf(`#!/bin/sh
#SBATCH --job-name=hevsim
#SBATCH --array=0-%d
%s# Each task runs one shard of the sweep. When all have ended, the same command
# without --shard runs whatever is missing and merges the results.
%s --shard "$SLURM_ARRAY_TASK_ID/%d"
`, j.Shards-1, directives, redirect+j.body(), j.Shards)
}

func (j Job) mergeScript(redirect string) string {
	return "#!/bin/sh\n#SBATCH --job-name=hevsim-merge\n" + redirect + j.body() + "\n"
}

func (j Job) body() string {
	words := make([]string, len(j.Command))
	for i, word := range j.Command {
		words[i] = quote(word)
	}
	return fmt.Sprintf("cd %s || exit 1\nexec %s --jobs \"${SLURM_CPUS_PER_TASK:-1}\"", quote(j.Dir), strings.Join(words, " "))
}

var plainWord = regexp.MustCompile(`^[\w./=,:+-]+$`)

// quote returns s as one word that a POSIX shell takes literally.
func quote(s string) string {
	if plainWord.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

// Submit queues the array and its merge job, both with the user's sbatch
// options, and returns their job IDs. The jobs write their logs into logDir,
// an absolute path.
func (j Job) Submit(ctx context.Context, logDir string) (array, merge string, err error) {
	output, redirect := j.log(logDir, "%A_%a.log", "${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}.log")
	array, err = sbatch(ctx, j.Dir, j.arrayScript("", redirect), slices.Concat([]string{output}, j.Options))
	if err != nil {
		return "", "", err
	}
	options := slices.DeleteFunc(slices.Clone(j.Options), func(option string) bool {
		return strings.HasPrefix(option, "--array") || strings.HasPrefix(option, "-a")
	})
	output, redirect = j.log(logDir, "%j-merge.log", "${SLURM_JOB_ID}-merge.log")
	// "afterany", since the merge job also makes up for tasks that were killed.
	options = slices.Concat([]string{output}, options, []string{"--dependency=afterany:" + array})
	merge, err = sbatch(ctx, j.Dir, j.mergeScript(redirect), options)
	if err != nil {
		return "", "", fmt.Errorf("job array %s is queued, but its merge job is not: %w", array, err)
	}
	return array, merge, nil
}

// log returns the option of sbatch, and any line of the script, that send a job's
// output to a file in dir. Its name is given both as Slurm's pattern and for the shell.
//
// Slurm reads the whole path as a pattern, and replaces nothing in one that holds a
// backslash, so that all tasks would share one log. There the script opens the log itself.
func (j Job) log(dir, pattern, shellName string) (option, redirect string) {
	if !strings.Contains(dir, `\`) {
		return "--output=" + strings.ReplaceAll(dir, "%", "%%") + "/" + pattern, ""
	}
	if _, own := j.option("-o", "--output"); !own {
		redirect = fmt.Sprintf("exec >%s/\"%s\" 2>&1\n", quote(dir), shellName)
	}
	return "--output=/dev/null", redirect
}

// option returns the value that the user gave to an option of sbatch, by either name.
func (j Job) option(short, long string) (value string, given bool) {
	for _, option := range slices.Backward(j.Options) {
		if value, ok := strings.CutPrefix(option, long+"="); ok {
			return value, true
		} else if value, ok := strings.CutPrefix(option, short); ok {
			return value, true
		}
	}
	return "", false
}

// jobID matches what "sbatch --parsable" prints: the ID, and maybe a cluster's name.
var jobID = regexp.MustCompile(`(?m)^(\d+)(;.*)?$`)

func sbatch(ctx context.Context, dir, script string, options []string) (string, error) {
	cmd := exec.CommandContext(ctx, "sbatch", append([]string{"--parsable"}, options...)...)
	var stdout, stderr bytes.Buffer
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = dir, strings.NewReader(script), &stdout, &stderr
	err := cmd.Run()
	// With --wait, sbatch prints the ID and then exits as the job did: the job was queued all the same.
	if match := jobID.FindStringSubmatch(stdout.String()); match != nil {
		return match[1], nil
	}
	if said := strings.TrimSpace(stderr.String() + stdout.String()); said != "" {
		return "", fmt.Errorf("sbatch queued no job: %s", said)
	}
	if err != nil {
		return "", fmt.Errorf("cannot run Slurm's sbatch: %w", err)
	}
	return "", errors.New("sbatch printed no job ID")
}
