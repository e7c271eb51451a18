package ocpfile

import (
	"errors"
	"io"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/ocp"
)

// WriteProblem writes p as JSON from which Read recovers every number exactly.
// about, unless empty, is stored under that key. A problem that is not valid,
// or that has a Penalty, is refused.
func WriteProblem(w io.Writer, p *ocp.Problem, about string) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if p.Penalty != nil {
		return errors.New("a problem file cannot hold a Penalty")
	}
	out := newJSONWriter(w)
	out.text("about", about)
	out.matrix("A", p.A)
	out.matrix("B", p.B)
	out.number("N", float64(p.N))
	out.vector("x0", p.X0)
	writeStages(out, "Q", p.Q)
	writeStages(out, "R", p.R)
	writeStages(out, "S", p.S)
	if p.QN != nil {
		writeStages(out, "QN", []mat.Symmetric{p.QN})
	}
	out.series("q", p.LinearX)
	out.series("r", p.LinearU)
	out.series("b", p.Offset)
	out.vector("qN", p.LinearXN)
	out.series("xref", p.XRef)
	out.series("uref", p.URef)
	out.matrix("C", p.C)
	out.matrix("D", p.D)
	out.vector("d", p.Limit)
	out.vector("umin", p.UMin)
	out.vector("umax", p.UMax)
	out.vector("xmin", p.XMin)
	out.vector("xmax", p.XMax)
	return out.close()
}
