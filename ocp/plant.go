package ocp

import (
	"cmp"

	"gonum.org/v1/gonum/mat"
)

// ValidatePlant is Validate for the dynamics alone: it returns an *InputError
// unless a is square, b has as many rows, and all entries are finite.
func ValidatePlant(a, b *mat.Dense) error {
	switch {
	case a == nil || a.IsEmpty():
		return missing("A")
	case b == nil || b.IsEmpty():
		return missing("B")
	}
	nx, _ := a.Dims()
	_, nu := b.Dims()
	return cmp.Or(
		matrixShape("A", NoStage, a, nx, nx),
		matrixShape("B", NoStage, b, nx, nu),
		finiteMatrix("A", NoStage, a),
		finiteMatrix("B", NoStage, b),
	)
}
