package ipm_test

import (
	"testing"

	"github.com/riccati-bench/riccati/generators"
	"github.com/riccati-bench/riccati/ocp"
	"github.com/riccati-bench/riccati/solvers/ipm"
)

// BenchmarkInputBounds times a cold solve, check included, on one thread.
func BenchmarkInputBounds(b *testing.B) {
	p, err := generators.Generate(generators.Spec{Plant: "mass-spring", Cost: "constant", Constraints: "input",
		States: 200, Inputs: 10, Horizon: 50, Seed: 1})
	if err != nil {
		b.Fatal(err)
	}
	for _, name := range []string{"sqrt", "input-normal"} {
		b.Run("solver="+name, func(b *testing.B) {
			m, sol := prepared(b, name, ipm.Options{}, p), ocp.NewSolution(p)
			var result ipm.Result
			for b.Loop() {
				if result, err = m.Solve(b.Context(), p, sol); err != nil {
					b.Fatal(err)
				}
			}
			active := 0
			for _, multiplier := range sol.UDual.RawMatrix().Data {
				if multiplier != 0 {
					active++
				}
			}
			b.ReportMetric(float64(result.Iterations), "iterations")
			b.ReportMetric(float64(active), "active-bounds")
		})
	}
}
