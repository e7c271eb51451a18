package solvers

import (
	"github.com/riccati-bench/riccati/internal/kernel"
	"github.com/riccati-bench/riccati/ocp"
)

// symmetric is the second row of Table I, with P = Π + Π' and Π upper
// triangular: 3n³ + 5n²m + 3nm² + m³/3 flops a stage.
type symmetric struct {
	*riccati
	piA, pb kernel.Matrix
}

func prepareSymmetric(p *ocp.Problem, w *workers, _ Options) (algorithm, error) {
	nx, nu := p.Dims()
	r := newRiccati(p, w)
	r.update = &symmetric{r, kernel.NewMatrix(nx, nx), kernel.NewMatrix(nx, nu)}
	return r, nil
}

func (s *symmetric) terminal(p *ocp.Problem) error {
	s.setTerminalWeight(p)
	scaleDiagonal(s.costToGo(p.N), 0.5)
	return nil
}

func (s *symmetric) stage(p *ocp.Problem, k int) error {
	blas, pi, P, gain := &s.blas, s.costToGo(k+1), s.costToGo(k), s.gain(k)
	s.setWeights(p, k)
	blas.Trmm(kernel.NoTrans, pi, s.b, kernel.None, s.pb)            // n²m
	blas.Trmm(kernel.Trans, pi, s.b, s.pb, s.pb)                     // n²m
	blas.Gemm(kernel.Trans, 1, s.pb, s.ba, gain.Matrix, gain.Matrix) // 2n²m + 2nm²
	blas.Trmm(kernel.NoTrans, pi, s.a, kernel.None, s.piA)           // n³
	blas.Syr2k(1, s.a, s.piA, P, P)                                  // 2n³
	if err := gain.factor(blas, k); err != nil {                     // nm² + m³/3
		return err
	}
	blas.Syrk(-1, gain.z(), P, P) // n²m
	scaleDiagonal(P, 0.5)
	return nil
}

func (s *symmetric) addProduct(pi kernel.Matrix, x, y []float64) { s.blas.SumMv(pi, x, y) }
