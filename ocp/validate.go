package ocp

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Validate returns an *InputError for the first fault in p: a missing field, a
// wrong size, an entry that is not finite, or bounds that contradict each other.
// It does not test convexity, which solvers find out as they factor.
func (p *Problem) Validate() error {
	if err := p.ValidateShapes(); err != nil {
		return err
	}
	return cmp.Or(
		finiteMatrix("A", NoStage, p.A),
		finiteMatrix("B", NoStage, p.B),
		finiteVector("x0", p.X0),
		p.finiteWeights(),
		finiteSeries("q", p.LinearX),
		finiteSeries("r", p.LinearU),
		finiteSeries("b", p.Offset),
		finiteVector("qN", p.LinearXN),
		finiteSeries("xref", p.XRef),
		finiteSeries("uref", p.URef),
		finiteMatrix("C", NoStage, p.C),
		finiteMatrix("D", NoStage, p.D),
		validBound("d", p.Limit, +1),
		validInterval("umin", "umax", p.UMin, p.UMax),
		validInterval("xmin", "xmax", p.XMin, p.XMax),
		p.validPenalty(),
	)
}

func (p *Problem) finiteWeights() error {
	var err error
	for k, q := range p.Q {
		err = cmp.Or(err, finiteWeight("Q", stageOf(k, len(p.Q)), q))
	}
	for k, r := range p.R {
		err = cmp.Or(err, finiteWeight("R", stageOf(k, len(p.R)), r))
	}
	for k, s := range p.S {
		err = cmp.Or(err, finiteMatrix("S", stageOf(k, len(p.S)), s))
	}
	return cmp.Or(err, finiteWeight("QN", NoStage, p.QN))
}

func (p *Problem) validPenalty() error {
	if p.Penalty == nil {
		return nil
	}
	names := [...]string{"Penalty.U", "Penalty.X", "Penalty.Rows"}
	for i, weights := range [...]*mat.Dense{p.Penalty.U, p.Penalty.X, p.Penalty.Rows} {
		if err := finiteSeries(names[i], weights); err != nil {
			return err
		}
		if weights != nil && mat.Min(weights) < 0 {
			return &InputError{names[i], NoStage, "has a negative weight"}
		}
	}
	return nil
}

// firstNotFinite returns the index of the first NaN or infinity, or -1.
func firstNotFinite(values []float64) int {
	for i, v := range values {
		if !isFinite(v) {
			return i
		}
	}
	return -1
}

func finiteWeight(name string, stage int, w mat.Symmetric) error {
	switch w := w.(type) {
	case *mat.DiagDense:
		for i := range w.Diag() {
			if v := w.At(i, i); !isFinite(v) {
				return notFinite(name, stage, v, i, i)
			}
		}
	case *mat.SymDense:
		raw := w.RawSymmetric()
		for i := range raw.N {
			row := raw.Data[i*raw.Stride+i : i*raw.Stride+raw.N]
			if j := firstNotFinite(row); j >= 0 {
				return notFinite(name, stage, row[j], i, i+j)
			}
		}
	}
	return nil
}

func finiteMatrix(name string, stage int, m *mat.Dense) error {
	for i := 0; m != nil && i < m.RawMatrix().Rows; i++ {
		if j := firstNotFinite(m.RawRowView(i)); j >= 0 {
			return notFinite(name, stage, m.At(i, j), i, j)
		}
	}
	return nil
}

func finiteSeries(name string, m *mat.Dense) error {
	for k := 0; m != nil && k < m.RawMatrix().Rows; k++ {
		if j := firstNotFinite(m.RawRowView(k)); j >= 0 {
			return notFinite(name, stageOf(k, m.RawMatrix().Rows), m.At(k, j), j)
		}
	}
	return nil
}

func finiteVector(name string, v *mat.VecDense) error {
	for i := 0; v != nil && i < v.Len(); i++ {
		if !isFinite(v.AtVec(i)) {
			return notFinite(name, NoStage, v.AtVec(i), i)
		}
	}
	return nil
}

// validBound checks an upper (side +1) or lower (side -1) bound, which may be
// infinite only on its own side.
func validBound(name string, bound *mat.VecDense, side float64) error {
	for i := 0; bound != nil && i < bound.Len(); i++ {
		v := bound.AtVec(i)
		if math.IsNaN(v) {
			return &InputError{name, NoStage, fmt.Sprintf("has NaN at entry [%d], want a number or no bound", i)}
		}
		if !IsBound(v) && v*side < 0 {
			return &InputError{name, NoStage, fmt.Sprintf("has %g at entry [%d], which nothing can satisfy", v, i)}
		}
	}
	return nil
}

func validInterval(lowerName, upperName string, lower, upper *mat.VecDense) error {
	if err := cmp.Or(validBound(lowerName, lower, -1), validBound(upperName, upper, +1)); err != nil {
		return err
	}
	for i := 0; lower != nil && upper != nil && i < lower.Len(); i++ {
		if lower.AtVec(i) > upper.AtVec(i) {
			return &InputError{lowerName, NoStage, fmt.Sprintf(
				"is above %s at entry [%d]: %g > %g", upperName, i, lower.AtVec(i), upper.AtVec(i))}
		}
	}
	return nil
}
