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

func loaded(t testing.TB, name string, threads int, p *ocp.Problem) Peer {
	t.Helper()
	peer, err := New(name, threads, 1e-9)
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
