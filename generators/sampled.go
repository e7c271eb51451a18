package generators

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// drawSampled samples a random continuous plant, whose eigenvalues fill the
// unit disc, at a tenth of its time constant. So A is near I.
func drawSampled(s Spec, rng *rand.Rand) (a, b *mat.Dense, err error) {
	const period = 0.1
	n := s.States
	a, b = zeroOrderHold(normal(rng, n, n, unitScale(n)), normal(rng, n, s.Inputs, 1), period)
	return a, b, nil
}
