//go:build cgo && (openblas || hpipm)

package peers

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/ocp"
)

var errNotLoaded = errors.New("no problem is loaded")

func validate(p *ocp.Problem) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if p.Penalty != nil {
		return &ocp.InputError{Name: "Penalty", Stage: ocp.NoStage, Reason: "is not supported by the peers"}
	}
	return nil
}

// stageCost is ½ z'Hz + g'z with z = (u, x), the form that both libraries take.
// The terminal stage has no u.
type stageCost struct {
	nu       int
	hessian  *mat.Dense
	gradient *mat.VecDense
}

// costAt returns the cost of stage k ≤ N, with the references folded into the gradient.
func costAt(p *ocp.Problem, k int) stageCost {
	nx, nu := p.Dims()
	if k == p.N {
		nu = 0
	}
	n := nu + nx
	h := mat.NewDense(n, n, nil)
	g, reference := make([]float64, n), make([]float64, n)
	block(h, nu, nu, nx, nx).Copy(p.StateWeight(k))
	copy(reference[nu:], rowAt(p.XRef, k))
	if k < p.N {
		block(h, 0, 0, nu, nu).Copy(p.InputWeight(k))
		if s := p.CrossWeight(k); s != nil {
			block(h, 0, nu, nu, nx).Copy(s)
			block(h, nu, 0, nx, nu).Copy(s.T())
		}
		copy(g, rowAt(p.LinearU, k))
		copy(g[nu:], rowAt(p.LinearX, k))
		copy(reference, rowAt(p.URef, k))
	} else if p.LinearXN != nil {
		mat.Col(g, 0, p.LinearXN)
	}
	var pull mat.VecDense
	pull.MulVec(h, mat.NewVecDense(n, reference))
	gradient := mat.NewVecDense(n, g)
	gradient.SubVec(gradient, &pull)
	return stageCost{nu, h, gradient}
}

func block(m *mat.Dense, row, col, rows, cols int) *mat.Dense {
	return m.Slice(row, row+rows, col, col+cols).(*mat.Dense)
}

// rowAt returns stage k of a series, or nil if there is no series.
func rowAt(series *mat.Dense, k int) []float64 {
	if series == nil {
		return nil
	}
	return series.RawRowView(min(k, series.RawMatrix().Rows-1))
}

// checkFinite guards against an overflow, which neither library reports.
func checkFinite(peer string, values []float64) error {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("%s: the solution is not finite", peer)
		}
	}
	return nil
}

func clearDuals(dst *ocp.Solution) {
	for _, dual := range []*mat.Dense{dst.RowDual, dst.UDual, dst.XDual} {
		if dual != nil {
			dual.Zero()
		}
	}
}
