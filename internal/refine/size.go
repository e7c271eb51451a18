package refine

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/ocp"
)

// Peak returns the largest magnitude in m, or NaN if m holds one.
func Peak(m *mat.Dense) float64 {
	peak := 0.0
	for k := range m.RawMatrix().Rows {
		for _, v := range m.RawRowView(k) {
			peak = max(peak, math.Abs(v))
		}
	}
	return peak
}

// Relative returns size / scale, with 0 for a size at the edge of underflow and
// +Inf in place of NaN.
func Relative(size, scale float64) float64 {
	if size < 0x1p-970 {
		return 0
	}
	if ratio := size / scale; !math.IsNaN(ratio) {
		return ratio
	}
	return math.Inf(1)
}

// NegligibleInput returns a millionth of the least input that would cost as much
// as the initial state or the reference does. An input that is rightly zero, as
// at a set point, has no relative error, so errors are measured against this too.
func NegligibleInput(p *ocp.Problem) float64 {
	nx, nu := p.Dims()
	root, curvature := 0.0, 0.0
	q := p.StateWeight(1)
	for i := range nx {
		size := math.Abs(p.X0.AtVec(i))
		if p.XRef != nil {
			size += math.Abs(p.XRef.At(0, i))
		}
		root = max(root, size*math.Sqrt(math.Abs(q.At(i, i))))
	}
	for j := range nu {
		curvature = max(curvature, InputCurvature(p, 0, j))
	}
	if curvature == 0 {
		return 0
	}
	return 1e-6 * root / math.Sqrt(curvature)
}

// InputCurvature estimates the cost's second derivative in input j at stage k
// from the diagonals of the weights, looking one stage ahead.
func InputCurvature(p *ocp.Problem, k, j int) float64 {
	curvature := math.Abs(p.InputWeight(k).At(j, j))
	q := p.StateWeight(k + 1)
	for i := range q.SymmetricDim() {
		b := p.B.At(i, j)
		curvature += b * math.Abs(q.At(i, i)) * b
	}
	return curvature
}

// Creep tells how far an iteration still has to go from how its steps repeat.
// Steps that shrink by a factor ρ leave 1/(1 - ρ) times the last one, whereas
// steps that are rounding errors have nothing in common.
type Creep struct{ last *mat.Dense }

// NewCreep returns a Creep for steps in the inputs of p.
func NewCreep(p *ocp.Problem) Creep {
	_, nu := p.Dims()
	return Creep{mat.NewDense(p.N, nu, nil)}
}

// Reset forgets the last step.
func (c Creep) Reset() { c.last.Zero() }

// Factor records a step, and returns by how much its size may understate the error.
func (c Creep) Factor(step *mat.Dense) float64 {
	// A step too small to change the solution repeats exactly.
	const most = 1e3
	change := 0.0
	for k := range step.RawMatrix().Rows {
		change = max(change, floats.Distance(step.RawRowView(k), c.last.RawRowView(k), math.Inf(1)))
	}
	factor := min(max(1, Relative(Peak(c.last), change)), most)
	c.last.Copy(step)
	return factor
}
