// Package measure times several ways to solve one problem against each other.
// It knows nothing of sweeps or of storage.
package measure

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/riccati-bench/riccati/runner/internal/timing"
	"github.com/riccati-bench/riccati/solvers"
)

// Subject is a solver that has been set up for a problem.
type Subject interface {
	// Call factors and solves. It is all that a sample times.
	Call() error
	// Profile returns the totals of all calls so far, if the subject keeps them.
	Profile() (profile solvers.Profile, ok bool)
	// Outcome describes the last call, and makes its solution available.
	Outcome() Outcome
	Close()
}

// Outcome is what a call did, beside its solution.
type Outcome struct {
	Ran                         string
	Iterations, RefinementSteps int
}

// Setup makes a Subject. It is all that a set-up sample times.
type Setup func() (Subject, error)

// Options says how much to measure.
type Options struct {
	Samples, SetupSamples int
	// Budget, unless zero, bounds a subject's samples, and again its set-ups.
	Budget time.Duration
}

// Result is the measurement of one subject. With an error, only Setup and
// WorkspaceBytes are meaningful.
type Result struct {
	Err error
	Outcome
	Setup          []time.Duration
	WorkspaceBytes int64
	// Each of Samples is the time of Batch calls.
	Samples []time.Duration
	Batch   int
	// For transform, recursion and recover: the median time of a batch, and the
	// flops of a call. Both are nil if the subject has no profile.
	PhaseTimes []time.Duration
	PhaseFlops []float64
}

// trial is the measurement of one subject, under way.
type trial struct {
	Result
	setup   Setup
	subject Subject
	wanted  int
	phases  [3][]time.Duration
}

// Interleaved measures the subjects in rounds, in an order that is shuffled for
// each round, so that drift and a neighbour's cache footprint hit them alike. A
// subject that fails or panics drops out. The only error is the context's.
func Interleaved(ctx context.Context, setups []Setup, o Options) ([]Result, error) {
	trials := make([]*trial, len(setups))
	for i, setup := range setups {
		trials[i] = &trial{setup: setup}
		defer trials[i].close()
	}
	order, shuffler := slices.Clone(trials), rand.New(rand.NewPCG(1, 1))
	round := func(step func(*trial) error) {
		shuffler.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		for _, t := range order {
			if t.Err == nil && ctx.Err() == nil {
				t.Err = Guard(func() error { return step(t) })
			}
		}
	}

	heap := liveHeap()
	round(func(t *trial) (err error) {
		defer func() {
			before := heap
			heap = liveHeap()
			t.WorkspaceBytes = max(heap-before, 0)
		}()
		t.subject, err = t.timeSetup()
		return err
	})
	for range o.SetupSamples - 1 {
		round(func(t *trial) error { return t.repeatSetup(o.Budget) })
	}

	runtime.GC()
	defer pauseGC()()
	round(func(t *trial) error { return t.warmUp(o) })
	for r := range o.Samples {
		round(func(t *trial) error {
			// A subject with fewer samples spreads them evenly over the rounds.
			if int64(len(t.Samples))*int64(o.Samples) > int64(r)*int64(t.wanted) {
				return nil
			}
			return t.sample()
		})
	}
	round((*trial).finish)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	results := make([]Result, len(trials))
	for i, t := range trials {
		results[i] = t.Result
	}
	return results, nil
}

// Guard turns a panic in f, or a bad memory access by its assembly, into an error.
func Guard(f func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return f()
}

// pauseGC waits for a running collection, and starts none until resume is called.
func pauseGC() (resume func()) {
	percent := debug.SetGCPercent(-1)
	return func() { debug.SetGCPercent(percent) }
}

func liveHeap() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func (t *trial) timeSetup() (Subject, error) {
	defer pauseGC()()
	start := time.Now()
	subject, err := t.setup()
	elapsed := time.Since(start)
	if err != nil {
		return nil, err
	}
	t.Setup = append(t.Setup, elapsed)
	return subject, nil
}

func (t *trial) repeatSetup(budget time.Duration) error {
	if budget > 0 && time.Duration(len(t.Setup)+1)*slices.Min(t.Setup) > budget {
		return nil
	}
	spare, err := t.timeSetup()
	if err != nil {
		return err
	}
	spare.Close()
	// Left to the collector's pace, spares would double the peak of memory, and the
	// next set-up would be timed on fresh pages, whose faults can outweigh its work.
	runtime.GC()
	return nil
}

// warmUp touches the workspace, then sizes the batch and the number of samples.
func (t *trial) warmUp(o Options) error {
	call, err := t.timeCalls(1)
	// The first call is cold, and may be shorter than a tick of the clock. One
	// that takes long is neither by much, and is too dear to repeat.
	for calls := 1; err == nil && call < 10*timing.ShortestSample; calls *= 2 {
		var elapsed time.Duration
		elapsed, err = t.timeCalls(calls)
		call = elapsed / time.Duration(calls)
		if elapsed >= timing.ShortestSample/2 {
			break
		}
	}
	t.Batch = timing.Batch(call)
	t.wanted = timing.Affordable(o.Samples, o.Budget, time.Duration(t.Batch)*call)
	return err
}

func (t *trial) timeCalls(calls int) (time.Duration, error) {
	start := time.Now()
	for range calls {
		if err := t.subject.Call(); err != nil {
			return 0, err
		}
	}
	return time.Since(start), nil
}

func (t *trial) sample() error {
	before, _ := t.subject.Profile()
	elapsed, err := t.timeCalls(t.Batch)
	if err != nil {
		return err
	}
	t.Samples = append(t.Samples, elapsed)
	after, ok := t.subject.Profile()
	if !ok {
		return nil
	}
	t.PhaseFlops = t.PhaseFlops[:0]
	for i, phase := range phasesOf(after) {
		start := phasesOf(before)[i]
		t.phases[i] = append(t.phases[i], phase.Time-start.Time)
		t.PhaseFlops = append(t.PhaseFlops, math.Round((phase.Flops-start.Flops)/float64(t.Batch)))
	}
	return nil
}

func phasesOf(p solvers.Profile) [3]solvers.Phase {
	return [3]solvers.Phase{p.Transform, p.Recursion, p.Recover}
}

func (t *trial) finish() error {
	t.Outcome = t.subject.Outcome()
	for _, times := range t.phases {
		if len(times) > 0 {
			slices.Sort(times)
			t.PhaseTimes = append(t.PhaseTimes, (times[(len(times)-1)/2]+times[len(times)/2])/2)
		}
	}
	return nil
}

func (t *trial) close() {
	if t.subject != nil {
		t.subject.Close()
	}
}
