package riccati

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/ocp"
)

// fingerprint is a hash by which a Controller sees a change without keeping a
// copy of the problem. Were two to collide, the check of the answer would still
// be made against the problem as it is.
type fingerprint uint64

// plantFingerprint covers what set-up depends on.
func plantFingerprint(p *ocp.Problem) (f fingerprint) {
	f.add(uint64(p.N))
	for _, m := range [...]*mat.Dense{p.A, p.B, p.C, p.D} {
		f.addMatrix(m)
	}
	penalty := penaltyParts(p)
	for _, present := range [...]bool{p.ConstantWeights(), p.Constrained(), p.Limit != nil,
		p.UMin != nil || p.UMax != nil, p.XMin != nil || p.XMax != nil,
		p.Penalty != nil, penalty[0] != nil, penalty[1] != nil, penalty[2] != nil} {
		if f.add(0); present {
			f.add(1)
		}
	}
	return f
}

// weightFingerprint covers what a factorization depends on besides.
func weightFingerprint(p *ocp.Problem) (f fingerprint) {
	for _, weights := range [...][]mat.Symmetric{p.Q, p.R, {p.QN}} {
		f.add(uint64(len(weights)))
		for _, w := range weights {
			f.addWeight(w)
		}
	}
	for _, s := range p.S {
		f.addMatrix(s)
	}
	for _, m := range penaltyParts(p) {
		f.addMatrix(m)
	}
	return f
}

func penaltyParts(p *ocp.Problem) (parts [3]*mat.Dense) {
	if p.Penalty != nil {
		parts = [...]*mat.Dense{p.Penalty.U, p.Penalty.X, p.Penalty.Rows}
	}
	return parts
}

// add is one-to-one in the word, so a change of a single entry always shows.
func (f *fingerprint) add(word uint64) {
	const odd = 0x9e3779b97f4a7c15
	*f = fingerprint(bits.RotateLeft64((uint64(*f)^word)*odd, 29) + 1)
}

func (f *fingerprint) addValues(values []float64) {
	f.add(uint64(len(values)))
	for _, v := range values {
		f.add(math.Float64bits(v))
	}
}

func (f *fingerprint) addMatrix(m *mat.Dense) {
	f.add(0)
	for i := 0; m != nil && i < m.RawMatrix().Rows; i++ {
		f.addValues(m.RawRowView(i))
	}
}

func (f *fingerprint) addWeight(w mat.Symmetric) {
	f.add(0)
	switch w := w.(type) {
	case *mat.SymDense:
		raw := w.RawSymmetric()
		for i := range raw.N {
			f.addValues(raw.Data[i*raw.Stride+i : i*raw.Stride+raw.N])
		}
	case *mat.DiagDense:
		for i := range w.Diag() {
			f.add(math.Float64bits(w.At(i, i)))
		}
	}
}
