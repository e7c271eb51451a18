package generators

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// drawUncontrollable draws the Kalman form (5) with normal blocks, in a random
// orthogonal basis. A_co has the spectral radius and A_uc half of it, so that
// rounding does not grow along the staircase and blur the prescribed order.
func drawUncontrollable(s Spec, rng *rand.Rand) (a, b *mat.Dense, err error) {
	n := s.States
	order := n - max(1, int(math.Round(s.Uncontrollable*float64(n))))
	a, b = normal(rng, n, n, s.Radius*unitScale(n)), normal(rng, n, s.Inputs, 1)
	block(b, order, n, 0, s.Inputs).Zero()
	if order == 0 {
		return a, b, scaleToRadius(a, s.Radius)
	}
	block(a, order, n, 0, order).Zero()
	if err := scaleToRadius(block(a, 0, order, 0, order), s.Radius); err != nil {
		return nil, nil, err
	}
	if err := scaleToRadius(block(a, order, n, order, n), s.Radius/2); err != nil {
		return nil, nil, err
	}
	hideStructure(a, b, rng)
	return a, b, nil
}
