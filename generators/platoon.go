package generators

import (
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

func checkPlatoon(s Spec) error {
	if vehicles := (s.States + 1) / 2; s.Inputs > vehicles {
		return fmt.Errorf("with n_x = %d has %d vehicles and at most one input for each, but n_u = %d", s.States, vehicles, s.Inputs)
	}
	return nil
}

// drawPlatoon samples a line of vehicles, each with the error e of its gap to
// the one ahead and the error v of its speed: de_i/dt = v_{i-1} - v_i. An
// automated vehicle has dv_i/dt = -v_i + u. The others follow the one ahead,
// with u = gapGain e_i + speedGain (v_{i-1} - v_i). The state is e_1, v_1, e_2,
// v_2, …, where e_1 is measured against a steady reference, and is left out if
// n_x is odd.
func drawPlatoon(s Spec, _ *rand.Rand) (a, b *mat.Dense, err error) {
	// With these gains a disturbance does not grow down the line.
	const gapGain, speedGain = 0.5, 0.8
	n, vehicles := s.States, (s.States+1)/2
	speedOf := func(vehicle int) int { return 2*vehicle + 1 - n%2 }
	a, b = mat.NewDense(n, n, nil), mat.NewDense(n, s.Inputs, nil)
	automated := make([]bool, vehicles)
	for j := range s.Inputs {
		vehicle := actuatorSite(j, s.Inputs, vehicles)
		automated[vehicle] = true
		b.Set(speedOf(vehicle), j, 1)
	}
	for i := range vehicles {
		speed, gap, ahead := speedOf(i), speedOf(i)-1, speedOf(i-1)
		a.Set(speed, speed, -1)
		if gap >= 0 {
			a.Set(gap, speed, -1)
		}
		if ahead >= 0 {
			a.Set(gap, ahead, 1)
		}
		if !automated[i] {
			a.Set(speed, gap, gapGain)
			a.Set(speed, ahead, speedGain)
			a.Set(speed, speed, -1-speedGain)
		}
	}
	a, b = zeroOrderHold(a, b, physicalPeriod)
	return a, b, nil
}
