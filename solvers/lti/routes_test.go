package lti_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/generators"
	"github.com/riccati-bench/riccati/ocp"
	"github.com/riccati-bench/riccati/solvers"
	"github.com/riccati-bench/riccati/solvers/lti"
)

// optimalInputs returns nil if the solver breaks down.
func optimalInputs(b *testing.B, p *ocp.Problem, name string, route lti.Route) *mat.Dense {
	s, err := solvers.New(name, solvers.Options{Route: route})
	if err != nil {
		b.Fatal(err)
	}
	solution := ocp.NewSolution(p)
	if s.Prepare(p) != nil || s.Factor(p) != nil || s.Solve(p, solution) != nil {
		return nil
	}
	return solution.U
}

// BenchmarkAccuracy reports, for each route, the mean number of digits of u in
// which brunovsky agrees with classical. A breakdown counts as none.
func BenchmarkAccuracy(b *testing.B) {
	const seeds = 3
	sizes := [][2]int{{6, 1}, {8, 1}, {10, 1}, {14, 3}, {20, 3}, {26, 3}, {30, 10}, {50, 10}, {70, 10}, {100, 10}}
	for _, family := range generators.Plants() {
		b.Run(family, func(b *testing.B) {
			digits := map[lti.Route]float64{}
			for i := range seeds * len(sizes) {
				size := sizes[i/seeds]
				p, err := generators.Generate(generators.Spec{Plant: family, States: size[0], Inputs: size[1], Horizon: 50, Seed: uint64(i % seeds)})
				if err != nil {
					b.Fatal(err)
				}
				want := optimalInputs(b, p, "classical", "")
				for _, route := range lti.Routes() {
					if u := optimalInputs(b, p, "brunovsky", route); u != nil {
						u.Sub(u, want)
						if agreement := math.Log10(want.Norm(2) / u.Norm(2)); agreement > 0 {
							digits[route] += agreement
						}
					}
				}
			}
			b.ReportMetric(0, "ns/op")
			for _, route := range lti.Routes() {
				b.ReportMetric(digits[route]/float64(seeds*len(sizes)), string(route)+"-digits")
			}
		})
	}
}
