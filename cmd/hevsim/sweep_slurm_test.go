package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestEachSlurmTaskHasItsOwnLogUnderABackslash(t *testing.T) {
	if os.Getenv("HEVSIM_TEST_SLURM") == "" {
		t.Skip("needs Slurm and HEVSIM_TEST_SLURM=1; .ci/with-slurm gives both")
	}
	out := filepath.Join(t.TempDir(), `a\b 5%j`)
	mustSucceed(t, sweepCommand(t, out, "--set", "cycle_end_s=20", "--slurm", "--shards", "2", "--sbatch=--wait"))
	files, err := os.ReadDir(filepath.Join(out, "slurm"))
	if err != nil {
		t.Fatal(err)
	}
	for suffix, want := range map[string]string{"_0.log": "Shard 0/2", "_1.log": "Shard 1/2", "-merge.log": "24 already done"} {
		var log []byte
		for _, file := range files {
			if strings.HasSuffix(file.Name(), suffix) {
				log, _ = os.ReadFile(filepath.Join(out, "slurm", file.Name()))
			}
		}
		if !strings.Contains(string(log), want) {
			t.Errorf("of %v, the log *%s holds %q, want %q", files, suffix, log, want)
		}
	}
}
