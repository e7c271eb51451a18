package generators

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// drawGaussian draws A and B with independent normal entries, and scales A to
// the spectral radius. Such a pair is controllable with probability 1.
func drawGaussian(s Spec, rng *rand.Rand) (a, b *mat.Dense, err error) {
	a, b = normal(rng, s.States, s.States, 1), normal(rng, s.States, s.Inputs, 1)
	return a, b, scaleToRadius(a, s.Radius)
}
