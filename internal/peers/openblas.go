//go:build openblas

package peers

/*
#cgo LDFLAGS: -lopenblas
#include <cblas.h>
#include "openblas.h"
*/
import "C"

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"golang.org/x/sys/cpu"
	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/ocp"
)

func init() {
	calm := C.riccati_calm_threads() != 0
	builtIn["openblas"] = library{
		open:  func(threads int, _ float64) Peer { return &openBLAS{threads: threads} },
		dgemm: dgemm,
		describe: func() Info {
			core := C.GoString(C.openblas_get_corename())
			return Info{
				Library: C.GoString(C.openblas_get_config()),
				Warning: openBLASWarning(core, os.Getenv("OPENBLAS_CORETYPE"), cpu.X86.HasAVX512VL, calm),
			}
		},
	}
}

func openBLASWarning(core, forced string, avx512, calm bool) string {
	var warnings []string
	if avx512 && !slices.Contains([]string{"skylakex", "cooperlake", "sapphirerapids"}, strings.ToLower(core)) {
		remedy := "set OPENBLAS_CORETYPE=SkylakeX"
		if forced != "" {
			remedy = "unset OPENBLAS_CORETYPE, and OPENBLAS_L2_SIZE with it"
		}
		warnings = append(warnings, fmt.Sprintf("OpenBLAS runs its %s kernels on a CPU with AVX-512, and so below its best: %s", core, remedy))
	}
	if !calm {
		warnings = append(warnings, "OpenBLAS's idle threads may spin while other solvers are timed: set OPENBLAS_THREAD_TIMEOUT=19, or OMP_WAIT_POLICY=passive for an OpenMP build")
	}
	return strings.Join(warnings, "; ")
}

// openBLAS is the square-root recursion on OpenBLAS. The fields are the
// arguments of riccati_sqrt, where a row of a Go matrix is a column in C.
type openBLAS struct {
	threads                           int
	shape                             C.riccati_shape
	bat, offsets, hessians, gradients *mat.Dense
	factors, work, z, lambda          *mat.Dense
}

func (o *openBLAS) Load(p *ocp.Problem) error {
	o.Close()
	if err := validate(p); err != nil {
		return err
	}
	if p.Constrained() {
		return errors.New("openblas is a bare recursion and takes no inequalities")
	}
	nx, nu := p.Dims()
	nz := nx + nu
	ld := (nz + 7) &^ 7 // columns start on cache lines
	columns := func(n int) *mat.Dense { return mat.NewDense(n, ld, nil) }
	o.shape = C.riccati_shape{nx: C.int(nx), nu: C.int(nu), horizon: C.int(p.N), ld: C.int(ld), threads: C.int(o.threads)}
	terminal := 1
	if !p.ConstantWeights() {
		o.shape.varying, terminal = 1, p.N
	}
	o.bat, o.offsets, o.hessians, o.gradients = columns(nx), columns(p.N), columns((terminal+1)*nz), columns(p.N+1)
	o.factors, o.work, o.z, o.lambda = columns((p.N+1)*nz), columns(nx+1), columns(p.N+1), columns(p.N+1)

	block(o.bat, 0, 0, nx, nu).Copy(p.B)
	block(o.bat, 0, nu, nx, nx).Copy(p.A)
	mat.Col(o.z.RawRowView(0)[nu:nz], 0, p.X0)
	for k := range p.N {
		cost := costAt(p, k)
		if k < terminal {
			block(o.hessians, k*nz, 0, nz, nz).Copy(cost.hessian)
		}
		copy(o.gradients.RawRowView(k), cost.gradient.RawVector().Data)
		copy(o.offsets.RawRowView(k), rowAt(p.Offset, k))
	}
	cost := costAt(p, p.N)
	block(o.hessians, terminal*nz+nu, nu, nx, nx).Copy(cost.hessian)
	copy(o.gradients.RawRowView(p.N)[nu:], cost.gradient.RawVector().Data)
	return nil
}

func (o *openBLAS) Solve() (int, error) {
	if o.z == nil {
		return 0, errNotLoaded
	}
	failed := C.riccati_sqrt(o.shape, first(o.bat), first(o.offsets), first(o.hessians), first(o.gradients),
		first(o.factors), first(o.work), first(o.z), first(o.lambda))
	if failed != 0 {
		return 0, fmt.Errorf("openblas: the Hessian at stage %d is not positive definite", failed-1)
	}
	// Whatever is not finite reaches the last state.
	return 0, checkFinite("openblas", o.z.RawRowView(int(o.shape.horizon)))
}

func (o *openBLAS) Extract(dst *ocp.Solution) {
	nx, nu, horizon := int(o.shape.nx), int(o.shape.nu), int(o.shape.horizon)
	dst.U.Copy(block(o.z, 0, 0, horizon, nu))
	dst.X.Copy(block(o.z, 0, nu, horizon+1, nx))
	dst.Lambda.Copy(block(o.lambda, 0, nu, horizon+1, nx))
	clearDuals(dst)
}

func (o *openBLAS) Close() { *o = openBLAS{threads: o.threads} }

// dgemm adds b·a to c, all square and contiguous, on one thread. It is the
// yardstick for the flop rate of our kernels.
func dgemm(a, b, c *mat.Dense) {
	C.riccati_dgemm(C.int(c.RawMatrix().Rows), first(a), first(b), first(c))
}

func first(m *mat.Dense) *C.double { return (*C.double)(&m.RawMatrix().Data[0]) }
