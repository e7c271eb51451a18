package generators

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// drawSymmetric draws A = W + W' for a normal W, scaled to the spectral radius,
// and a normal B. Real eigenvalues make the chains harder to tell apart.
func drawSymmetric(s Spec, rng *rand.Rand) (a, b *mat.Dense, err error) {
	n := s.States
	w := normal(rng, n, n, 1)
	a = mat.NewDense(n, n, nil)
	a.Add(w, w.T())
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, a.RawMatrix().Data), false) {
		return nil, nil, errEigenvalues
	}
	rising := eigen.Values(nil)
	a.Scale(s.Radius/max(math.Abs(rising[0]), math.Abs(rising[n-1])), a)
	return a, normal(rng, n, s.Inputs, 1), nil
}
