package ocp

import (
	"cmp"
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// ValidateShapes is the part of Validate that reads no entry: it checks that
// the required fields are present and that all sizes agree. It takes O(N) time.
func (p *Problem) ValidateShapes() error {
	switch {
	case p == nil:
		return missing("the problem")
	case p.A == nil || p.A.IsEmpty():
		return missing("A")
	case p.B == nil || p.B.IsEmpty():
		return missing("B")
	case p.X0 == nil:
		return missing("x0")
	case p.N < 1:
		return &InputError{"N", NoStage, fmt.Sprintf("is %d, want a horizon of at least 1", p.N)}
	}
	nx, _ := p.A.Dims()
	_, nu := p.B.Dims()
	return cmp.Or(
		matrixShape("A", NoStage, p.A, nx, nx),
		matrixShape("B", NoStage, p.B, nx, nu),
		vectorShape("x0", p.X0, nx),
		weightShapes("Q", p.Q, p.N, nx),
		weightShapes("R", p.R, p.N, nu),
		p.crossAndTerminalShapes(nx, nu),
		seriesShape("q", p.LinearX, p.N, nx),
		seriesShape("r", p.LinearU, p.N, nu),
		seriesShape("b", p.Offset, p.N, nx),
		vectorShape("qN", p.LinearXN, nx),
		seriesShape("xref", p.XRef, p.N+1, nx),
		seriesShape("uref", p.URef, p.N, nu),
		p.inequalityShapes(nx, nu),
		p.penaltyShapes(nx, nu),
	)
}

func (p *Problem) crossAndTerminalShapes(nx, nu int) error {
	if len(p.S) > 1 && len(p.S) != p.N {
		return wrongCount("S", len(p.S), p.N)
	}
	for k, s := range p.S {
		if s == nil {
			return &InputError{"S", stageOf(k, len(p.S)), "is missing"}
		}
		if err := matrixShape("S", stageOf(k, len(p.S)), s, nu, nx); err != nil {
			return err
		}
	}
	if p.QN == nil {
		return nil
	}
	return weightShape("QN", NoStage, p.QN, nx)
}

func (p *Problem) inequalityShapes(nx, nu int) error {
	rows := p.NumRows()
	if rows == 0 && p.Limit != nil {
		return &InputError{"d", NoStage, "is given without C or D"}
	}
	if rows > 0 && p.Limit == nil && p.Penalty == nil {
		return &InputError{"d", NoStage, "is missing, though C or D is given"}
	}
	return cmp.Or(
		matrixShape("C", NoStage, p.C, rows, nx),
		matrixShape("D", NoStage, p.D, rows, nu),
		vectorShape("d", p.Limit, rows),
		vectorShape("umin", p.UMin, nu),
		vectorShape("umax", p.UMax, nu),
		vectorShape("xmin", p.XMin, nx),
		vectorShape("xmax", p.XMax, nx),
	)
}

func (p *Problem) penaltyShapes(nx, nu int) error {
	if p.Penalty == nil {
		return nil
	}
	return cmp.Or(
		matrixShape("Penalty.U", NoStage, p.Penalty.U, p.N, nu),
		matrixShape("Penalty.X", NoStage, p.Penalty.X, p.N+1, nx),
		matrixShape("Penalty.Rows", NoStage, p.Penalty.Rows, p.N, p.NumRows()),
	)
}

func weightShapes(name string, weights []mat.Symmetric, horizon, size int) error {
	if len(weights) == 0 {
		return missing(name)
	}
	if len(weights) != 1 && len(weights) != horizon {
		return wrongCount(name, len(weights), horizon)
	}
	for k, w := range weights {
		if err := weightShape(name, stageOf(k, len(weights)), w, size); err != nil {
			return err
		}
	}
	return nil
}

func weightShape(name string, stage int, w mat.Symmetric, size int) error {
	switch w {
	case nil, (*mat.SymDense)(nil), (*mat.DiagDense)(nil):
		return &InputError{name, stage, "is missing"}
	}
	switch w.(type) {
	case *mat.SymDense, *mat.DiagDense:
	default:
		return &InputError{name, stage, fmt.Sprintf("is a %T, want a *mat.SymDense or a *mat.DiagDense", w)}
	}
	if n := w.SymmetricDim(); n != size {
		return wrongSize(name, stage, n, n, size, size)
	}
	return nil
}

func matrixShape(name string, stage int, m *mat.Dense, rows, cols int) error {
	if m == nil {
		return nil
	}
	if r, c := m.Dims(); r != rows || c != cols {
		return wrongSize(name, stage, r, c, rows, cols)
	}
	return nil
}

func seriesShape(name string, m *mat.Dense, stages, size int) error {
	if m == nil {
		return nil
	}
	rows, cols := m.Dims()
	if cols != size {
		return wrongLength(name, cols, size)
	}
	if rows != 1 && rows != stages {
		return wrongCount(name, rows, stages)
	}
	return nil
}

func vectorShape(name string, v *mat.VecDense, size int) error {
	if v != nil && v.Len() != size {
		return wrongLength(name, v.Len(), size)
	}
	return nil
}

func missing(name string) error { return &InputError{name, NoStage, "is missing"} }

func wrongSize(name string, stage, rows, cols, wantRows, wantCols int) error {
	return &InputError{name, stage, fmt.Sprintf("is %d×%d, want %d×%d", rows, cols, wantRows, wantCols)}
}

func wrongLength(name string, length, want int) error {
	return &InputError{name, NoStage, fmt.Sprintf("has %d entries, want %d", length, want)}
}

func wrongCount(name string, count, stages int) error {
	return &InputError{name, NoStage, fmt.Sprintf("has %d stages, want one for all or %d", count, stages)}
}
