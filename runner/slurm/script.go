package slurm

import (
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/riccati-bench/riccati/runner"
)

// The estimates are for a fast core. A task that runs out of time all the same
// loses only the problem that it was measuring.
const (
	timeFactor  = 4
	spareTime   = 5 * time.Minute
	spareMemory = 256 << 20
	reportTime  = 15 * time.Minute
	// reportMemory grows by bytesPerSample, since a report reads every sample.
	reportMemory   = 1 << 30
	bytesPerSample = 256
)

// jobs is what the two scripts share.
type jobs struct {
	name, dir, binary string
	given             []directive
}

func (j jobs) array(indices []int, shards int, largest runner.Workload, o Options) string {
	array := formatRanges(indices)
	if o.MaxRunning > 0 {
		array += fmt.Sprint("%", o.MaxRunning)
	}
	command := fmt.Sprintf(`sweep --out %s --shard "$SLURM_ARRAY_TASK_ID/%d"`, shellQuote(j.dir), shards)
	if o.Retry {
		command += " --retry"
	}
	return j.script(command, j.given,
		option("job-name", j.jobName("")),
		option("array", array),
		option("cpus-per-task", largest.Threads),
		// A thread of the sweep must have a core, not half of one.
		option("hint", "nomultithread"),
		memoryLimit(largest.Memory+largest.Memory/4+spareMemory),
		timeLimit(timeFactor*min(largest.Time, 365*24*time.Hour)+spareTime),
		j.log("task-%A_%a.log"),
	)
}

// report keeps the options that say where and for whom a job runs, and drops
// those that size the array's tasks.
func (j jobs) report(samples int) string {
	given := without(j.given, "job-name", "dependency", "exclusive", "cpus-per-task", "ntasks", "nodes", "mem", "mem-per-cpu", "mem-per-gpu")
	return j.script("report "+shellQuote(j.dir), given,
		option("job-name", j.jobName("-report")),
		option("cpus-per-task", 1),
		memoryLimit(reportMemory+bytesPerSample*int64(samples)),
		timeLimit(reportTime),
		j.log("report-%j.log"),
	)
}

func (j jobs) script(command string, given []directive, derived ...directive) string {
	derived = append(derived, option("nodes", 1), option("ntasks", 1), option("chdir", j.dir))
	lines := []string{"#!/bin/sh"}
	for _, d := range overlay(derived, given) {
		lines = append(lines, d.line())
	}
	// With exec, Slurm's signals and the exit code are riccati's own.
	return strings.Join(lines, "\n") + "\n\nexec " + shellQuote(j.binary) + " " + command + "\n"
}

// log gives the whole path, since Slurm would expand a % in the working
// directory too, and only here can that be escaped.
func (j jobs) log(pattern string) directive {
	return option("output", strings.ReplaceAll(j.dir, "%", "%%")+"/"+workDir+"/"+pattern)
}

func (j jobs) jobName(suffix string) string {
	const longest = 40
	name := []rune(strings.Join(strings.FieldsFunc(j.name, unicode.IsControl), " "))
	return strings.TrimSuffix("riccati-"+string(name[:min(len(name), longest)]), "-") + suffix
}

func memoryLimit(bytes int64) directive {
	return option("mem", fmt.Sprint((bytes+1<<20-1)>>20, "M"))
}

func timeLimit(d time.Duration) directive {
	minutes := int((d + time.Minute - 1) / time.Minute)
	return option("time", fmt.Sprintf("%d-%02d:%02d:00", minutes/(24*60), minutes/60%24, minutes%60))
}

// formatRanges writes rising numbers as in 0-3,7,9-10.
func formatRanges(numbers []int) string {
	var ranges []string
	for first := 0; first < len(numbers); {
		last := first
		for last+1 < len(numbers) && numbers[last+1] == numbers[last]+1 {
			last++
		}
		text := fmt.Sprint(numbers[first])
		if last > first {
			text += fmt.Sprint("-", numbers[last])
		}
		ranges = append(ranges, text)
		first = last + 1
	}
	return strings.Join(ranges, ",")
}
