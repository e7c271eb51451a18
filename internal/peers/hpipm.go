//go:build hpipm

package peers

/*
#cgo LDFLAGS: -lhpipm -lblasfeo -lm
#include <stdlib.h>
#include <blasfeo_target.h>
#include <hpipm_d_ocp_qp_ipm.h>

static const char *blasfeo_target(void) {
#if !defined(LA_HIGH_PERFORMANCE)
	return "reference";
#elif defined(TARGET_X64_INTEL_SKYLAKE_X)
	return "X64_INTEL_SKYLAKE_X";
#elif defined(TARGET_X64_INTEL_HASWELL)
	return "X64_INTEL_HASWELL";
#elif defined(TARGET_ARMV8A_APPLE_M1)
	return "ARMV8A_APPLE_M1";
#elif defined(TARGET_GENERIC)
	return "GENERIC";
#else
	return "other";
#endif
}
*/
import "C"

import (
	"fmt"
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/riccati-bench/riccati/ocp"
)

func init() {
	builtIn["hpipm"] = library{
		open: func(_ int, tolerance float64) Peer { return &hpipm{tolerance: tolerance} },
		describe: func() Info {
			target := C.GoString(C.blasfeo_target())
			return Info{
				Library: "HPIPM on BLASFEO " + target,
				Warning: blasfeoWarning(target, cpu.X86.HasAVX512VL, cpu.X86.HasAVX2),
			}
		},
	}
}

func blasfeoWarning(target string, avx512, avx2 bool) string {
	best := ""
	switch {
	case avx512:
		best = "X64_INTEL_SKYLAKE_X"
	case avx2:
		best = "X64_INTEL_HASWELL"
	}
	if best == "" || best == target {
		return ""
	}
	return fmt.Sprintf("BLASFEO's target is %s, but the best on this CPU is %s", target, best)
}

const (
	hpipmIterations = 100
	// hpipmBarrier is the initial barrier parameter. On the generated problems it
	// takes fewer iterations than the default of 10, and than 0.1.
	hpipmBarrier = 1
)

// hpipm is HPIPM's solver for optimal control QPs, in its SPEED mode with the
// square-root recursion. Without inequalities that is one factorization.
type hpipm struct {
	tolerance float64

	memory []unsafe.Pointer // the C blocks behind the fields below
	qp     *C.struct_d_ocp_qp
	sol    *C.struct_d_ocp_qp_sol
	arg    *C.struct_d_ocp_qp_ipm_arg
	ws     *C.struct_d_ocp_qp_ipm_ws

	p                    *ocp.Problem
	inputs, states, rows limits
	lastState            []float64
}

func (h *hpipm) Load(p *ocp.Problem) error {
	h.Close()
	if err := validate(p); err != nil {
		return err
	}
	nx, nu := p.Dims()
	h.p, h.lastState = p, make([]float64, nx)
	h.inputs, h.states = newLimits(nu, p.UMin, p.UMax), newLimits(nx, p.XMin, p.XMax)
	h.rows = newLimits(p.NumRows(), nil, p.Limit)
	h.create(h.dimensions())
	for k := range p.N + 1 {
		h.setCost(k)
		h.setDynamics(k)
		h.setInequalities(k)
	}
	return nil
}

// dimensions gives stage 0 no state: x0 is substituted, as HPIPM's users do for speed.
func (h *hpipm) dimensions() *C.struct_d_ocp_qp_dim {
	nx, nu := h.p.Dims()
	horizon := C.int(h.p.N)
	dim := (*C.struct_d_ocp_qp_dim)(h.alloc(C.d_ocp_qp_dim_strsize()))
	C.d_ocp_qp_dim_create(horizon, dim, h.alloc(C.d_ocp_qp_dim_memsize(horizon)))
	for k := range horizon {
		C.d_ocp_qp_dim_set_nu(k, C.int(nu), dim)
		C.d_ocp_qp_dim_set_nbu(k, C.int(len(h.inputs.index)), dim)
		C.d_ocp_qp_dim_set_ng(k, C.int(len(h.rows.index)), dim)
		C.d_ocp_qp_dim_set_nx(k+1, C.int(nx), dim)
		C.d_ocp_qp_dim_set_nbx(k+1, C.int(len(h.states.index)), dim)
	}
	return dim
}

func (h *hpipm) create(dim *C.struct_d_ocp_qp_dim) {
	h.qp = (*C.struct_d_ocp_qp)(h.alloc(C.d_ocp_qp_strsize()))
	C.d_ocp_qp_create(dim, h.qp, h.alloc(C.d_ocp_qp_memsize(dim)))
	h.sol = (*C.struct_d_ocp_qp_sol)(h.alloc(C.d_ocp_qp_sol_strsize()))
	C.d_ocp_qp_sol_create(dim, h.sol, h.alloc(C.d_ocp_qp_sol_memsize(dim)))
	h.arg = (*C.struct_d_ocp_qp_ipm_arg)(h.alloc(C.d_ocp_qp_ipm_arg_strsize()))
	C.d_ocp_qp_ipm_arg_create(dim, h.arg, h.alloc(C.d_ocp_qp_ipm_arg_memsize(dim)))

	C.d_ocp_qp_ipm_arg_set_default(C.SPEED, h.arg)
	iterations, barrier, tolerance, off := C.int(hpipmIterations), C.double(hpipmBarrier), C.double(h.tolerance), C.int(0)
	C.d_ocp_qp_ipm_arg_set_mu0(&barrier, h.arg)
	C.d_ocp_qp_ipm_arg_set_iter_max(&iterations, h.arg)
	C.d_ocp_qp_ipm_arg_set_tol_stat(&tolerance, h.arg)
	C.d_ocp_qp_ipm_arg_set_tol_eq(&tolerance, h.arg)
	C.d_ocp_qp_ipm_arg_set_tol_ineq(&tolerance, h.arg)
	C.d_ocp_qp_ipm_arg_set_tol_comp(&tolerance, h.arg)
	// The harness checks the answer outside the timer, so HPIPM need not do so inside.
	C.d_ocp_qp_ipm_arg_set_comp_res_exit(&off, h.arg)

	h.ws = (*C.struct_d_ocp_qp_ipm_ws)(h.alloc(C.d_ocp_qp_ipm_ws_strsize()))
	C.d_ocp_qp_ipm_ws_create(dim, h.arg, h.ws, h.alloc(C.d_ocp_qp_ipm_ws_memsize(dim, h.arg)))
}

func (h *hpipm) alloc(size C.hpipm_size_t) unsafe.Pointer {
	// Unlike calloc, cgo's malloc never returns nil.
	memory := C.malloc(C.size_t(size) + 1)
	clear(unsafe.Slice((*byte)(memory), size))
	h.memory = append(h.memory, memory)
	return memory
}

func (h *hpipm) Solve() (int, error) {
	if h.p == nil {
		return 0, errNotLoaded
	}
	C.d_ocp_qp_ipm_solve(h.qp, h.sol, h.arg, h.ws)
	iterations := int(h.ws.iter)
	switch h.ws.status {
	case C.SUCCESS:
		C.d_ocp_qp_sol_get_x(C.int(h.p.N), h.sol, doubles(h.lastState))
		return iterations, checkFinite("hpipm", h.lastState)
	case C.MAX_ITER:
		return iterations, fmt.Errorf("hpipm: no convergence in %d iterations", iterations)
	case C.MIN_STEP:
		return iterations, fmt.Errorf("hpipm: the step vanished after %d iterations", iterations)
	case C.NAN_SOL:
		return iterations, fmt.Errorf("hpipm: the solution is not finite after %d iterations", iterations)
	}
	return iterations, fmt.Errorf("hpipm: status %d", h.ws.status)
}

func (h *hpipm) Close() {
	for _, memory := range h.memory {
		C.free(memory)
	}
	*h = hpipm{tolerance: h.tolerance}
}
