package lti_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/solvers/lti"
)

// A double integrator, pushed by a decaying disturbance that no input reaches.
func Example() {
	a := mat.NewDense(3, 3, []float64{
		1, 1, 0,
		0, 1, 1,
		0, 0, 0.5,
	})
	b := mat.NewDense(3, 1, []float64{0, 1, 0})
	kalman, err := lti.Decompose(a, b, 0)
	if err != nil {
		log.Fatal(err)
	}
	form, err := kalman.Brunovsky(lti.Staircase)
	if err != nil {
		log.Fatal(err)
	}
	var gain mat.Dense // form.F acts on the controllable states of the Kalman form
	gain.Mul(form.F, kalman.T.Slice(0, kalman.Order, 0, 3))
	fmt.Printf("order %d, indices %v, cond(T) %.1f\n", kalman.Order, kalman.Indices, form.Condition())
	fmt.Printf("deadbeat gain %.0f\n", gain.RawRowView(0)[:2])
	// Output:
	// order 2, indices [2], cond(T) 2.4
	// deadbeat gain [-1 -2]
}
