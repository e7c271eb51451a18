package ocp

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Cost returns the objective of p along the trajectory of sol, reference and
// penalty terms included. It is NaN if the shapes of p and sol do not agree.
func Cost(p *Problem, sol *Solution) float64 { return NewChecker(p).Cost(p, sol) }

// Cost is the function Cost, without allocation.
func (c *Checker) Cost(p *Problem, sol *Solution) float64 {
	if !c.fits(p, sol) {
		return math.NaN()
	}
	cost := 0.0
	for k := 0; k <= p.N; k++ {
		c.quadraticGradient(p, sol, k)
		cost += floats.Dot(c.gx, c.dx) / 2
		if k < p.N {
			cost += floats.Dot(c.gu, c.du) / 2
		}
		// The gradient of the penalty counts half, that of the linear terms in full.
		clear(c.gx)
		clear(c.gu)
		c.addPenaltyGradient(p, sol, k, 0.5)
		c.addLinearGradient(p, k)
		cost += floats.Dot(c.gx, sol.X.RawRowView(k))
		if k < p.N {
			cost += floats.Dot(c.gu, sol.U.RawRowView(k))
		}
	}
	return cost
}

// quadraticGradient sets dx and du to the deviations from the references at
// stage k, and gx and gu to their products with the weights.
func (c *Checker) quadraticGradient(p *Problem, sol *Solution, k int) {
	copy(c.dx, sol.X.RawRowView(k))
	addStage(c.dx, -1, p.XRef, k)
	clear(c.gx)
	addWeighted(c.gx, p.StateWeight(k), c.dx)
	if k == p.N {
		return
	}
	copy(c.du, sol.U.RawRowView(k))
	addStage(c.du, -1, p.URef, k)
	clear(c.gu)
	addWeighted(c.gu, p.InputWeight(k), c.du)
	addProduct(c.gu, p.CrossWeight(k), c.dx)
	addTransposed(c.gx, p.CrossWeight(k), c.du)
}

func (c *Checker) addLinearGradient(p *Problem, k int) {
	if k < p.N {
		addStage(c.gx, 1, p.LinearX, k)
		addStage(c.gu, 1, p.LinearU, k)
		return
	}
	for i := range c.gx {
		c.gx[i] += entry(p.LinearXN, i, 0)
	}
}

func (c *Checker) addPenaltyGradient(p *Problem, sol *Solution, k int, factor float64) {
	if p.Penalty == nil {
		return
	}
	for i, w := range stageRow(p.Penalty.X, k) {
		c.gx[i] += factor * w * sol.X.At(k, i)
	}
	if k == p.N {
		return
	}
	for j, w := range stageRow(p.Penalty.U, k) {
		c.gu[j] += factor * w * sol.U.At(k, j)
	}
	if p.Penalty.Rows != nil {
		c.rowValues(p, sol, k)
		floats.Mul(c.rows, p.Penalty.Rows.RawRowView(k))
		floats.Scale(factor, c.rows)
		addTransposed(c.gx, p.C, c.rows)
		addTransposed(c.gu, p.D, c.rows)
	}
}

// rowValues sets rows to C x_k + D u_k.
func (c *Checker) rowValues(p *Problem, sol *Solution, k int) {
	clear(c.rows)
	addProduct(c.rows, p.C, sol.X.RawRowView(k))
	addProduct(c.rows, p.D, sol.U.RawRowView(k))
}

// The products below read a nil matrix as zero. They stay off the solvers'
// kernels, so that a fault there cannot hide itself.

func stageRow(series *mat.Dense, k int) []float64 {
	if series == nil {
		return nil
	}
	return series.RawRowView(min(k, series.RawMatrix().Rows-1))
}

func entry(v *mat.VecDense, i int, absent float64) float64 {
	if v == nil {
		return absent
	}
	return v.AtVec(i)
}

func addStage(dst []float64, factor float64, series *mat.Dense, k int) {
	if series != nil {
		floats.AddScaled(dst, factor, stageRow(series, k))
	}
}

func addProduct(dst []float64, m *mat.Dense, v []float64) {
	for i := 0; m != nil && i < len(dst); i++ {
		dst[i] += floats.Dot(m.RawRowView(i), v)
	}
}

func addTransposed(dst []float64, m *mat.Dense, v []float64) {
	for i := 0; m != nil && i < len(v); i++ {
		floats.AddScaled(dst, v[i], m.RawRowView(i))
	}
}

func addWeighted(dst []float64, w mat.Symmetric, v []float64) {
	dense, ok := w.(*mat.SymDense)
	if !ok {
		for i := range dst {
			dst[i] += w.At(i, i) * v[i]
		}
		return
	}
	raw := dense.RawSymmetric()
	for i := range dst {
		upper := raw.Data[i*raw.Stride+i : i*raw.Stride+raw.N]
		dst[i] += floats.Dot(upper, v[i:])
		floats.AddScaled(dst[i+1:], v[i], upper[1:])
	}
}
