package runner

import (
	"fmt"
	"time"
)

// Status says whether a cell's time may be compared with another's.
type Status string

const (
	// OK is an answer within the experiment's tolerance.
	OK Status = "ok"
	// Inaccurate is an answer outside it. The cell has times, but is no speed win.
	Inaccurate Status = "inaccurate"
	// Failed is no answer. The cell has no samples.
	Failed Status = "failed"
)

// Cell is the measurement of one solver on one problem. Times are in seconds of
// wall time, and a number that was not measured is NaN.
type Cell struct {
	Key
	Status Status
	Reason string // why the status is not OK
	Ran    string // the variant that ran: Solver, unless that is auto

	// Samples are the times of one factor and solve, in the order taken. Each is
	// the mean of Batch calls. With inequalities, a call is a whole interior
	// point run from a cold start.
	Samples      []float64
	Batch        int
	Median, Mean Estimate
	// SetupSamples are the times to make and prepare a new solver. Setup is their median.
	SetupSamples []float64
	Setup        Estimate
	// The phases of one call. A peer's are NaN.
	Transform, Recursion, Recover Phase

	// Residual is ocp.Residual of the last timed answer.
	Residual float64
	// InputError is max|u - u*| / max|u*|, for u* from a refined classical solve.
	// It is NaN where that solve is not itself accurate.
	InputError float64
	// Condition is cond(T) with unit rows, and LongestChain the largest
	// controllability index, or 0. Only brunovsky has them, even where it failed.
	Condition    float64
	LongestChain int
	// Iterations counts those of the interior point method, and IterationTime is
	// the median divided by it. RefinementSteps counts corrections.
	Iterations      int
	IterationTime   float64
	RefinementSteps int
	// WorkspaceBytes is what the set-up left allocated. It is 0 for a peer.
	WorkspaceBytes int64

	// Oversubscribed is set if the cell had more threads than the process had cores.
	Oversubscribed bool
	// Noisy is set if the samples' interquartile range is over a fifth of their median.
	Noisy      bool
	Provenance *Provenance
}

// Estimate is a statistic with its 95% confidence interval. Low and High are NaN
// if the samples are too few: under six for a median, or two for a mean.
type Estimate struct {
	Value, Low, High float64
}

// Phase is one phase's part of a call.
type Phase struct {
	Seconds float64 // the median over the samples
	Flops   float64
}

// Provenance says where, and by which build, cells were measured.
type Provenance struct {
	// Commit ends in "-dirty" for a modified checkout, and is empty if the build
	// did not record it. Build is a digest of the executable.
	Commit    string `json:"commit,omitempty"`
	Build     string `json:"build"`
	GoVersion string `json:"go"`
	OS        string `json:"os"`
	Arch      string `json:"arch"`
	CPU       string `json:"cpu"`
	Kernel    string `json:"kernel"` // the path of the dense kernels, such as avx512
	Cores     int    `json:"cores"`  // that the process was allowed
	Host      string `json:"host"`
	// Libraries gives the version of each peer in the sweep, and any warning
	// that it ran below its best.
	Libraries map[string]string `json:"libraries,omitempty"`
	Started   time.Time         `json:"started"`
}

// Environment names the CPU and the build. Times may be set side by side as one
// run only if it is the same for all of them.
func (p *Provenance) Environment() string {
	return fmt.Sprintf("%s, %s kernels, build %s", p.CPU, p.Kernel, p.Build)
}
