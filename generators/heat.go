package generators

import (
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

func checkHeat(s Spec) error {
	if s.Inputs > s.States {
		return fmt.Errorf("has at most one heater in each of its n_x = %d cells, but n_u = %d", s.States, s.Inputs)
	}
	return nil
}

// drawHeat samples a rod of unit cells whose ends are held at zero:
// dθ_i/dt = θ_{i-1} - 2 θ_i + θ_{i+1} + heating.
func drawHeat(s Spec, _ *rand.Rand) (a, b *mat.Dense, err error) {
	n := s.States
	a, b = mat.NewDense(n, n, nil), mat.NewDense(n, s.Inputs, nil)
	secondDifference(a)
	for j := range s.Inputs {
		b.Set(actuatorSite(j, s.Inputs, n), j, 1)
	}
	a, b = zeroOrderHold(a, b, physicalPeriod)
	return a, b, nil
}
