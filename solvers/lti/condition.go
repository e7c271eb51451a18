package lti

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/riccati-bench/riccati/internal/kernel"
)

// Condition estimates the 2-norm condition number of T with its rows scaled to
// unit length, from below and in O(n_x²) time. The lengths of the rows are left
// out because rounding errors do not depend on them. The weights are transformed
// by a congruence, so a solve in these coordinates can lose up to twice as many
// digits as the result has. It is 1 if no state is controllable, and may be +Inf.
func (b *Brunovsky) Condition() float64 {
	if b.T == nil {
		return 1
	}
	t, inverse := kernel.FromDense(b.T).Clone(), kernel.FromDense(b.TInv).Clone()
	lengths := rowNorms(t)
	condition := spectralNorm(scaleRows(t, reciprocals(lengths))) * spectralNorm(scaleColumns(inverse, lengths))
	if math.IsNaN(condition) {
		return math.Inf(1)
	}
	return max(1, condition)
}

// spectralNorm is a few steps of the power method. It starts from the longest
// row, so it is never low by more than the square root of the number of rows.
func spectralNorm(m kernel.Matrix) float64 {
	const steps = 8
	var blas kernel.BLAS
	x, y := make([]float64, m.Cols), make([]float64, m.Rows)
	copy(x, m.Row(floats.MaxIdx(rowNorms(m))))
	for range steps {
		floats.Scale(1/norm(x), x)
		clear(y)
		blas.Gemv(kernel.NoTrans, 1, m, x, y)
		floats.Scale(1/norm(y), y)
		clear(x)
		blas.Gemv(kernel.Trans, 1, m, y, x)
	}
	return norm(x)
}
