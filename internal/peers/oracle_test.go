//go:build cgo && (openblas || hpipm)

package peers

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/ocp"
)

func randomDense(r *rand.Rand, rows, cols int, scale float64) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	m.Apply(func(int, int, float64) float64 { return scale * r.NormFloat64() }, m)
	return m
}

func randomVector(r *rand.Rand, n int) *mat.VecDense {
	return mat.NewVecDense(n, randomDense(r, 1, n, 1).RawRowView(0))
}

func randomWeight(r *rand.Rand, n int, diagonal bool) mat.Symmetric {
	var w mat.SymDense
	w.SymOuterK(1/float64(n), randomDense(r, n, n, 1))
	for i := range n {
		w.SetSym(i, i, w.At(i, i)+1)
	}
	if diagonal {
		d := mat.NewDiagDense(n, nil)
		d.DiagFrom(&w)
		return d
	}
	return &w
}

// randomProblem draws each optional part as absent, constant or stage-varying.
func randomProblem(r *rand.Rand, nx, nu, horizon int) *ocp.Problem {
	count := func(stages int) int { return []int{0, 1, stages}[r.IntN(3)] }
	series := func(stages, size int) *mat.Dense {
		if rows := count(stages); rows > 0 {
			return randomDense(r, rows, size, 1)
		}
		return nil
	}
	p := &ocp.Problem{
		A: randomDense(r, nx, nx, 0.8/math.Sqrt(float64(nx))), B: randomDense(r, nx, nu, 1), N: horizon, X0: randomVector(r, nx),
		LinearX: series(horizon, nx), LinearU: series(horizon, nu), Offset: series(horizon, nx),
		XRef: series(horizon+1, nx), URef: series(horizon, nu),
	}
	for range max(1, count(horizon)) {
		p.Q = append(p.Q, randomWeight(r, nx, r.IntN(3) == 0))
	}
	for range max(1, count(horizon)) {
		p.R = append(p.R, randomWeight(r, nu, r.IntN(3) == 0))
	}
	for range count(horizon) {
		p.S = append(p.S, randomDense(r, nu, nx, 0.2/math.Sqrt(float64(nx+nu))))
	}
	if r.IntN(2) == 0 {
		p.QN, p.LinearXN = randomWeight(r, nx, false), randomVector(r, nx)
	}
	return p
}

// entry reads a series or a multiplier, either of which may be nil.
func entry(series *mat.Dense, k, i int) float64 {
	if series == nil {
		return 0
	}
	return series.At(min(k, series.RawMatrix().Rows-1), i)
}

// optimalityError is the largest violation of the KKT conditions that
// ocp.Solution states, written entry by entry. The problems are convex, so a
// point that meets them is the optimum.
func optimalityError(p *ocp.Problem, s *ocp.Solution) float64 {
	nx, nu := p.Dims()
	worst := 0.0
	note := func(v float64) { worst = max(worst, math.Abs(v)) }
	sum := func(n int, term func(j int) float64) (total float64) {
		for j := range n {
			total += term(j)
		}
		return total
	}
	bounded := func(value, dual float64, lower, upper *mat.VecDense, i int) {
		for sign, bound := range map[float64]*mat.VecDense{-1: lower, 1: upper} {
			slack := math.Inf(1)
			if bound != nil && ocp.IsBound(bound.AtVec(i)) {
				slack = sign * (bound.AtVec(i) - value)
			}
			note(min(slack, 0))
			note(max(sign*dual, 0) * min(slack, 1))
		}
	}
	for k := range p.N + 1 {
		dx := func(j int) float64 { return s.X.At(k, j) - entry(p.XRef, k, j) }
		du := func(j int) float64 { return s.U.At(k, j) - entry(p.URef, k, j) }
		cross := p.CrossWeight(k)
		for i := range nx {
			g := sum(nx, func(j int) float64 { return p.StateWeight(k).At(i, j) * dx(j) }) + entry(s.XDual, k, i)
			if k < p.N {
				g += entry(p.LinearX, k, i) + sum(nu, func(j int) float64 { return entry(cross, j, i) * du(j) }) +
					sum(nx, func(j int) float64 { return p.A.At(j, i) * s.Lambda.At(k+1, j) }) +
					sum(p.NumRows(), func(j int) float64 { return entry(p.C, j, i) * s.RowDual.At(k, j) })
				note(mat.Dot(p.A.RowView(i), s.X.RowView(k)) + mat.Dot(p.B.RowView(i), s.U.RowView(k)) + entry(p.Offset, k, i) - s.X.At(k+1, i))
			} else if p.LinearXN != nil {
				g += p.LinearXN.AtVec(i)
			}
			note(g - s.Lambda.At(k, i))
			if k == 0 {
				note(s.X.At(0, i) - p.X0.AtVec(i))
				note(entry(s.XDual, 0, i))
			} else {
				bounded(s.X.At(k, i), entry(s.XDual, k, i), p.XMin, p.XMax, i)
			}
		}
		if k == p.N {
			break
		}
		for i := range nu {
			note(sum(nu, func(j int) float64 { return p.InputWeight(k).At(i, j) * du(j) }) + entry(p.LinearU, k, i) + entry(s.UDual, k, i) +
				sum(nx, func(j int) float64 { return entry(cross, i, j)*dx(j) + p.B.At(j, i)*s.Lambda.At(k+1, j) }) +
				sum(p.NumRows(), func(j int) float64 { return entry(p.D, j, i) * s.RowDual.At(k, j) }))
			bounded(s.U.At(k, i), entry(s.UDual, k, i), p.UMin, p.UMax, i)
		}
		for i := range p.NumRows() {
			row := sum(nx, func(j int) float64 { return entry(p.C, i, j) * s.X.At(k, j) }) +
				sum(nu, func(j int) float64 { return entry(p.D, i, j) * s.U.At(k, j) })
			bounded(row, s.RowDual.At(k, i), nil, p.Limit, i)
		}
	}
	return worst
}

func loaded(t testing.TB, name string, threads int, p *ocp.Problem) Peer {
	t.Helper()
	peer, err := New(name, threads)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(peer.Close)
	if err := peer.Load(p); err != nil {
		t.Fatal(err)
	}
	return peer
}

// solveTwice returns the second answer, as the benchmark does, and requires that
// the first left nothing behind that shortens the second.
func solveTwice(t *testing.T, peer Peer, p *ocp.Problem) (*ocp.Solution, int) {
	t.Helper()
	var iterations [2]int
	for i := range iterations {
		var err error
		if iterations[i], err = peer.Solve(); err != nil {
			t.Fatal(err)
		}
	}
	if iterations[0] != iterations[1] {
		t.Errorf("iterations %v, want the same from each cold start", iterations)
	}
	sol := ocp.NewSolution(p)
	peer.Extract(sol)
	return sol, iterations[1]
}
