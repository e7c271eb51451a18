package solvers

import (
	"github.com/riccati-bench/riccati/internal/kernel"
	"github.com/riccati-bench/riccati/ocp"
)

// classical is the general row of Table I, with n = n_x and m = n_u:
// 4n³ + 6n²m + 3nm² + m³/3 flops a stage.
type classical struct {
	*riccati
	pa, pb kernel.Matrix
}

func prepareClassical(p *ocp.Problem, w *workers, _ Options) (algorithm, error) {
	nx, nu := p.Dims()
	r := newRiccati(p, w)
	r.update = &classical{r, kernel.NewMatrix(nx, nx), kernel.NewMatrix(nx, nu)}
	return r, nil
}

func (c *classical) terminal(p *ocp.Problem) error {
	c.setTerminalWeight(p)
	kernel.Mirror(c.costToGo(p.N))
	return nil
}

func (c *classical) stage(p *ocp.Problem, k int) error {
	blas, next, P, gain := &c.blas, c.costToGo(k+1), c.costToGo(k), c.gain(k)
	c.setWeights(p, k)
	blas.Gemm(kernel.NoTrans, 1, next, c.b, kernel.None, c.pb)       // 2n²m
	blas.Gemm(kernel.Trans, 1, c.pb, c.ba, gain.Matrix, gain.Matrix) // 2n²m + 2nm²
	blas.Gemm(kernel.NoTrans, 1, next, c.a, kernel.None, c.pa)       // 2n³
	blas.Gemm(kernel.Trans, 1, c.a, c.pa, P, P)                      // 2n³
	if err := gain.factor(blas, k); err != nil {                     // nm² + m³/3
		return err
	}
	blas.Gemm(kernel.Trans, -1, gain.z(), gain.z(), P, P) // 2n²m
	// No feedback acts on the unsymmetric part of P's rounding errors, so on an
	// unstable plant it would grow without bound.
	kernel.Mirror(P)
	return nil
}

func (c *classical) addProduct(P kernel.Matrix, x, y []float64) {
	c.blas.Gemv(kernel.NoTrans, 1, P, x, y)
}
