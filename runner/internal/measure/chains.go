package measure

import (
	"math"
	"sync"

	"github.com/riccati-bench/riccati/ocp"
	"github.com/riccati-bench/riccati/solvers/lti"
)

// Chains describes a plant's Brunovsky form apart from any solver, so that it is
// known even where the solver fails. It computes only what is asked, and that once.
type Chains struct {
	kalman     func() *lti.Kalman // nil if the decomposition fails
	conditions map[lti.Route]float64
}

// NewChains returns the Chains of p's plant.
func NewChains(p *ocp.Problem) *Chains {
	return &Chains{
		conditions: map[lti.Route]float64{},
		kalman: sync.OnceValue(func() (k *lti.Kalman) {
			if Guard(func() (err error) { k, err = lti.Decompose(p.A, p.B, 0); return err }) != nil {
				return nil
			}
			return k
		}),
	}
}

// Longest returns the largest controllability index, or 0 if there is none.
func (c *Chains) Longest() int {
	if k := c.kalman(); k != nil && len(k.Indices) > 0 {
		return k.Indices[0]
	}
	return 0
}

// Condition returns cond(T) with unit rows, or NaN if the route finds no T.
func (c *Chains) Condition(route lti.Route) float64 {
	if condition, ok := c.conditions[route]; ok {
		return condition
	}
	condition := math.NaN()
	if c.Longest() > 0 {
		// The solver meets the same failure, and its cell gives the reason.
		_ = Guard(func() error {
			form, err := c.kalman().Brunovsky(route)
			if err == nil {
				condition = form.Condition()
			}
			return err
		})
	}
	c.conditions[route] = condition
	return condition
}
