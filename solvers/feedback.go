package solvers

import "github.com/riccati-bench/riccati/internal/kernel"

// substitution is a change of inputs u = G v + E z.
type substitution struct {
	ge, geT  kernel.Matrix // [G E] and its transpose
	identity bool
}

func newSubstitution(e, g kernel.Matrix) substitution {
	ge := kernel.Augment(g, e)
	return substitution{ge: ge, geT: ge.T()}
}

type substitutionScratch struct {
	rge   kernel.Matrix // [RG, RE + S]
	stack kernel.Matrix // E, Y and E again, one above the other
}

func (s substitution) newScratch() substitutionScratch {
	nu, size := s.ge.Rows, s.ge.Cols
	stack, e := kernel.NewMatrix(3*nu, size-nu), s.ge.ColRange(nu, size)
	kernel.Copy(stack.RowRange(0, nu), e)
	kernel.Copy(stack.RowRange(2*nu, 3*nu), e)
	return substitutionScratch{kernel.NewMatrix(nu, size), stack}
}

// apply rewrites a quadratic in (u, z) as one in (v, z), in 2n²m flops:
//
//	Q += E'Y + Y'E with Y = S + RE/2,   S = G'(S + RE),   R = G'RG.
func (s substitution) apply(blas *kernel.BLAS, h quadratic, scratch substitutionScratch) {
	if s.identity {
		return
	}
	nu, size := s.ge.Rows, s.ge.Cols
	r, cross := leading(h.rs, nu), h.rs.ColRange(nu, size)
	kernel.Mirror(r)
	blas.Gemm(kernel.NoTrans, 1, r, s.ge, kernel.None, scratch.rge)
	re, y := scratch.rge.ColRange(nu, size), scratch.stack.RowRange(nu, 2*nu)
	kernel.Copy(y, cross)
	for i := range nu {
		kernel.Axpy(0.5, re.Row(i), y.Row(i))
	}
	blas.Gemmt(kernel.Trans, 1, scratch.stack.RowRange(0, 2*nu), scratch.stack.RowRange(nu, 3*nu), h.q, h.q)
	kernel.Add(re, re, cross)
	blas.Gemm(kernel.Trans, 1, leading(s.ge, nu), scratch.rge, kernel.None, h.rs)
}

// openLoop is a variant's dynamics with the problem's own inputs, by
// v = G⁻¹(u - E z). It serves problems with a Penalty: in (v, z), a barrier
// weight of 1e12 on u would enter Q̃ through E and cancel only in Q̃ - Z'Z, taking
// twelve digits with it. In (u, z) it enters R alone.
type openLoop struct {
	closed  dynamics
	undo    substitution
	scratch substitutionScratch
	vz      []float64
}

// withoutFeedback returns the dynamics in (u, z), and the substitution that
// the cost then needs, which is none.
func withoutFeedback(blas *kernel.BLAS, c coordinates) (dynamics, substitution) {
	nu, order := c.e.Rows, c.e.Cols
	e := kernel.NewMatrix(nu, order)
	none := newSubstitution(e, kernel.Identity(nu))
	none.identity = true
	blas.Gemm(kernel.NoTrans, -1, c.gInv, c.e, kernel.None, e)
	undo := newSubstitution(e, c.gInv)
	return &openLoop{c.dynamics, undo, undo.newScratch(), make([]float64, nu+order)}, none
}

func (o *openLoop) PullBack(blas *kernel.BLAS, h kernel.Matrix) {
	nu := o.undo.ge.Rows
	o.closed.PullBack(blas, h)
	o.undo.apply(blas, quadratic{h.RowRange(0, nu), trailing(h, nu)}, o.scratch)
}

func (o *openLoop) AddAdjoint(blas *kernel.BLAS, p, uz []float64) {
	nu := o.undo.ge.Rows
	clear(o.vz)
	o.closed.AddAdjoint(blas, p, o.vz)
	kernel.Axpy(1, o.vz[nu:], uz[nu:])
	blas.Gemv(kernel.Trans, 1, o.undo.ge, o.vz[:nu], uz)
}

func (o *openLoop) Step(blas *kernel.BLAS, uz, next []float64) {
	nu := o.undo.ge.Rows
	clear(o.vz[:nu])
	blas.Gemv(kernel.NoTrans, 1, o.undo.ge, uz, o.vz[:nu])
	copy(o.vz[nu:], uz[nu:])
	o.closed.Step(blas, o.vz, next)
}
