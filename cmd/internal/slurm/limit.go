package slurm

import (
	"context"
	"os/exec"
	"regexp"
	"strconv"
)

// arrayLimits matches the two settings that bound a job array, as "scontrol show config"
// prints them. Task IDs must be below MaxArraySize, so with IDs from 0 both count tasks.
var arrayLimits = regexp.MustCompile(`(?im)(?:^|[ ,])(MaxArraySize|max_array_tasks) *= *(\d+)`)

// MaxShards returns how many tasks the job's cluster allows in an array, and the
// name of the setting that says so. The name is empty if Slurm does not tell, which
// leaves the verdict to sbatch.
func (j Job) MaxShards(ctx context.Context) (limit int, setting string) {
	args := []string{"show", "config"}
	if cluster, given := j.option("-M", "--clusters"); given {
		args = append([]string{"--clusters=" + cluster}, args...)
	}
	config, err := exec.CommandContext(ctx, "scontrol", args...).Output()
	if err != nil {
		return 0, ""
	}
	for _, match := range arrayLimits.FindAllStringSubmatch(string(config), -1) {
		if n, err := strconv.Atoi(match[2]); err == nil && (setting == "" || n < limit) {
			limit, setting = n, match[1]
		}
	}
	return limit, setting
}
