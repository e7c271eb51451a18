package ocp

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// floorShare is the part of its natural size below which an equation's terms
	// are taken for rounding errors of the other equations.
	floorShare = 1e-2
	// stateShare is how far the cost of x0, b and xref counts beside that of the
	// inputs. It is not zero because u may be rightly zero. It is small, and the
	// later states do not count, so that a huge mode which no input reaches does
	// not excuse an error in u.
	stateShare = 1e-6
)

// scales holds the sizes by which Residual divides. Each has the units of the
// equation that it belongs to, and none depends on the stage.
type scales struct {
	state, costate         sizes
	inputPeak, inputFloor  []float64
	gradientTerms          []float64 // of the condition on u, without the weights
	gradientFloor          []float64
	deviationX, deviationU []float64 // peaks of variable and reference
	givenX                 []float64 // size of x0, b and xref
	rowTerms, rowFloor     []float64
	curvatureX, curvatureU []float64
	level                  []int
}

// sizes describes the recursion for x or that for λ.
type sizes struct {
	peak    []float64 // largest magnitude over the horizon
	terms   []float64 // sum of the magnitudes in the recursion, without the weights
	natural []float64 // what the recursion's sources could make it; 0 if none leads to it
	floor   []float64
}

func newScales(nx, nu, rows int) scales {
	s := scales{level: make([]int, nx)}
	for _, side := range []*sizes{&s.state, &s.costate} {
		allocate(nx, &side.peak, &side.terms, &side.natural, &side.floor)
	}
	allocate(nx, &s.deviationX, &s.givenX, &s.curvatureX)
	allocate(nu, &s.inputPeak, &s.inputFloor, &s.gradientTerms, &s.gradientFloor, &s.deviationU, &s.curvatureU)
	allocate(rows, &s.rowTerms, &s.rowFloor)
	return s
}

func allocate(length int, vectors ...*[]float64) {
	for _, v := range vectors {
		*v = make([]float64, length)
	}
}

func (s *scales) measure(p *Problem, sol *Solution) {
	setPeaks(s.state.peak, sol.X)
	setPeaks(s.costate.peak, sol.Lambda)
	setPeaks(s.inputPeak, sol.U)
	setPeaks(s.deviationX, p.XRef)
	setPeaks(s.deviationU, p.URef)
	copy(s.givenX, s.deviationX)
	floats.Add(s.deviationX, s.state.peak)
	floats.Add(s.deviationU, s.inputPeak)

	// The data that drive each recursion are the first sources of its natural size.
	setPeaks(s.state.natural, p.Offset)
	setPeaks(s.costate.natural, p.LinearX)
	for i := range s.level {
		s.state.natural[i] += math.Abs(p.X0.AtVec(i))
		s.costate.natural[i] += math.Abs(entry(p.LinearXN, i, 0))
	}
	floats.Add(s.givenX, s.state.natural)
	floats.AddTo(s.state.terms, s.state.natural, s.state.peak)
	addAbsProduct(s.state.terms, p.A, s.state.peak)
	addAbsProduct(s.state.terms, p.B, s.inputPeak)
	floats.AddTo(s.costate.terms, s.costate.natural, s.costate.peak)
	addAbsTransposed(s.costate.terms, p.A, s.costate.peak)
	setPeaks(s.gradientTerms, p.LinearU)
	addAbsTransposed(s.gradientTerms, p.B, s.costate.peak)

	s.setFloors(p)
	clear(s.rowTerms)
	addAbsProduct(s.rowTerms, p.C, s.state.peak)
	addAbsProduct(s.rowTerms, p.D, s.inputPeak)
	clear(s.rowFloor)
	addAbsProduct(s.rowFloor, p.C, s.state.natural)
	floats.Scale(floorShare, s.rowFloor)
	addAbsProduct(s.rowFloor, p.D, s.inputFloor)
}

// setFloors finds how large each equation would be if it mattered. The only
// thing that relates the units of two states is the cost: a state matters at
// the size where its product with its costate reaches the cost's size.
func (s *scales) setFloors(p *Problem) {
	setCurvature(s.curvatureX, p.Q, p.QN)
	setCurvature(s.curvatureU, p.R, nil)
	root := s.rootOfCost(p)
	for i, q := range s.curvatureX {
		s.costate.natural[i] += root * math.Sqrt(q)
	}
	s.spread(&s.costate, p.A, true)

	clear(s.gradientFloor)
	addAbsTransposed(s.gradientFloor, p.B, s.costate.natural)
	for j, r := range s.curvatureU {
		s.gradientFloor[j] += root*math.Sqrt(r) + s.gradientTerms[j]
		s.inputFloor[j] = s.inputPeak[j] + conjugate(root, s.gradientFloor[j])
	}
	addAbsProduct(s.state.natural, p.B, s.inputFloor)
	s.spread(&s.state, p.A, false)
	floats.Scale(floorShare, s.gradientFloor)
	floats.Scale(floorShare, s.inputFloor)

	for i, x := range s.state.natural {
		lambda := s.costate.natural[i]
		s.state.natural[i] = max(x, conjugate(root, lambda))
		s.state.floor[i] = floorShare * s.state.natural[i]
		s.costate.floor[i] = floorShare * max(lambda, conjugate(root, x))
		if x == 0 && lambda == 0 {
			// Nothing drives this state and nothing sees it, so it has no unit.
			s.state.floor[i], s.costate.floor[i] = math.MaxFloat64, math.MaxFloat64
		}
		// A bound makes a state matter at the bound's size, whatever its cost.
		for _, bound := range [...]float64{entry(p.XMin, i, 0), entry(p.XMax, i, 0)} {
			if bound != 0 && IsBound(bound) {
				s.state.floor[i] = min(s.state.floor[i], math.Abs(bound))
			}
		}
	}
}

// rootOfCost returns the square root of the size of one stage's cost. Working
// with roots keeps a trajectory of 1e±200 within range.
func (s *scales) rootOfCost(p *Problem) float64 {
	root := 0.0
	for j, u := range s.inputPeak {
		root = max(root, math.Sqrt(u)*math.Sqrt(s.gradientTerms[j]+s.curvatureU[j]*s.deviationU[j]))
	}
	for i, x := range s.givenX {
		root = max(root, x*math.Sqrt(stateShare*s.curvatureX[i]))
	}
	if !p.Constrained() {
		return root
	}
	// Inequalities can hold the plant at rest against the linear terms, which
	// then count like the references that they stand for.
	for i, q := range s.curvatureX {
		if q > 0 {
			root = max(root, s.costate.natural[i]*math.Sqrt(stateShare/q))
		}
	}
	return root
}

// conjugate returns the size whose product with the given one is root².
func conjugate(root, size float64) float64 {
	if size == 0 {
		return 0
	}
	return root * (root / size)
}

// spread carries natural sizes along the graph of A, or of A', breadth first.
// Only shortest paths count, since sums over cycles of |A| would grow without bound.
func (s *scales) spread(side *sizes, a *mat.Dense, transposed bool) {
	const unreached = -1
	for i, source := range side.natural {
		s.level[i] = unreached
		if source > 0 {
			s.level[i], side.natural[i] = 0, max(source, side.terms[i])
		}
	}
	for level, grew := 0, true; grew; level++ {
		grew = false
		for from := range s.level {
			for to := 0; s.level[from] == level && to < len(s.level); to++ {
				if s.level[to] != unreached && s.level[to] <= level {
					continue
				}
				gain := a.At(to, from)
				if transposed {
					gain = a.At(from, to)
				}
				if gain != 0 {
					s.level[to], grew = level+1, true
					side.natural[to] = max(side.natural[to], side.terms[to], math.Abs(gain)*side.natural[from])
				}
			}
		}
	}
}

// setCurvature takes each variable's least nonzero weight over the stages, so
// that one heavy stage does not set the scale of all.
func setCurvature(dst []float64, stages []mat.Symmetric, terminal mat.Symmetric) {
	clear(dst)
	lower := func(w mat.Symmetric) {
		for i, least := range dst {
			if v := math.Abs(w.At(i, i)); v > 0 && (least == 0 || v < least) {
				dst[i] = v
			}
		}
	}
	for _, w := range stages {
		lower(w)
	}
	if terminal != nil {
		lower(terminal)
	}
}

func setPeaks(dst []float64, series *mat.Dense) {
	clear(dst)
	for k := 0; series != nil && k < series.RawMatrix().Rows; k++ {
		for i, v := range series.RawRowView(k) {
			dst[i] = max(dst[i], math.Abs(v))
		}
	}
}

func addAbsProduct(dst []float64, m *mat.Dense, v []float64) {
	for i := 0; m != nil && i < len(dst); i++ {
		sum := 0.0
		for j, a := range m.RawRowView(i) {
			sum += math.Abs(a) * v[j]
		}
		dst[i] += sum
	}
}

func addAbsTransposed(dst []float64, m *mat.Dense, v []float64) {
	for i := 0; m != nil && i < len(v); i++ {
		for j, a := range m.RawRowView(i) {
			dst[j] += math.Abs(a) * v[i]
		}
	}
}

func addAbsWeighted(dst []float64, w mat.Symmetric, v []float64) {
	for i := range dst {
		dst[i] += math.Abs(w.At(i, i)) * v[i]
	}
	dense, ok := w.(*mat.SymDense)
	if !ok {
		return
	}
	raw := dense.RawSymmetric()
	for i := range dst {
		sum := 0.0
		for j := i + 1; j < raw.N; j++ {
			a := math.Abs(raw.Data[i*raw.Stride+j])
			sum += a * v[j]
			dst[j] += a * v[i]
		}
		dst[i] += sum
	}
}
