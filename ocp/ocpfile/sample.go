package ocpfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/ocp"
	"github.com/riccati-bench/riccati/ocp/ocpfile/internal/array"
)

const askForTime = "give --sample-time T if the plant is in continuous time, or --discrete if it is in discrete time"

// timeIsOpen reports whether nothing says if the plant is continuous. The JSON
// format is in discrete time, and so is a whole problem, horizon included, that
// is saved in its notation.
func (r *reader) timeIsOpen() bool {
	switch {
	case r.options.Discrete || r.options.SampleTime > 0:
		return false
	case r.marksContinuous():
		return true
	case r.format == formatJSON:
		return false
	}
	_, nameOfA := splitScope(r.bound["A"].Name)
	return nameOfA != "A" || r.besidePlant("N") == nil || r.besidePlant("Q") == nil || r.besidePlant("R") == nil
}

// marksContinuous finds the sample time of 0 by which MATLAB and python-control mark continuous time.
func (r *reader) marksContinuous() bool {
	v := cmp.Or(r.besidePlant("Ts"), r.besidePlant("dt"))
	if v == nil || v.Fault != "" || array.Size(v.Shape) != 1 {
		return false
	}
	value, err := v.Load()
	return err == nil && value[0] == 0
}

func (r *reader) settleTime() error {
	open := "the file does not say whether the plant is continuous or discrete"
	if r.marksContinuous() {
		open = "the file's sample time of 0 suggests a continuous plant"
	}
	switch {
	case r.options.SampleTime > 0:
		r.note("discretised with a zero-order hold at sample time %g", r.options.SampleTime)
		return holdZeroOrder(r.Problem, r.options.SampleTime)
	case r.options.Discrete:
	case r.timeIsOpen() && r.plantOnly:
		r.warn(r.path, "%s, so A and B are used as they are; %s", open, askForTime)
	case r.timeIsOpen():
		return errors.New(open + "; " + askForTime)
	case r.format != formatJSON || r.find("N") == nil:
		r.note("taking the plant to be in discrete time; give --sample-time T if it is continuous")
	}
	return nil
}

// holdZeroOrder replaces dx/dt = A x + B u + b by its exact sampling at period t,
// with u and b constant over each period: the top rows of exp([A B I; 0] t) are
// the new A, the new B, and the matrix that maps b.
func holdZeroOrder(p *ocp.Problem, t float64) error {
	nx, nu := p.Dims()
	size := nx + nu
	if p.Offset != nil {
		size += nx
	}
	block := mat.NewDense(size, size, nil)
	top := func(m *mat.Dense, from, to int) *mat.Dense { return m.Slice(0, nx, from, to).(*mat.Dense) }
	top(block, 0, nx).Scale(t, p.A)
	// The result is linear in the other columns. They enter with unit size, so
	// that the units of u cannot force needless squarings, which cost accuracy.
	scales := make([]float64, nu)
	for j := range nu {
		scales[j] = mat.Norm(p.B.ColView(j), math.Inf(1))
		for i := 0; i < nx && scales[j] > 0; i++ {
			block.Set(i, nx+j, p.B.At(i, j)/scales[j])
		}
	}
	for j := nx + nu; j < size; j++ {
		block.Set(j-nx-nu, j, 1)
	}
	overflow := fmt.Errorf("discretising at sample time %g overflows; give a shorter --sample-time", t)
	if !isFinite(block) {
		return overflow
	}
	var exp mat.Dense
	exp.Exp(block)
	p.A.Copy(top(&exp, 0, nx))
	p.B.Apply(func(_, j int, v float64) float64 { return v * t * scales[j] }, top(&exp, nx, nx+nu))
	if p.Offset != nil {
		var offset mat.Dense
		offset.Mul(p.Offset, top(&exp, nx+nu, size).T())
		p.Offset.Scale(t, &offset)
	}
	if !isFinite(p.A) || !isFinite(p.B) || p.Offset != nil && !isFinite(p.Offset) {
		return overflow
	}
	return nil
}

func isFinite(m *mat.Dense) bool {
	return mat.Norm(m, 1) <= math.MaxFloat64 && !math.IsNaN(mat.Sum(m))
}
