//go:build cgo && hpipm

package peers

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/ocp"
)

// constrain adds inequalities that the trajectory of zero inputs just meets, so
// that the problem is feasible and some of them are active.
func constrain(r *rand.Rand, p *ocp.Problem, kind int) {
	nx, nu := p.Dims()
	x := mat.NewDense(p.N+1, nx, nil)
	x.SetRow(0, p.X0.RawVector().Data)
	for k := range p.N {
		next := x.RawRowView(k + 1)
		copy(next, rowAt(p.Offset, k))
		floats.Add(next, times(p.A, x.RowView(k)))
	}
	beyond := func(values mat.Matrix, sign float64) *mat.VecDense {
		stages, size := values.Dims()
		bound := mat.NewVecDense(size, nil)
		for i := range size {
			far := math.Inf(-1)
			for k := range stages {
				far = max(far, sign*values.At(k, i))
			}
			bound.SetVec(i, sign*[]float64{far + 0.05, far + 0.2, far + 0.1, 1e20, math.Inf(1)}[r.IntN(5)])
		}
		return bound
	}
	if u := mat.NewDense(1, nu, nil); kind&1 != 0 {
		p.UMin, p.UMax = beyond(u, -1), beyond(u, 1)
	}
	if kind&2 != 0 {
		p.XMin, p.XMax = beyond(x, -1), beyond(x, 1)
	}
	const rows = 3
	values := mat.NewDense(p.N+1, rows, nil)
	if kind&4 != 0 {
		p.C = randomDense(r, rows, nx, 1)
		values.Mul(x, p.C.T())
	}
	if kind&8 != 0 {
		p.D = randomDense(r, rows, nu, 1)
	}
	if p.NumRows() > 0 {
		p.Limit = beyond(values, 1)
	}
}

func TestHPIPMMeetsTheKKTConditionsWithInequalities(t *testing.T) {
	var active [3]float64
	for seed := range 160 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(4, uint64(seed)))
			p := randomProblem(r, 1+r.IntN(9), 1+r.IntN(4), 1+r.IntN(8))
			constrain(r, p, seed%16)
			sol, iterations := solveTwice(t, loaded(t, "hpipm", 1, p), p)
			// HPIPM bounds slack × multiplier, so at a barely active row each may
			// be as large as the square root of its tolerance.
			if e := ocp.Residual(p, sol); e > 1e-5 || (iterations > 0) != p.Constrained() {
				t.Errorf("residual %g after %d iterations", e, iterations)
			}
			for i, dual := range []*mat.Dense{sol.UDual, sol.XDual, sol.RowDual} {
				if dual != nil {
					active[i] = max(active[i], mat.Max(dual))
				}
			}
		})
	}
	if min(active[0], active[1], active[2]) < 1 {
		t.Errorf("largest multipliers %v: some kind of inequality was never active", active)
	}
}

func TestHPIPMFailsOnAnInfeasibleProblem(t *testing.T) {
	p := randomProblem(rand.New(rand.NewPCG(5, 0)), 2, 1, 3)
	p.D, p.Limit = mat.NewDense(2, 1, []float64{1, -1}), mat.NewVecDense(2, []float64{-1, -1})
	if _, err := loaded(t, "hpipm", 1, p).Solve(); err == nil {
		t.Error("no error for u ≤ -1 with u ≥ 1")
	}
}

func TestASlowBLASFEOTargetDrawsAWarning(t *testing.T) {
	if w := blasfeoWarning("X64_INTEL_HASWELL", true, true); !strings.Contains(w, "X64_INTEL_SKYLAKE_X") {
		t.Errorf("warning %q, want the better target", w)
	}
	if w := blasfeoWarning("X64_INTEL_HASWELL", false, true); w != "" {
		t.Errorf("warning %q for the best target", w)
	}
}
