package solvers

import (
	"math"

	"github.com/riccati-bench/riccati/internal/kernel"
	"github.com/riccati-bench/riccati/ocp"
)

// squareRoot is the third row of Table I, with P = U'U and U upper triangular:
// 7n³/3 + 4n²m + 2nm² + m³/3 flops a stage.
//
// A singular P has no Cholesky factor that rounding spares. Where one fails, the
// stage is done again with P's diagonal raised by a few rounding errors, as are
// the stages after it.
type squareRoot struct {
	*riccati
	uba  kernel.Matrix // U [B A]
	lift float64       // relative to each diagonal entry
}

const (
	firstLift = 0x1p-50
	// Beyond lastLift, P is indefinite and not merely singular.
	lastLift = 1e-9
	// leastPivot stands in for a zero on the diagonal.
	leastPivot = 1e-280
)

func prepareSqrt(p *ocp.Problem, w *workers, _ Options) (algorithm, error) {
	nx, nu := p.Dims()
	r := newRiccati(p, w)
	r.update = &squareRoot{riccati: r, uba: kernel.NewMatrix(nx, nu+nx)}
	return r, nil
}

func (s *squareRoot) terminal(p *ocp.Problem) error {
	s.lift = 0
	for P := s.costToGo(p.N); ; {
		s.setTerminalWeight(p)
		s.liftDiagonal(p.N)
		if s.blas.Potrf(P) == P.Rows {
			s.dropStandIns(p.N)
			return nil
		}
		if !s.liftMore() {
			return factorError(costToGo, p.N, P)
		}
	}
}

func (s *squareRoot) stage(p *ocp.Problem, k int) error {
	blas, h := &s.blas, s.stages[k]
	blas.Trmm(kernel.NoTrans, s.costToGo(k+1), s.ba, kernel.None, s.uba) // n²(n + m)
	for {
		s.setWeights(p, k)
		blas.Syrk(1, s.uba, h, h) // n(n + m)²
		s.liftDiagonal(k)
		switch pivots := blas.Potrf(h); { // (n + m)³/3
		case pivots == h.Rows:
			s.dropStandIns(k)
			return nil
		case pivots < s.nu:
			return factorError(inputHessian, k, h)
		case !s.liftMore():
			return factorError(costToGo, k, h)
		}
	}
}

func (s *squareRoot) liftDiagonal(k int) {
	for h, i := &s.stages[k], s.nu; s.lift > 0 && i < h.Rows; i++ {
		h.Set(i, i, h.At(i, i)+s.lift*math.Abs(h.At(i, i))+leastPivot)
	}
}

// dropStandIns restores the exact zeros, lest they make a singular R + B'PB look definite.
func (s *squareRoot) dropStandIns(k int) {
	for h, i := &s.stages[k], s.nu; s.lift > 0 && i < h.Rows; i++ {
		if u := h.At(i, i); u*u < 2*leastPivot {
			h.Set(i, i, 0)
		}
	}
}

func (s *squareRoot) liftMore() bool {
	s.lift = max(8*s.lift, firstLift)
	return s.lift <= lastLift
}

func (s *squareRoot) addProduct(U kernel.Matrix, x, y []float64) { s.blas.GramMv(U, x, y) }
