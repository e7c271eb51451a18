package ipm

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/internal/refine"
	"github.com/riccati-bench/riccati/ocp"
	"github.com/riccati-bench/riccati/solvers"
)

const (
	// ridgeShare of an input's curvature tells a semidefinite cost from an
	// indefinite one. It changes the steps and not the optimum.
	ridgeShare = 1e-9
	// The first slacks are at least startSlack of their channel's size.
	startSlack = 0.3
	warmRounds = 4
)

// warmStart polishes the guess in dst.
func (m *Method) warmStart(ctx context.Context, p *ocp.Problem, dst *ocp.Solution) (done bool, err error) {
	clear(m.multipliers.all)
	for _, pair := range [...][2]*mat.Dense{{m.iterate.x, dst.X}, {m.iterate.u, dst.U}, {m.iterate.Lambda, dst.Lambda},
		{m.multipliers.u, dst.UDual}, {m.multipliers.x, dst.XDual}, {m.multipliers.rows, dst.RowDual}} {
		if pair[1] == nil {
			continue
		}
		if !(refine.Peak(pair[1]) <= math.MaxFloat64) {
			return false, nil
		}
		pair[0].Copy(pair[1])
	}
	m.evaluateRows(p, m.iterate)
	return m.polish(ctx, p, dst, warmRounds)
}

// coldStart solves without the inequalities. Unless that is the answer, it
// places the slacks and multipliers on the central path about that trajectory.
func (m *Method) coldStart(ctx context.Context, p *ocp.Problem, dst *ocp.Solution) (done bool, err error) {
	if err := m.factorFree(ctx, p); err != nil {
		return false, err
	}
	if err := m.solver.Solve(m.penalized(p), &m.iterate.Solution); err != nil {
		return false, err
	}
	m.evaluateRows(p, m.iterate)
	m.freePeak = refine.Peak(m.iterate.u)
	if err := refine.Overflow(&m.iterate.Solution); err != nil {
		return false, err
	}
	m.negligible += 1e-9 * m.freePeak
	m.setSizes(p)
	m.started, m.stiffness = true, 0
	clear(m.multipliers.all)
	if m.feasible(m.iterate) {
		if done, err := m.polish(ctx, p, dst, 1); done || err != nil {
			return done, err
		}
	}
	stiffness, err := m.probe(p)
	if err != nil {
		return false, err
	}
	m.stiffness = stiffness
	for i := range m.inequalities {
		c := &m.inequalities[i]
		if c.slack, c.dual = 0, 0; !c.equality {
			c.slack = max(math.Abs(c.violation(m.iterate)), startSlack*m.sizes[c.channel])
			c.dual = stiffness * startSlack / c.slack
		}
	}
	return false, nil
}

// probe pushes the iterate against its violations and returns the force per
// displacement, with each channel in units of its size. That makes it a cost.
func (m *Method) probe(p *ocp.Problem) (stiffness float64, err error) {
	clear(m.force.all)
	for i := range m.inequalities {
		c := &m.inequalities[i]
		size := m.sizes[c.channel]
		if c.dual = c.violation(m.iterate) / size / size; !c.equality {
			c.dual = max(c.dual, 0)
		}
		m.force.all[c.index] += c.sign * c.dual
	}
	// Perhaps no input reaches the violations at all.
	if err := m.refute(p, func(c *inequality) float64 { return c.dual }); err != nil {
		return 0, err
	}
	m.defects.Reset()
	clear(m.gradient.all)
	if err := m.solveStep(p); err != nil {
		return 0, err
	}
	force, displacement := 0.0, 0.0
	for i := range m.inequalities {
		c := &m.inequalities[i]
		force += c.dual * c.violation(m.iterate)
		displacement -= c.dual * c.sign * m.step.all[c.index]
	}
	if stiffness = force / displacement; stiffness > 0 && stiffness <= math.MaxFloat64 {
		return stiffness, nil
	}
	return cmp.Or(m.costOfSizes(p), 1), nil
}

// factorFree factors without a barrier, which could hide that the cost is not
// convex and so pass a saddle point for the optimum.
func (m *Method) factorFree(ctx context.Context, p *ocp.Problem) error {
	m.resetWeights(p)
	err := m.factor(ctx, p)
	if _, singular := errors.AsType[*solvers.FactorError](err); !singular {
		return err
	}
	// Bounds can give a merely semidefinite cost a minimum.
	for j := range m.ridge {
		curvature := refine.InputCurvature(p, 0, j)
		if curvature == 0 {
			curvature = linearCurvature(p, j)
		}
		m.ridge[j] = ridgeShare * curvature
	}
	m.resetWeights(p)
	if retry := m.factor(ctx, p); retry == nil || ctx.Err() != nil {
		return retry
	}
	return err
}

// linearCurvature stands in for the curvature of an input that has none: the
// cost that it can cause, over its range squared.
func linearCurvature(p *ocp.Problem, j int) float64 {
	span, cost := 0.0, 0.0
	for _, bound := range [...]*mat.VecDense{p.UMin, p.UMax} {
		if hasBound(bound, j) {
			span = max(span, math.Abs(bound.AtVec(j)))
		}
	}
	if span == 0 {
		span = 1
	}
	if p.LinearU != nil {
		cost = span * math.Abs(p.LinearU.At(0, j))
	}
	for i := range p.X0.Len() {
		x := math.Abs(p.X0.AtVec(i)) + span*math.Abs(p.B.At(i, j))
		cost += x * x * math.Abs(p.StateWeight(p.N).At(i, i))
		if p.LinearX != nil {
			cost += x * math.Abs(p.LinearX.At(0, i))
		}
	}
	if cost == 0 {
		cost = 1
	}
	return cost / span / span
}
