package generators

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// physicalPeriod is the sampling period of the physical plants, whose time
// constants are of order 1.
const physicalPeriod = 0.5

// negligible is far below the rounding error of the matrix exponential. The
// exponential of a banded matrix decays into subnormal numbers, which slow a
// processor down many times over and would distort every timing.
const negligible = 1e-30

// zeroOrderHold samples dx/dt = a x + b u with the input held over each period:
// [A B; 0 I] = exp(period [a b; 0 0]).
func zeroOrderHold(a, b *mat.Dense, period float64) (sampledA, sampledB *mat.Dense) {
	n, m := b.Dims()
	joint := mat.NewDense(n+m, n+m, nil)
	block(joint, 0, n, 0, n).Scale(period, a)
	block(joint, 0, n, n, n+m).Scale(period, b)
	var exp mat.Dense
	exp.Exp(joint)
	exp.Apply(func(_, _ int, v float64) float64 {
		if math.Abs(v) < negligible {
			return 0
		}
		return v
	}, &exp)
	return mat.DenseCopyOf(exp.Slice(0, n, 0, n)), mat.DenseCopyOf(exp.Slice(0, n, n, n+m))
}

func block(m *mat.Dense, top, bottom, left, right int) *mat.Dense {
	return m.Slice(top, bottom, left, right).(*mat.Dense)
}

// actuatorSite spreads the inputs evenly along a line of sites. The first is at
// the end of the line, from where every mode can be reached.
func actuatorSite(input, inputs, sites int) int { return input * sites / inputs }

// secondDifference writes tridiag(1, -2, 1) into the square matrix dst.
func secondDifference(dst *mat.Dense) {
	n, _ := dst.Dims()
	for i := range n {
		dst.Set(i, i, -2)
		if i > 0 {
			dst.Set(i, i-1, 1)
			dst.Set(i-1, i, 1)
		}
	}
}
