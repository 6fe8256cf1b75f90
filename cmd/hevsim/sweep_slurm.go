package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hevsim/hevsim/cmd/internal/outfile"
	"github.com/hevsim/hevsim/cmd/internal/slurm"
	"github.com/hevsim/hevsim/internal/fault"
)

type slurmFlags struct {
	slurm, printScript bool
	shards             int
	sbatch             []string
}

func (f *slurmFlags) addTo(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&f.slurm, "slurm", false, "submit the sweep to Slurm: a job array, and a job that merges it")
	flags.BoolVar(&f.printScript, "print-script", false, "print the job array's script, and submit nothing")
	flags.IntVar(&f.shards, "shards", 16, "give the job array `N` tasks, or one for each run if that is fewer")
	flags.StringArrayVar(&f.sbatch, "sbatch", nil, "pass an `OPTION` to sbatch, such as --sbatch=--time=30; repeatable")
}

// usesSlurm reports whether the sweep is for a cluster.
func (f *slurmFlags) usesSlurm(cmd *cobra.Command) (bool, error) {
	if f.shards < 1 {
		return false, fault.At("--shards", "", "want at least 1, got %d", f.shards)
	}
	if !f.slurm && !f.printScript && (cmd.Flag("shards").Changed || len(f.sbatch) > 0) {
		return false, fault.Errorf("--shards and --sbatch need --slurm or --print-script")
	}
	return f.slurm || f.printScript, nil
}

// submission is what --slurm prints with --json.
type submission struct {
	ArrayJob string `json:"array_job"`
	MergeJob string `json:"merge_job"`
	Shards   int    `json:"shards"`
}

// sendToSlurm submits the sweep of a scenario file, or prints its script.
func (f *sweepFlags) sendToSlurm(cmd *cobra.Command, path string, runs int) error {
	job, err := f.job(cmd, path, runs)
	if err != nil {
		return err
	}
	if f.printScript {
		_, err := io.WriteString(cmd.OutOrStdout(), job.Script())
		return err
	}
	dir, err := f.openSlurmDir()
	if err != nil {
		return err
	}
	logs, err := filepath.Abs(dir.Path(""))
	if err != nil {
		return err
	}
	if err := dir.WriteFile("array.sh", []byte(job.Script())); err != nil {
		return err
	}
	array, merge, err := job.Submit(cmd.Context(), logs)
	if err != nil {
		return err
	}
	if f.asJSON {
		return printJSON(cmd.OutOrStdout(), submission{array, merge, job.Shards})
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "Submitted job array %s with %d tasks, and job %s to merge them into %s; logs are in %s\n",
		array, job.Shards, merge, f.out, dir.Path(""))
	return err
}

func (f *sweepFlags) openSlurmDir() (*outfile.Dir, error) {
	folder, err := f.openSweepFolder()
	if err != nil {
		return nil, err
	}
	return folder.Sub("slurm")
}

// job returns this command line as a job, without the flags that concern the cluster.
func (f *sweepFlags) job(cmd *cobra.Command, path string, runs int) (job slurm.Job, err error) {
	job = slurm.Job{Shards: min(f.shards, runs), Options: f.sbatch}
	if cmd.Flag("jobs").Changed {
		job.Options = append([]string{"--cpus-per-task=" + strconv.Itoa(f.jobs)}, job.Options...)
	}
	if err := job.Validate(); err != nil {
		return job, fault.In("--sbatch", err)
	}
	if !f.printScript {
		if err := fitArray(cmd, &job); err != nil {
			return job, err
		}
	}
	if job.Dir, err = os.Getwd(); err != nil {
		return job, err
	}
	program, err := f.lastingExecutable()
	if err != nil {
		return job, err
	}
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	job.Command = []string{program, "sweep", path}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if slices.Contains([]string{"slurm", "print-script", "shards", "sbatch", "jobs", "json"}, flag.Name) {
			return
		}
		values := []string{flag.Value.String()}
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		for _, value := range values {
			job.Command = append(job.Command, "--"+flag.Name+"="+value)
		}
	})
	return job, nil
}

// fitArray holds the job's array to the cluster's limit. The default number of
// shards gives way to it, and one that the user chose is an error.
func fitArray(cmd *cobra.Command, job *slurm.Job) error {
	limit, setting := job.MaxShards(cmd.Context())
	switch {
	case setting == "" || job.Shards <= limit:
		return nil
	case limit == 0:
		return fault.At("--slurm", "", "this cluster allows no job arrays (%s is 0); submit a job for each --shard I/N instead", setting)
	case cmd.Flag("shards").Changed:
		return fault.At("--shards", "", "%d tasks are more than this cluster allows in a job array; its %s is %d", job.Shards, setting, limit)
	}
	job.Shards = limit
	return nil
}

// lastingExecutable returns a path of this program that the jobs can run. One
// that "go run" built is soon gone, so it is copied into the output folder.
func (f *sweepFlags) lastingExecutable() (string, error) {
	path, err := os.Executable()
	if err != nil || !strings.Contains(path, "go-build") {
		return path, err
	}
	program, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	dir, err := f.openSlurmDir()
	if err != nil {
		return "", err
	}
	if err := dir.WriteFile("hevsim", program); err != nil {
		return "", err
	}
	if err := os.Chmod(dir.Path("hevsim"), 0o755); err != nil {
		return "", err
	}
	return filepath.Abs(dir.Path("hevsim"))
}
