package ipm

import (
	"context"
	"errors"
	"math"

	"github.com/riccati-bench/riccati/ocp"
	"github.com/riccati-bench/riccati/solvers"
)

const (
	// An active inequality is held by a weight this many times the stiffness. The
	// solvers take any weight on an input without loss, but not on a state, so that
	// hold is eased if the factorization fails or is too inexact.
	inputHold, firstStateHold, leastHold = 1e10, 1e8, 1e2
	// A violation, or a multiplier of the wrong sign, changes the active set if
	// its relative size is above setTolerance, or above roughTolerance while the
	// trial is still moving.
	setTolerance, roughTolerance = 1e-12, 1e-6
	polishSteps                  = 12
	// On a nearly singular problem a slight pull holds u far from the optimum.
	pullShare = 1e-2
	// settled is the error estimate below which another step is not worth its time.
	settled = 1e-11
)

// polish takes the inequalities that have a multiplier as active, and solves for
// that set from the iterate by the method of multipliers. If the result shows the
// set wrong, it corrects the set, for at most the given number of rounds. It
// leaves the iterate as it is, and reports whether dst holds a checked optimum.
func (m *Method) polish(ctx context.Context, p *ocp.Problem, dst *ocp.Solution, rounds int) (done bool, err error) {
	m.trial.set(m.iterate)
	for i := range m.inequalities {
		c := &m.inequalities[i]
		// Until the stiffness is known nothing can be held, but an equality may be met unaided.
		c.active = c.equality && m.stiffness > 0 || c.sign*m.multipliers.all[c.index] > 0
	}
	previous := len(m.inequalities) + 1
	for range rounds {
		if !m.holdActiveSet(p) {
			return false, nil
		}
		err := m.factor(ctx, p)
		if _, singular := errors.AsType[*solvers.FactorError](err); singular {
			m.easeHold()
			continue
		}
		if err != nil {
			return false, err
		}
		changes, err := m.solveActiveSet(p)
		if err != nil {
			return false, err
		}
		if changes == 0 {
			if !m.holds(m.trial) {
				break
			}
			if m.accept(p, m.trial, m.multipliers, dst) {
				return true, nil
			}
			m.easeHold()
			continue
		}
		if changes > previous {
			break
		}
		previous = changes
	}
	return false, nil
}

func (w *workspace) easeHold() { w.stateHold = max(w.stateHold*capRetreat, leastHold) }

// holdActiveSet sets the weights, and drops the multipliers of what is not active.
// It fails if an inequality is active before the stiffness is known.
func (w *workspace) holdActiveSet(p *ocp.Problem) bool {
	w.resetWeights(p)
	clear(w.force.all)
	// A power of ten, so that a warm start with the same set finds the same weights.
	stiffness := max(w.stiffness, math.Pow(10, math.Floor(math.Log10(w.largestMultiplier()))-1))
	for i := range w.inequalities {
		c := &w.inequalities[i]
		if !c.active {
			continue
		}
		if w.stiffness == 0 {
			return false
		}
		size, hold := w.sizes[c.channel], w.stateHold
		if c.channel < w.nu {
			hold = inputHold
		}
		c.weight = hold * stiffness / size / size
		w.weights.all[c.index] += c.weight
		w.force.all[c.index] = w.multipliers.all[c.index]
	}
	copy(w.multipliers.all, w.force.all)
	return true
}

// largestMultiplier is in the units of the stiffness.
func (w *workspace) largestMultiplier() float64 {
	largest := 0.0
	for i := range w.inequalities {
		c := &w.inequalities[i]
		largest = max(largest, math.Abs(w.multipliers.all[c.index])*w.sizes[c.channel])
	}
	return largest
}

// solveActiveSet steps until the trial settles or shows the active set wrong, and
// returns the number of changes that it made to the set.
func (m *Method) solveActiveSet(p *ocp.Problem) (changes int, err error) {
	previous := [2]float64{math.Inf(1), math.Inf(1)}
	m.gauge.Forget()
	for range polishSteps {
		if err := m.multiplierStep(p); err != nil {
			return 0, err
		}
		estimate := m.result.ErrorEstimate
		if estimate <= settled || !(estimate < previous[0]/4) {
			break
		}
		if changes := m.correctActiveSet(roughTolerance); changes > 0 {
			return changes, nil
		}
		previous = [2]float64{previous[1], estimate}
	}
	return m.correctActiveSet(setTolerance), nil
}

func (m *Method) multiplierStep(p *ocp.Problem) error {
	m.measure(p, m.trial)
	copy(m.force.all, m.multipliers.all)
	for i := range m.inequalities {
		if c := &m.inequalities[i]; c.active {
			c.shift = c.violation(m.trial)
			m.force.all[c.index] += c.sign * c.weight * c.shift
		}
	}
	if err := m.solveStep(p); err != nil {
		return err
	}
	for i := range m.inequalities {
		if c := &m.inequalities[i]; c.active {
			m.multipliers.all[c.index] += c.weight * (m.step.all[c.index] + c.sign*c.shift)
		}
	}
	m.advance(p, m.trial, 1)
	return nil
}

// correctActiveSet adds what the trial violates, and drops what pulls rather than pushes.
// A multiplier is measured against those of later stages only: on an unstable
// plant the earlier ones are larger by orders of magnitude.
func (w *workspace) correctActiveSet(tolerance float64) (changes int) {
	scale := w.fineStiffness
	for i := len(w.inequalities) - 1; i >= 0; i-- {
		c := &w.inequalities[i]
		size := w.fineSizes[c.channel]
		wrong := c.violation(w.trial) > tolerance*size
		if c.active {
			push := c.sign * w.multipliers.all[c.index] * size
			wrong, scale = !c.equality && push < -pullShare*tolerance*scale, max(scale, math.Abs(push))
		}
		if wrong {
			c.active = !c.active
			changes++
		}
	}
	return changes
}

// holds reports whether the active inequalities are met as equations. If not, the
// steps were short because they converge slowly, and they understate the error.
func (m *Method) holds(at *point) bool {
	for i := range m.inequalities {
		c := &m.inequalities[i]
		if c.active && !(math.Abs(c.violation(at)) <= m.tight()*m.fineSizes[c.channel]) {
			return false
		}
	}
	return true
}
