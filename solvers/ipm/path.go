package ipm

import (
	"context"
	"errors"
	"math"

	"github.com/riccati-bench/riccati/ocp"
	"github.com/riccati-bench/riccati/solvers"
)

const (
	// Polishing is tried when the relative gap has fallen to polishGap, and after
	// each further fall by polishRetry.
	polishGap, polishRetry = 3e-5, 1e-2
	pathRounds             = 3
	// Below endGap the iterate is at the end of its path, feasible or not.
	endGap = 1e-9
	// An infeasible iterate is jammed after jamIterations steps in a row that are
	// shorter than shortStep, or taken at the end of the path.
	shortStep, jamIterations = 0.1, 3
	// The iteration has stalled if it goes on for this long at a gap below stallGap.
	stallGap, stallIterations = 1e-30, 5
)

var errJammed = errors.New("ipm: the iteration is jammed")

// followPath is Mehrotra's method. It jams if the problem is infeasible, or needs
// multipliers far above those that it started from. It then starts again on the
// elastic problem, from multipliers that are larger by far.
func (m *Method) followPath(ctx context.Context, p *ocp.Problem, dst *ocp.Solution) error {
	m.centre(weightCap*m.stiffness, false)
	for limit := m.limit; ; limit *= capGrowth {
		if err := m.descend(ctx, p, dst); err != errJammed {
			return err
		}
		m.centre(limit, true)
	}
}

func (m *Method) descend(ctx context.Context, p *ocp.Problem, dst *ocp.Solution) error {
	nextPolish, jammed, stalled := polishGap, 0, 0
	for {
		if err := m.factorBarrier(ctx, p); err != nil {
			return err
		}
		length, err := m.predictAndCorrect(p)
		if err != nil {
			return err
		}
		multipliers := m.pathMultipliers()
		gap := m.gap(0) / max(m.stiffness, m.largestMultiplier())
		if gap <= stallGap {
			stalled++
		}
		if stalled > stallIterations || !(gap <= math.MaxFloat64) || math.IsInf(m.result.ErrorEstimate, 1) {
			return errStalled
		}
		if err := m.refuteByMultipliers(p); err != nil {
			return err
		}
		// Once polishing has failed, the iterate itself may still pass.
		if nextPolish < polishGap && m.complementary(m.tight()) && m.accept(p, m.iterate, multipliers, dst) {
			return nil
		}
		if gap <= nextPolish && m.feasible(m.iterate, 1e-2) {
			nextPolish = polishRetry * gap
			m.guessActiveSet()
			if done, err := m.polish(ctx, p, dst, pathRounds); done || err != nil {
				return err
			}
		}
		if jammed++; length > shortStep && (m.elastic || gap > endGap) || m.feasible(m.iterate, endGap) {
			jammed = 0
		}
		if jammed == jamIterations {
			return errJammed
		}
		m.elastic = m.elastic && gap > endGap
	}
}

// complementary reports whether each slack or its multiplier is negligible,
// by the measure of correctActiveSet.
func (w *workspace) complementary(tolerance float64) bool {
	scale := w.fineStiffness
	for i := len(w.inequalities) - 1; i >= 0; i-- {
		c := &w.inequalities[i]
		size := w.fineSizes[c.channel]
		if c.slack > tolerance*size && c.dual*size > tolerance*scale {
			return false
		}
		scale = max(scale, math.Abs(c.dual)*size)
	}
	return true
}

func (m *Method) factorBarrier(ctx context.Context, p *ocp.Problem) error {
	for ; ; m.limit *= capRetreat {
		m.resetWeights(p)
		for i := range m.inequalities {
			c := &m.inequalities[i]
			if c.weight = 1 / m.give(c); !c.equality {
				c.weight = c.dual / (c.slack + c.dual*m.give(c))
			}
			m.weights.all[c.index] += c.weight
		}
		err := m.factor(ctx, p)
		if _, singular := errors.AsType[*solvers.FactorError](err); !singular || m.limit <= m.stiffness {
			return err
		}
	}
}

// predictAndCorrect takes one step with the factorization at hand.
func (m *Method) predictAndCorrect(p *ocp.Problem) (length float64, err error) {
	m.measure(p, m.iterate)
	for i := range m.inequalities {
		m.inequalities[i].slackStep, m.inequalities[i].dualStep = 0, 0
	}
	if err := m.direction(p, 0); err != nil {
		return 0, err
	}
	gap, centring, reach := m.gap(0), 0.0, min(1, m.longestStep())
	if gap > 0 {
		centring = math.Pow(min(1, m.gap(reach)/gap), 3)
	}
	if err := m.direction(p, centring*gap); err != nil {
		return 0, err
	}
	length = min(1, 0.995*m.longestStep())
	m.advance(p, m.iterate, length)
	for i := range m.inequalities {
		c := &m.inequalities[i]
		c.slack += length * c.slackStep
		c.dual += length * c.dualStep
	}
	return length, nil
}

// direction solves for the step that takes each product of slack and multiplier
// to target, allowing for the product of their previous steps.
func (m *Method) direction(p *ocp.Problem, target float64) error {
	clear(m.force.all)
	for i := range m.inequalities {
		c := &m.inequalities[i]
		if c.shift = c.violation(m.iterate); !c.equality {
			c.slackStep = (target - c.slackStep*c.dualStep) / c.dual
			c.shift += c.slackStep
		}
		if m.yields(c) {
			c.shift -= m.give(c) * c.dual
		}
		m.force.all[c.index] += c.sign * (c.dual + c.weight*c.shift)
	}
	if err := m.solveStep(p); err != nil {
		return err
	}
	for i := range m.inequalities {
		c := &m.inequalities[i]
		if c.dualStep = c.weight * (c.sign*m.step.all[c.index] + c.shift); !c.equality {
			c.slackStep -= c.slack * (1 + c.dualStep/c.dual)
		}
	}
	return nil
}

// longestStep returns how far the step can go before a slack or multiplier is zero.
func (w *workspace) longestStep() float64 {
	steepest := 0.0
	for i := range w.inequalities {
		if c := &w.inequalities[i]; !c.equality {
			steepest = max(steepest, -c.slackStep/c.slack, -c.dualStep/c.dual)
		}
	}
	return 1 / steepest
}

// gap returns the mean product of slack and multiplier after a step of the given length.
func (w *workspace) gap(length float64) float64 {
	sum, count := 0.0, 0
	for i := range w.inequalities {
		if c := &w.inequalities[i]; !c.equality {
			sum += (c.slack + length*c.slackStep) * (c.dual + length*c.dualStep)
			count++
		}
	}
	return sum / float64(max(count, 1))
}

// guessActiveSet keeps the multipliers of the inequalities whose slack is falling
// faster than their multiplier. These are Tapia's indicators, which have no units.
func (w *workspace) guessActiveSet() {
	clear(w.multipliers.all)
	for i := range w.inequalities {
		if c := &w.inequalities[i]; c.equality || c.slackStep/c.slack < c.dualStep/c.dual {
			w.multipliers.all[c.index] += c.sign * c.dual
		}
	}
}
