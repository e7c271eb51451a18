package ocp

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// symmetryTolerance admits weights that were computed in single precision or
// printed to seven digits.
const symmetryTolerance = 1e-6

// NewWeight copies m into a *mat.DiagDense if it is diagonal, and otherwise
// into a *mat.SymDense that holds (m + m')/2. It refuses a matrix that is not
// finite, or not symmetric up to rounding. The error is an *InputError that
// carries the given name and stage.
func NewWeight(m mat.Matrix, name string, stage int) (mat.Symmetric, error) {
	n, cols := m.Dims()
	if n != cols || n == 0 {
		return nil, &InputError{name, stage, fmt.Sprintf("is %d×%d, want a square matrix", n, cols)}
	}
	largest, diagonal := 0.0, true
	for i := range n {
		for j := range n {
			v := m.At(i, j)
			if !isFinite(v) {
				return nil, notFinite(name, stage, v, i, j)
			}
			largest = max(largest, math.Abs(v))
			diagonal = diagonal && (i == j || v == 0)
		}
	}
	if diagonal {
		d := mat.NewDiagDense(n, nil)
		d.DiagFrom(m)
		return d, nil
	}
	sym := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			upper, lower := m.At(i, j), m.At(j, i)
			// The first term does not depend on units. The second admits noise
			// in a row that should be zero.
			scale := max(math.Sqrt(math.Abs(m.At(i, i)))*math.Sqrt(math.Abs(m.At(j, j))), math.Abs(upper))
			if math.Abs(upper-lower) > symmetryTolerance*scale+1e-15*largest {
				return nil, &InputError{name, stage, fmt.Sprintf(
					"is not symmetric: entry [%d][%d] is %g, but [%d][%d] is %g", i, j, upper, j, i, lower)}
			}
			sym.SetSym(i, j, upper+(lower-upper)/2)
		}
	}
	return sym, nil
}
