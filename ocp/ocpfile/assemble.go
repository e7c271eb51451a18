package ocpfile

import (
	"cmp"
	"math"
	"slices"

	"github.com/riccati-bench/riccati/ocp"
	"github.com/riccati-bench/riccati/ocp/ocpfile/internal/array"
)

const (
	maxDimension = 5000 // states, and inputs
	maxRows      = 100_000
	maxHorizon   = 1_000_000
	// maxWork bounds N((nx+nu)² + rows), which a solver's memory is in proportion to.
	maxWork = 500_000_000
)

// assemble loads the bound variables into a problem, and validates it.
func (r *reader) assemble() error {
	nx, nu := r.nx, r.nu
	p := &ocp.Problem{}
	r.Problem = p
	rows := 0
	if !r.plantOnly {
		rows = r.constraintRows(nx, nu)
		p.N = r.horizon(nx, nu, rows)
	}
	p.A, p.B = r.matrix("A", nx, nx), r.matrix("B", nx, nu)
	if r.plantOnly || r.err != nil {
		return r.err
	}
	p.X0 = r.vector("x0", nx)
	p.Q, p.R = r.weights("Q", p.N, nx), r.weights("R", p.N, nu)
	p.S = r.matrices("S", p.N, nu, nx)
	if terminal := r.weights("QN", 1, nx); terminal != nil {
		p.QN = terminal[0]
	}
	p.LinearX, p.LinearU, p.LinearXN = r.series("q", p.N, nx), r.series("r", p.N, nu), r.vector("qN", nx)
	p.Offset = r.series("b", p.N, nx)
	p.XRef, p.URef = r.series("xref", p.N+1, nx), r.series("uref", p.N, nu)
	p.C, p.D, p.Limit = r.matrix("C", rows, nx), r.matrix("D", rows, nu), r.vector("d", rows)
	p.UMin, p.UMax = r.vector("umin", nu), r.vector("umax", nu)
	p.XMin, p.XMax = r.vector("xmin", nx), r.vector("xmax", nx)
	if r.checkAssumedAxes(); r.err != nil {
		return r.err
	}
	return p.Validate()
}

// plantSize finds the numbers of states and inputs from the shapes of A and B.
func (r *reader) plantSize() (nx, nu int) {
	a, b := r.usable("A"), r.usable("B")
	if r.err != nil {
		return 0, 0
	}
	nx = slices.Max(append([]int{1}, a.Shape...))
	if !fits(a.Shape, nx, nx) {
		r.fail("A", "is %s, want one square matrix for all stages", array.Describe(a.Shape...))
	} else if nx > maxDimension {
		r.fail("A", "is %s, beyond the limit of %d states", array.Describe(a.Shape...), maxDimension)
	}
	nu = otherLength(b.Shape, nx, 1)
	if nu == 0 || !fits(b.Shape, nx, nu) {
		r.fail("B", "is %s, want a matrix of %d rows, as A has", array.Describe(b.Shape...), nx)
	} else if nu > maxDimension {
		r.fail("B", "is %s, beyond the limit of %d inputs", array.Describe(b.Shape...), maxDimension)
	}
	return nx, nu
}

// otherLength returns the length of a matrix along the given axis, when that
// along the other is known. The matrix may have lost an axis of length 1.
func otherLength(shape []int, known, axis int) int {
	switch squeezed := array.Squeeze(shape...); {
	case len(squeezed) == 2:
		return squeezed[axis]
	case len(squeezed) == 1 && known == 1:
		return squeezed[0]
	}
	return 1
}

func (r *reader) constraintRows(nx, nu int) int {
	c, d, limit := r.usable("C"), r.usable("D"), r.usable("d")
	key, rows := "C", 0
	switch {
	case r.err != nil:
	case c == nil && d == nil && limit != nil:
		r.fail("d", "is given without C or D")
	case cmp.Or(c, d) != nil && limit == nil:
		r.fail("d", "is missing, though C or D is given for C x + D u ≤ d. If they are output matrices, leave them out with --ignore")
	case c != nil:
		rows = otherLength(c.Shape, nx, 0)
	case d != nil:
		key, rows = "D", otherLength(d.Shape, nu, 0)
	}
	if rows > maxRows {
		r.fail(key, "has %d rows, beyond the limit of %d", rows, maxRows)
	}
	return rows
}

func (r *reader) horizon(nx, nu, rows int) int {
	value := r.entries("N", 1, 1)
	if r.err != nil {
		return 0
	}
	n := value[0]
	longest := maxWork / ((nx+nu)*(nx+nu) + rows)
	switch {
	case n < 1 || n != math.Trunc(n):
		r.fail("N", "is %v, want a whole number of stages, at least 1", n)
	case n > maxHorizon:
		r.fail("N", "is %.15g, beyond the limit of %d stages", n, maxHorizon)
	case int(n) > longest:
		r.fail("N", "is %d, beyond the limit of %d stages for %d states, %d inputs and %d constraint rows", int(n), longest, nx, nu, rows)
	}
	return int(n)
}
