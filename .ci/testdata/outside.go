// Command outside uses the solvers from another module, as a user's program does.
package main

import (
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/ocp"
	"github.com/riccati-bench/riccati/solvers"
)

func main() {
	// ½u² + ½(3 + u)² is least at u = -1.5.
	one := mat.NewDense(1, 1, []float64{1})
	weight := []mat.Symmetric{mat.NewDiagDense(1, []float64{1})}
	p := &ocp.Problem{A: one, B: one, N: 1, X0: mat.NewVecDense(1, []float64{3}), Q: weight, R: weight}
	for _, name := range solvers.Names() {
		s, err := solvers.New(name, solvers.Options{})
		check(err)
		sol := ocp.NewSolution(p)
		check(s.Prepare(p))
		check(s.Factor(p))
		check(s.Solve(p, sol))
		log.Println(name, "gives u =", sol.U.At(0, 0))
		if !(math.Abs(sol.U.At(0, 0)+1.5) < 1e-12) {
			log.Fatal("want -1.5")
		}
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
