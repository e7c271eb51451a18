//go:build hpipm

package peers

// #include <hpipm_d_ocp_qp_ipm.h>
import "C"

import (
	"slices"
	"unsafe"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/ocp"
)

// limits lists the entries of a vector that have a bound. HPIPM's bounds are
// two-sided, and a mask of 0 switches one side off.
type limits struct {
	index                []C.int
	lower, upper         []float64
	lowerMask, upperMask []float64
}

func newLimits(size int, lower, upper *mat.VecDense) limits {
	side := func(bound *mat.VecDense, i int) (value, mask float64) {
		if bound == nil || !ocp.IsBound(bound.AtVec(i)) {
			return 0, 0
		}
		return bound.AtVec(i), 1
	}
	var l limits
	for i := range size {
		low, lowMask := side(lower, i)
		high, highMask := side(upper, i)
		if lowMask+highMask == 0 {
			continue
		}
		l.index = append(l.index, C.int(i))
		l.lower, l.lowerMask = append(l.lower, low), append(l.lowerMask, lowMask)
		l.upper, l.upperMask = append(l.upper, high), append(l.upperMask, highMask)
	}
	return l
}

func (h *hpipm) setCost(k int) {
	nx, _ := h.p.Dims()
	cost, stage := costAt(h.p, k), C.int(k)
	nu, g := cost.nu, cost.gradient.RawVector().Data
	if k > 0 {
		C.d_ocp_qp_set_Q(stage, columnMajor(block(cost.hessian, nu, nu, nx, nx)), h.qp)
		C.d_ocp_qp_set_q(stage, doubles(g[nu:]), h.qp)
	}
	if k == h.p.N {
		return
	}
	cross := block(cost.hessian, 0, nu, nu, nx)
	if k == 0 {
		floats.Add(g[:nu], times(cross, h.p.X0))
	} else {
		C.d_ocp_qp_set_S(stage, columnMajor(cross), h.qp)
	}
	C.d_ocp_qp_set_R(stage, columnMajor(block(cost.hessian, 0, 0, nu, nu)), h.qp)
	C.d_ocp_qp_set_r(stage, doubles(g), h.qp)
}

func (h *hpipm) setDynamics(k int) {
	if k == h.p.N {
		return
	}
	nx, _ := h.p.Dims()
	stage, offset := C.int(k), make([]float64, nx)
	copy(offset, rowAt(h.p.Offset, k))
	if k == 0 {
		floats.Add(offset, times(h.p.A, h.p.X0))
	} else {
		C.d_ocp_qp_set_A(stage, columnMajor(h.p.A), h.qp)
	}
	C.d_ocp_qp_set_B(stage, columnMajor(h.p.B), h.qp)
	C.d_ocp_qp_set_b(stage, doubles(offset), h.qp)
}

func (h *hpipm) setInequalities(k int) {
	stage := C.int(k)
	if l := h.states; k > 0 && l.index != nil {
		C.d_ocp_qp_set_idxbx(stage, &l.index[0], h.qp)
		C.d_ocp_qp_set_lbx(stage, doubles(l.lower), h.qp)
		C.d_ocp_qp_set_ubx(stage, doubles(l.upper), h.qp)
		C.d_ocp_qp_set_lbx_mask(stage, doubles(l.lowerMask), h.qp)
		C.d_ocp_qp_set_ubx_mask(stage, doubles(l.upperMask), h.qp)
	}
	if l := h.inputs; k < h.p.N && l.index != nil {
		C.d_ocp_qp_set_idxbu(stage, &l.index[0], h.qp)
		C.d_ocp_qp_set_lbu(stage, doubles(l.lower), h.qp)
		C.d_ocp_qp_set_ubu(stage, doubles(l.upper), h.qp)
		C.d_ocp_qp_set_lbu_mask(stage, doubles(l.lowerMask), h.qp)
		C.d_ocp_qp_set_ubu_mask(stage, doubles(l.upperMask), h.qp)
	}
	if l := h.rows; k < h.p.N && l.index != nil {
		upper := slices.Clone(l.upper)
		if h.p.C != nil && k == 0 {
			floats.Sub(upper, times(l.rowsOf(h.p.C), h.p.X0))
		} else if h.p.C != nil {
			C.d_ocp_qp_set_C(stage, columnMajor(l.rowsOf(h.p.C)), h.qp)
		}
		if h.p.D != nil {
			C.d_ocp_qp_set_D(stage, columnMajor(l.rowsOf(h.p.D)), h.qp)
		}
		C.d_ocp_qp_set_lg(stage, doubles(l.lower), h.qp)
		C.d_ocp_qp_set_ug(stage, doubles(upper), h.qp)
		C.d_ocp_qp_set_lg_mask(stage, doubles(l.lowerMask), h.qp)
	}
}

func (h *hpipm) Extract(dst *ocp.Solution) {
	clearDuals(dst)
	mat.Col(dst.X.RawRowView(0), 0, h.p.X0)
	for k := range h.p.N {
		stage := C.int(k)
		C.d_ocp_qp_sol_get_u(stage, h.sol, doubles(dst.U.RawRowView(k)))
		C.d_ocp_qp_sol_get_x(stage+1, h.sol, doubles(dst.X.RawRowView(k+1)))
		C.d_ocp_qp_sol_get_pi(stage, h.sol, doubles(dst.Lambda.RawRowView(k+1)))
		h.inputs.extract(dst.UDual, k, func(lower, upper *C.double) {
			C.d_ocp_qp_sol_get_lam_lbu(stage, h.sol, lower)
			C.d_ocp_qp_sol_get_lam_ubu(stage, h.sol, upper)
		})
		h.states.extract(dst.XDual, k+1, func(lower, upper *C.double) {
			C.d_ocp_qp_sol_get_lam_lbx(stage+1, h.sol, lower)
			C.d_ocp_qp_sol_get_lam_ubx(stage+1, h.sol, upper)
		})
		h.rows.extract(dst.RowDual, k, func(lower, upper *C.double) {
			C.d_ocp_qp_sol_get_lam_lg(stage, h.sol, lower)
			C.d_ocp_qp_sol_get_lam_ug(stage, h.sol, upper)
		})
	}
	h.completeFirstMultiplier(dst)
}

// completeFirstMultiplier computes λ_0, which HPIPM lacks since x0 was substituted.
func (h *hpipm) completeFirstMultiplier(dst *ocp.Solution) {
	cost := costAt(h.p, 0)
	z := slices.Concat(dst.U.RawRowView(0), dst.X.RawRowView(0))
	g := times(cost.hessian, mat.NewVecDense(len(z), z))
	floats.Add(g, cost.gradient.RawVector().Data)
	lambda := dst.Lambda.RawRowView(0)
	floats.AddTo(lambda, g[cost.nu:], times(h.p.A.T(), dst.Lambda.RowView(1)))
	if h.p.C != nil {
		floats.Add(lambda, times(h.p.C.T(), dst.RowDual.RowView(0)))
	}
}

// extract merges the multipliers of the two sides into row k of dual.
func (l limits) extract(dual *mat.Dense, k int, get func(lower, upper *C.double)) {
	if l.index == nil {
		return
	}
	lower, upper := make([]float64, len(l.index)), make([]float64, len(l.index))
	get(doubles(lower), doubles(upper))
	for i, entry := range l.index {
		dual.Set(k, int(entry), l.upperMask[i]*upper[i]-l.lowerMask[i]*lower[i])
	}
}

func (l limits) rowsOf(m *mat.Dense) *mat.Dense {
	rows := mat.NewDense(len(l.index), m.RawMatrix().Cols, nil)
	for i, row := range l.index {
		rows.SetRow(i, m.RawRowView(int(row)))
	}
	return rows
}

func times(m mat.Matrix, v mat.Vector) []float64 {
	var product mat.VecDense
	product.MulVec(m, v)
	return product.RawVector().Data
}

func columnMajor(m *mat.Dense) *C.double { return doubles(mat.DenseCopyOf(m.T()).RawMatrix().Data) }

func doubles(v []float64) *C.double { return (*C.double)(unsafe.SliceData(v)) }
