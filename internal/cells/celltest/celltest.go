// Package celltest invents measurements, so that tests of reports and verdicts
// need time nothing.
package celltest

import (
	"math"
	"testing"

	"github.com/riccati-bench/riccati/runner"
)

// Invent returns an accurate cell for each cell of the experiment. Its samples
// lie within 1% of the time that seconds gives it.
func Invent(t testing.TB, e runner.Experiment, seconds func(runner.Key) float64) []runner.Cell {
	t.Helper()
	plan, err := runner.NewPlan(e)
	if err != nil {
		t.Fatal(err)
	}
	machine := &runner.Provenance{CPU: "test CPU", Kernel: "portable", Build: "test", Cores: 64}
	var all []runner.Cell
	for _, key := range plan.Cells() {
		c := runner.Cell{Key: key, Status: runner.OK, Ran: key.Solver, Residual: 1e-14, InputError: 1e-14, Condition: math.NaN(), Provenance: machine}
		SetTime(&c, seconds(key))
		all = append(all, c)
	}
	return all
}

// SetTime gives c new samples, all of them spent in the recursion.
func SetTime(c *runner.Cell, seconds float64) {
	c.Samples = nil
	for i := -3; i <= 3; i++ {
		c.Samples = append(c.Samples, seconds*(1+float64(i)/300))
	}
	c.Median = runner.Estimate{Value: seconds, Low: c.Samples[0], High: c.Samples[6]}
	c.Mean = c.Median
	c.Transform.Seconds, c.Recursion.Seconds = 0, seconds
}
