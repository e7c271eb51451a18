package solvers

import (
	"fmt"

	"github.com/riccati-bench/riccati/internal/kernel"
)

// FactorError reports a Cholesky factorization that failed. If the weights are
// sound, the variant has lost too much accuracy on this plant.
type FactorError struct {
	Stage int
	// Matrix is "R + B'PB", or "P" for the cost-to-go that sqrt factors.
	Matrix string
	// NotFinite is set if the matrix holds NaN or has overflowed. Otherwise it
	// is not positive definite.
	NotFinite bool
}

const (
	inputHessian = "R + B'PB"
	costToGo     = "P"
)

func (e *FactorError) Error() string {
	switch {
	case e.NotFinite:
		return fmt.Sprintf("%s at stage %d is not finite: the recursion has overflowed, or a weight is not a number", e.Matrix, e.Stage)
	case e.Matrix == costToGo:
		return fmt.Sprintf("the cost-to-go P at stage %d is not positive semidefinite, which sqrt needs and the other variants do not", e.Stage)
	}
	return fmt.Sprintf("%s at stage %d is not positive definite", e.Matrix, e.Stage)
}

func factorError(name string, stage int, remains kernel.Matrix) error {
	return &FactorError{Stage: stage, Matrix: name, NotFinite: !remains.Finite()}
}
