package ipm

import "math"

const (
	// No weight on a state or row exceeds the stiffness by more than weightCap at
	// first. The cap is a proximal term on the multipliers: it leaves the optimum
	// where it is, and keeps the Newton system sound when equalities or repeated
	// rows leave no interior.
	weightCap = 1e10
	// The cap falls after a failed factorization, and rises after a second jam.
	capRetreat, capGrowth = 1e-3, 1e4
	// The first slacks are at least this share of their channel's size.
	startSlack = 0.3
)

// give is the inverse of the largest weight of an inequality. The solvers take
// any weight on an input without loss.
func (w *workspace) give(c *inequality) float64 {
	give := w.sizes[c.channel] / w.limit * w.sizes[c.channel]
	if c.channel < w.nu {
		return give / weightCap
	}
	return give
}

// yields reports whether an inequality may be violated, by its give times its
// multiplier. That makes the elastic problem, which always has an interior. Its
// optimum is next to the true one if there is one, and otherwise its multipliers
// are next to a certificate.
func (w *workspace) yields(c *inequality) bool { return w.elastic && c.channel >= w.nu }

// centre sets the cap, and gives all slacks and multipliers the same product.
func (w *workspace) centre(limit float64, elastic bool) {
	w.limit, w.elastic = limit, elastic
	product := startSlack * w.stiffness
	if elastic {
		worst := startSlack
		for i := range w.inequalities {
			c := &w.inequalities[i]
			worst = max(worst, c.violation(w.iterate)/w.sizes[c.channel])
		}
		product = worst * worst * limit
	}
	for i := range w.inequalities {
		c := &w.inequalities[i]
		violation := c.violation(w.iterate)
		switch {
		case c.equality:
			if c.slack, c.dual = 0, 0; w.yields(c) {
				c.dual = violation / w.give(c)
			}
			continue
		case w.yields(c):
			// Solve slack·(violation + slack) = give·product, without cancellation.
			root := math.Sqrt(w.give(c) * product)
			if c.slack = (math.Abs(violation) + math.Hypot(violation, 2*root)) / 2; violation > 0 {
				c.slack = root * (root / c.slack)
			}
		default:
			c.slack = max(math.Abs(violation), startSlack*w.sizes[c.channel])
		}
		c.dual = product / c.slack
	}
}
