package generators

import (
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

func checkMassSpring(s Spec) error {
	if s.States%2 != 0 {
		return fmt.Errorf("has a position and a velocity for each mass, so n_x = %d must be even", s.States)
	}
	if s.Inputs > s.States/2 {
		return fmt.Errorf("has at most one force on each of its n_x/2 = %d masses, but n_u = %d", s.States/2, s.Inputs)
	}
	return nil
}

// drawMassSpring samples an undamped chain of unit masses and springs between
// two walls: d²p_i/dt² = p_{i-1} - 2 p_i + p_{i+1} + force. The state is all
// positions, then all velocities.
func drawMassSpring(s Spec, _ *rand.Rand) (a, b *mat.Dense, err error) {
	n, masses := s.States, s.States/2
	a, b = mat.NewDense(n, n, nil), mat.NewDense(n, s.Inputs, nil)
	for i := range masses {
		a.Set(i, masses+i, 1)
	}
	secondDifference(block(a, masses, n, 0, masses))
	for j := range s.Inputs {
		b.Set(masses+actuatorSite(j, s.Inputs, masses), j, 1)
	}
	a, b = zeroOrderHold(a, b, physicalPeriod)
	return a, b, nil
}
