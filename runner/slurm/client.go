package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
)

// defaultArrayLimit is the default of MaxArraySize in slurm.conf.
const defaultArrayLimit = 1001

var errNoArrays = errors.New("this cluster has job arrays switched off: run riccati sweep --shard i/n in jobs of your own")

// call runs one of Slurm's commands, without a shell.
func call(ctx context.Context, input, name string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	var complaints strings.Builder
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &complaints
	// A user's defaults for squeue would hide jobs, or change the columns.
	for _, variable := range os.Environ() {
		if !strings.HasPrefix(variable, "SQUEUE_") {
			cmd.Env = append(cmd.Env, variable)
		}
	}
	output, err := cmd.Output()
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return "", fmt.Errorf("%s is not on the PATH: is this a login node of a Slurm cluster?", name)
	case err != nil:
		return "", fmt.Errorf("%s failed (%w): %s", name, err, strings.TrimSpace(complaints.String()))
	}
	return string(output), nil
}

var (
	maxArraySize  = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d{1,9})\b`)
	maxArrayTasks = regexp.MustCompile(`(?mi)^SchedulerParameters\s*=.*\bmax_array_tasks=(\d{1,9})\b`)
	// With --parsable, sbatch prints the ID, and perhaps a semicolon and a cluster.
	jobID = regexp.MustCompile(`(?m)^(\d+)(;.*)?$`)
)

// arrayLimit returns how many tasks an array may have, counted from index 0.
func arrayLimit(ctx context.Context) (int, error) {
	config, err := call(ctx, "", "scontrol", "show", "config")
	if err != nil {
		return 0, err
	}
	size := maxArraySize.FindStringSubmatch(config)
	if size == nil {
		return 0, errors.New("scontrol shows no MaxArraySize")
	}
	// The patterns admit only numbers that parse.
	limit, _ := strconv.Atoi(size[1])
	if tasks := maxArrayTasks.FindStringSubmatch(config); tasks != nil {
		lower, _ := strconv.Atoi(tasks[1])
		limit = min(limit, lower)
	}
	return limit, nil
}

// checkIdle finds this folder's arrays by their working directory, so there is
// no list of jobs to fall out of date.
func checkIdle(ctx context.Context, dir string) error {
	queue, err := call(ctx, "", "squeue", "--me", "--all", "--noheader", "--format=%F %K %Z")
	if err != nil {
		return err
	}
	here, err := os.Stat(dir)
	if err != nil {
		return nil // no job runs in a folder that is not there
	}
	for line := range strings.Lines(queue) {
		job := strings.SplitN(strings.TrimSuffix(line, "\n"), " ", 3)
		if len(job) < 3 || job[1] == "N/A" {
			continue
		}
		if there, err := os.Stat(job[2]); err == nil && os.SameFile(here, there) {
			return fmt.Errorf("job %s is still queued or running for %s: wait for it, or end it with scancel %[1]s", job[0], dir)
		}
	}
	return nil
}

func sbatch(ctx context.Context, script string, args []string) (string, error) {
	output, err := call(ctx, script, "sbatch", append([]string{"--parsable"}, args...)...)
	if err != nil {
		return "", err
	}
	id := jobID.FindStringSubmatch(output)
	if id == nil {
		return "", fmt.Errorf("sbatch printed no job ID, but %q; see squeue for whether it took the job", output)
	}
	return id[1], nil
}
