package ipm

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/ocp"
)

// noise is the relative size of what rounding leaves in a refined value.
const noise = 1e-15

// inequality is sign·y ≤ limit, where y is one input, state or row at one stage.
// Equal lower and upper bounds are one equality, whose multiplier has any sign.
type inequality struct {
	index       int // of y in a field
	stage       int
	channel     int // which y: the inputs come first, then the states, then the rows
	sign, limit float64
	equality    bool

	slack, dual         float64
	slackStep, dualStep float64
	// The linearised conditions give dualStep = weight·(sign·Δy + shift).
	weight, shift float64
	active        bool
}

func (c *inequality) violation(at *point) float64 { return c.sign*at.all[c.index] - c.limit }

// collect lists the inequalities of p by stage.
func (w *workspace) collect(p *ocp.Problem) {
	w.inequalities, w.foregone = w.inequalities[:0], w.foregone[:0]
	states, rows := w.horizon*w.nu, w.horizon*w.nu+(w.horizon+1)*w.nx
	for k := range w.horizon {
		for j := range w.nu {
			w.addInterval(inequality{index: k*w.nu + j, stage: k, channel: j}, p.UMin, p.UMax, j)
		}
		for i := 0; w.stateWeights && i < w.nx; i++ {
			w.addInterval(inequality{index: states + (k+1)*w.nx + i, stage: k + 1, channel: w.nu + i}, p.XMin, p.XMax, i)
		}
		for i := range w.rows {
			row := inequality{index: rows + k*w.rows + i, stage: k, channel: w.nu + w.nx + i, sign: 1}
			w.addInterval(row, nil, p.Limit, i)
		}
	}
}

func (w *workspace) addInterval(c inequality, lower, upper *mat.VecDense, i int) {
	list := &w.inequalities
	if c.stage < w.delays[c.channel] {
		list = &w.foregone
	}
	hasLower, hasUpper := hasBound(lower, i), hasBound(upper, i)
	c.equality = hasLower && hasUpper && lower.AtVec(i) == upper.AtVec(i)
	if hasUpper {
		c.sign, c.limit = 1, upper.AtVec(i)
		*list = append(*list, c)
	}
	if hasLower && !c.equality {
		c.sign, c.limit = -1, -lower.AtVec(i)
		*list = append(*list, c)
	}
}

func hasBound(bound *mat.VecDense, i int) bool { return bound != nil && ocp.IsBound(bound.AtVec(i)) }

// pathMultipliers returns the multipliers of the iterate.
func (w *workspace) pathMultipliers() *field {
	clear(w.multipliers.all)
	for i := range w.inequalities {
		c := &w.inequalities[i]
		w.multipliers.all[c.index] += c.sign * c.dual
	}
	return w.multipliers
}

// feasible reports whether a point violates no inequality by more than the
// given share of its size. Unlike the residual, this is not excused by a huge trajectory.
func (w *workspace) feasible(at *point, tolerance float64) bool {
	for i := range w.inequalities {
		c := &w.inequalities[i]
		if violation := c.violation(at); (violation > 0 || c.equality) && math.Abs(violation) > tolerance*w.fineSizes[c.channel] {
			return false
		}
	}
	return true
}
