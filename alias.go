package riccati

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/ocp"
)

// refuseViews returns an *ocp.InputError if p is driven by a view of the last
// solution, such as its row x_1 for X0. The problem would change as it was solved.
func refuseViews(p *ocp.Problem, last *ocp.Solution) error {
	if last == nil {
		return nil
	}
	for _, part := range [...]struct {
		name string
		data []float64
	}{
		{"x0", vectorData(p.X0)}, {"qN", vectorData(p.LinearXN)}, {"d", vectorData(p.Limit)},
		{"umin", vectorData(p.UMin)}, {"umax", vectorData(p.UMax)}, {"xmin", vectorData(p.XMin)}, {"xmax", vectorData(p.XMax)},
		{"xref", matrixData(p.XRef)}, {"uref", matrixData(p.URef)},
		{"q", matrixData(p.LinearX)}, {"r", matrixData(p.LinearU)}, {"b", matrixData(p.Offset)},
	} {
		for _, m := range [...]*mat.Dense{last.X, last.U, last.Lambda, last.RowDual, last.UDual, last.XDual} {
			if sameArray(part.data, matrixData(m)) {
				return &ocp.InputError{Name: part.name, Stage: ocp.NoStage, Reason: "is a view of the last Result, which Step overwrites; give a copy"}
			}
		}
	}
	return nil
}

// sameArray relies on gonum's views keeping their capacity, so that all end alike.
func sameArray(a, b []float64) bool {
	return cap(a) > 0 && cap(b) > 0 && &a[:cap(a)][cap(a)-1] == &b[:cap(b)][cap(b)-1]
}

func vectorData(v *mat.VecDense) []float64 {
	if v == nil {
		return nil
	}
	return v.RawVector().Data
}

func matrixData(m *mat.Dense) []float64 {
	if m == nil {
		return nil
	}
	return m.RawMatrix().Data
}
