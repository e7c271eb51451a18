package lti

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/internal/kernel"
)

// Brunovsky is the feedback equivalence (8) of the controllable part. With
// x^c = TInv z and u = F x^c + G v, the dynamics are z⁺ = A_b z + B v, where
// A_b = T (A_co + B_co F) TInv shifts each chain towards its first state.
//
// If no state is controllable, T, TInv, F and B are nil and G is the identity.
type Brunovsky struct {
	// Indices are the lengths of the chains, in the order of the rows of T.
	Indices []int
	T, TInv *mat.Dense // n_x^c × n_x^c
	F       *mat.Dense // n_u × n_x^c
	// The first len(Indices) columns of G drive the chains, and the others span
	// the null space of B_co. On the route DenseB, G is the identity.
	G, GInv *mat.Dense
	// B = T B_co G is B_b of (7b), with a zero column for each input that moves
	// no state. On the route DenseB it is dense.
	B *mat.Dense
}

// Brunovsky transforms the controllable part by the given route, in O(n_x³)
// time. It fails for an unknown route, and with ErrBreakdown. Success does not
// mean that the result is accurate: see Condition.
func (k *Kalman) Brunovsky(route Route) (*Brunovsky, error) {
	route = cmp.Or(route, Staircase)
	if !slices.Contains(Routes(), route) {
		return nil, fmt.Errorf("unknown route %q, want one of %v", route, Routes())
	}
	m := len(k.inputScale)
	form := &Brunovsky{Indices: slices.Clone(k.Indices), G: export(kernel.Identity(m)), GInv: export(kernel.Identity(m))}
	if k.Order == 0 {
		return form, nil
	}
	var err error
	switch route {
	case Staircase:
		err = k.viaStaircase(form)
	case Canonical:
		err = k.viaCanonicalForm(form)
	case Deadbeat:
		err = k.viaDeadbeatGain(form)
	case DenseB:
		err = k.viaJordanBasis(form)
	}
	if err != nil {
		return nil, err
	}
	for _, m := range [...]*mat.Dense{form.T, form.TInv, form.F, form.G, form.GInv, form.B} {
		if !finite(kernel.FromDense(m)) {
			return nil, errRange
		}
	}
	return form, nil
}

// driveChainEnds sets G, GInv and B, given a T for which only the last row of each chain sees the inputs.
func (k *Kalman) driveChainEnds(form *Brunovsky) error {
	_, b := k.controllable()
	ends := chainEnds(k.Indices)
	g, gInv, err := completedInverse(kernel.Mul(kernel.SelectRows(kernel.FromDense(form.T), ends), b))
	if err != nil {
		return err
	}
	form.G, form.GInv = export(scaleRows(g, k.inputScale)), export(scaleColumns(gInv, reciprocals(k.inputScale)))
	form.B = mat.NewDense(k.Order, b.Cols, nil)
	for chain, end := range ends {
		form.B.Set(end, chain, 1)
	}
	return nil
}

// completedInverse completes independent rows to a square matrix by an
// orthonormal basis of their null space. The first columns of its inverse are
// the pseudo-inverse of the rows.
func completedInverse(rows kernel.Matrix) (inverse, square kernel.Matrix, err error) {
	square = rows
	if rows.Rows < rows.Cols {
		q, err := compressTo(rows, rows.Rows)
		if err != nil {
			return kernel.None, kernel.None, err
		}
		square = q.basis()
		kernel.Copy(square.RowRange(0, rows.Rows), rows)
	}
	inverse, err = invert(square)
	return inverse, square, err
}
