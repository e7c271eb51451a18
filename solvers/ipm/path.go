package ipm

import (
	"context"
	"errors"
	"math"

	"github.com/riccati-bench/riccati/ocp"
	"github.com/riccati-bench/riccati/solvers"
)

const (
	// No weight exceeds the stiffness by more than this. The cap is a proximal
	// term on the multipliers: it leaves the optimum where it is, and keeps the
	// Newton system sound when equalities or repeated rows leave no interior.
	weightCap = 1e10
	// A failed factorization is tried again with the cap lowered by capRetreat.
	capRetreat = 1e-3
	// Polishing is tried when the gap has fallen to polishGap of its start, and
	// after each further fall by polishRetry.
	polishGap, polishRetry = 1e-4, 1e-2
	pathRounds             = 3
	// The iteration has stalled if it goes on for this long at a gap below stallGap.
	stallGap, stallIterations = 1e-24, 5
)

// followPath is Mehrotra's method.
func (m *Method) followPath(ctx context.Context, p *ocp.Problem, dst *ocp.Solution) error {
	start := m.gap(0)
	limit, nextPolish, stalled := weightCap*m.stiffness, polishGap*start, 0
	for {
		err := m.factorBarrier(ctx, p, limit)
		if _, singular := errors.AsType[*solvers.FactorError](err); singular && limit > m.stiffness {
			limit *= capRetreat
			continue
		}
		if err != nil {
			return err
		}
		if err := m.predictAndCorrect(p); err != nil {
			return err
		}
		gap := m.gap(0)
		if !(gap <= math.MaxFloat64) || math.IsInf(m.result.ErrorEstimate, 1) {
			return errStalled
		}
		if err := m.refuteByMultipliers(p); err != nil {
			return err
		}
		// Once polishing has failed, the iterate itself may still pass.
		if nextPolish < polishGap*start && m.accept(p, m.iterate, m.pathMultipliers(), dst) {
			return nil
		}
		if gap <= nextPolish {
			nextPolish = polishRetry * gap
			m.guessActiveSet()
			if done, err := m.polish(ctx, p, dst, pathRounds); done || err != nil {
				return err
			}
		}
		if gap <= stallGap*start {
			if stalled++; stalled > stallIterations {
				return errStalled
			}
		}
	}
}

func (m *Method) factorBarrier(ctx context.Context, p *ocp.Problem, limit float64) error {
	m.resetWeights(p)
	for i := range m.inequalities {
		c := &m.inequalities[i]
		size := m.sizes[c.channel]
		if c.weight = limit / size / size; !c.equality {
			c.weight = c.dual / (c.slack + c.dual/c.weight)
		}
		m.weights.all[c.index] += c.weight
	}
	return m.factor(ctx, p)
}

// predictAndCorrect takes one step with the factorization at hand.
func (m *Method) predictAndCorrect(p *ocp.Problem) error {
	m.measure(p, m.iterate)
	for i := range m.inequalities {
		m.inequalities[i].slackStep, m.inequalities[i].dualStep = 0, 0
	}
	if err := m.direction(p, 0); err != nil {
		return err
	}
	gap, centring := m.gap(0), 0.0
	if gap > 0 {
		centring = math.Pow(min(1, m.gap(min(1, m.longestStep()))/gap), 3)
	}
	if err := m.direction(p, centring*gap); err != nil {
		return err
	}
	length := min(1, 0.995*m.longestStep())
	m.advance(p, m.iterate, length)
	for i := range m.inequalities {
		c := &m.inequalities[i]
		c.slack += length * c.slackStep
		c.dual += length * c.dualStep
	}
	return nil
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
