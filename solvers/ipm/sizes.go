package ipm

import (
	"math"

	"github.com/riccati-bench/riccati/internal/refine"
	"github.com/riccati-bench/riccati/internal/stagecost"
	"github.com/riccati-bench/riccati/ocp"
)

// restShare of the size that its cost or its neighbours suggest is the least
// size of a channel, which may be at rest until the inequalities move it.
const restShare = 1e-2

// setSizes takes each channel's size from the iterate and from its bounds.
func (w *workspace) setSizes(p *ocp.Problem) {
	inputs, states, rows := w.sizes[:w.nu], w.sizes[w.nu:w.nu+w.nx], w.sizes[w.nu+w.nx:]
	clear(w.sizes)
	for k := range w.horizon {
		raise(inputs, w.iterate.u.RawRowView(k))
		raise(states, w.iterate.x.RawRowView(k+1))
		raise(rows, stagecost.Row(w.iterate.rows, k))
	}
	for i := range w.nearestBounds {
		w.nearestBounds[i] = math.Inf(1)
	}
	for i := range w.inequalities {
		c := &w.inequalities[i]
		w.sizes[c.channel] = max(w.sizes[c.channel], c.violation(w.iterate))
		w.nearestBounds[c.channel] = min(w.nearestBounds[c.channel], math.Abs(c.limit))
	}

	root := restShare * math.Sqrt(w.costOfSizes(p))
	for i := range w.nu + w.nx {
		if curvature := w.curvature(p, i); curvature > 0 {
			w.sizes[i] = max(w.sizes[i], root/math.Sqrt(curvature))
		}
	}
	for i := range states {
		driven := absDot(p.A.RawRowView(i), states) + absDot(p.B.RawRowView(i), inputs)
		if w.curvature(p, w.nu+i) == 0 && states[i] < 1e-6*driven {
			states[i] = restShare * driven
		}
	}
	for i := range rows {
		rows[i] = max(rows[i], restShare*(absDot(stagecost.Row(p.C, i), states)+absDot(stagecost.Row(p.D, i), inputs)))
	}
	for i, bound := range w.nearestBounds {
		if ocp.IsBound(bound) {
			w.sizes[i] = max(w.sizes[i], bound)
		}
		if w.sizes[i] == 0 {
			w.sizes[i] = 1
		}
	}
}

// curvature estimates the cost's second derivative in an input or a state.
func (w *workspace) curvature(p *ocp.Problem, channel int) float64 {
	if channel < w.nu {
		return refine.InputCurvature(p, 0, channel)
	}
	return math.Abs(p.StateWeight(1).At(channel-w.nu, channel-w.nu))
}

// costOfSizes returns the most that one input or state costs at its size.
func (w *workspace) costOfSizes(p *ocp.Problem) float64 {
	cost := 0.0
	for i, size := range w.sizes[:w.nu+w.nx] {
		cost = max(cost, size*w.curvature(p, i)*size)
	}
	return cost
}

func raise(peaks, values []float64) {
	for i, v := range values {
		peaks[i] = max(peaks[i], math.Abs(v))
	}
}

func absDot(coefficients, sizes []float64) float64 {
	sum := 0.0
	for i, c := range coefficients {
		sum += math.Abs(c) * sizes[i]
	}
	return sum
}
