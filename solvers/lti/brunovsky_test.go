package lti_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/generators"
	"github.com/riccati-bench/riccati/solvers/lti"
)

const accuracy = 1e-8

func TestEveryRouteGivesTheBrunovskyForm(t *testing.T) {
	forControllableParts(t, func(t *testing.T, k *lti.Kalman, a, b mat.Matrix) {
		n, m := b.Dims()
		chainA, chainB := chainPair(k.Indices, m)
		for _, route := range lti.Routes() {
			t.Run(string(route), func(t *testing.T) {
				form, err := k.Brunovsky(route)
				if err != nil {
					t.Fatal(err)
				}
				requireNear(t, "T TInv", mul(form.T, form.TInv), eye(n), accuracy)
				requireNear(t, "G GInv", mul(form.G, form.GInv), eye(m), accuracy)
				requireNear(t, "A_b", mul(form.T, closed(a, b, form.F), form.TInv), chainA, accuracy)
				requireNear(t, "T B G", mul(form.T, b, form.G), form.B, accuracy)
				if route == lti.DenseB {
					requireNear(t, "G", form.G, eye(m), 0)
				} else {
					requireNear(t, "B_b", form.B, chainB, 0)
				}
			})
		}
	})
}

func TestCanonicalFormHasThePatternOfEquation6(t *testing.T) {
	forControllableParts(t, func(t *testing.T, k *lti.Kalman, a, b mat.Matrix) {
		form, err := k.CanonicalForm()
		if err != nil {
			t.Fatal(err)
		}
		_, m := b.Dims()
		wantA, wantB := chainPair(k.Indices, m)
		end := -1
		for chain, length := range k.Indices {
			end += length
			wantA.SetRow(end, form.A.RawRowView(end))
			copy(wantB.RawRowView(end)[chain+1:], form.B.RawRowView(end)[chain+1:])
		}
		var permutation mat.Dense
		permutation.Permutation(m, form.Inputs)
		requireNear(t, "A_ca", mul(form.T, a, form.TInv), wantA, accuracy)
		requireNear(t, "B_ca", mul(form.T, b, permutation.T()), wantB, accuracy)
	})
}

func TestDeadbeatGainAndJordanBasis(t *testing.T) {
	forControllableParts(t, func(t *testing.T, k *lti.Kalman, a, b mat.Matrix) {
		f, gainErr := k.DeadbeatGain()
		basis, inverse, basisErr := k.JordanBasis()
		if err := errors.Join(gainErr, basisErr); err != nil {
			t.Fatal(err)
		}
		n, m := b.Dims()
		var power mat.Dense
		power.Pow(closed(a, b, f), k.Indices[0])
		requireNear(t, "(A + B F)^μ", &power, mat.NewDense(n, n, nil), accuracy)
		chainA, _ := chainPair(k.Indices, m)
		requireNear(t, "the Jordan form", mul(basis, closed(a, b, f), inverse), chainA, accuracy)
	})
}

func TestInputTransformationExistsForTheRightBasis(t *testing.T) {
	forControllableParts(t, func(t *testing.T, k *lti.Kalman, _, b mat.Matrix) {
		form, err := k.Brunovsky(lti.Deadbeat)
		if err != nil {
			t.Fatal(err)
		}
		g, err := k.InputTransformation(form.T)
		if err != nil {
			t.Fatal(err)
		}
		n, m := b.Dims()
		chainA, chainB := chainPair(k.Indices, m)
		requireNear(t, "T B G", mul(form.T, b, g), chainB, accuracy)

		// I + A_b commutes with A_b, so this is a Jordan basis too.
		other := closed(form.T, chainA, form.T)
		if _, err := k.InputTransformation(other); errors.Is(err, lti.ErrNoInputTransformation) != (k.Indices[0] > 1) {
			t.Errorf("for (I + A_b) T the error is %v", err)
		}
		if _, err := k.InputTransformation(mat.NewDense(n, n, nil)); !errors.Is(err, lti.ErrNoInputTransformation) {
			t.Errorf("for T = 0 the error is %v", err)
		}
		if _, err := k.InputTransformation(nil); err == nil {
			t.Error("a nil T is accepted")
		}
	})
}

func TestConditionMatchesTheSingularValues(t *testing.T) {
	forControllableParts(t, func(t *testing.T, k *lti.Kalman, _, _ mat.Matrix) {
		form, err := k.Brunovsky("")
		if err != nil {
			t.Fatal(err)
		}
		unit := mat.DenseCopyOf(form.T)
		for i := range k.Order {
			floats.Scale(1/floats.Norm(unit.RawRowView(i), 2), unit.RawRowView(i))
		}
		if got, want := form.Condition(), mat.Cond(unit, 2); got > 1.001*want || got < 0.7*want {
			t.Errorf("Condition is %g, want just under %g", got, want)
		}
	})
}

func TestNothingControllable(t *testing.T) {
	k := plant{a: shift(3, 1), b: mat.NewDense(3, 2, nil)}.decompose(t)
	for _, route := range lti.Routes() {
		form, err := k.Brunovsky(route)
		if err != nil || form.T != nil || form.F != nil || !mat.Equal(form.G, eye(2)) || form.Condition() != 1 {
			t.Errorf("%s: %+v, error %v", route, form, err)
		}
	}
	if form, err := k.CanonicalForm(); err != nil || form.T != nil || !slices.Equal(form.Inputs, []int{0, 1}) {
		t.Errorf("canonical form %+v, error %v", form, err)
	}
	if _, err := k.Brunovsky("stairs"); err == nil {
		t.Error("an unknown route is accepted")
	}
}

func TestChainsOutOfRangeAreABreakdown(t *testing.T) {
	for _, radius := range []float64{1e-30, 1e30} {
		k := generated(t, generators.Spec{States: 30, Inputs: 2, Radius: radius}).decompose(t)
		for _, route := range lti.Routes() {
			if _, err := k.Brunovsky(route); !errors.Is(err, lti.ErrBreakdown) {
				t.Errorf("radius %g, %s: error %v, want a breakdown", radius, route, err)
			}
		}
	}
}

func TestExtremeEntriesGiveAFiniteFormOrABreakdown(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	values := []float64{0, 0, 0, 0, 1, -1, 0.3, 1e-17, 1e150, -1e-150, 1e-310, 1e300, math.MaxFloat64}
	draw := func(rows, cols int) *mat.Dense {
		m := mat.NewDense(rows, cols, nil)
		m.Apply(func(int, int, float64) float64 { return values[rng.IntN(len(values))] }, m)
		return m
	}
	for range 2000 {
		n := 1 + rng.IntN(5)
		a, b := draw(n, n), draw(n, 1+rng.IntN(3))
		k, err := lti.Decompose(a, b, 0)
		for _, route := range lti.Routes() {
			var form *lti.Brunovsky
			if k != nil {
				form, err = k.Brunovsky(route)
			}
			if err != nil && !errors.Is(err, lti.ErrBreakdown) || err == nil && !(form.Condition() >= 1) {
				t.Fatalf("%s: error %v for A = %v, B = %v", route, err, a, b)
			}
		}
	}
}

func BenchmarkSetUp(b *testing.B) {
	p := generated(b, generators.Spec{States: 200, Inputs: 10})
	for _, route := range lti.Routes() {
		b.Run(string(route), func(b *testing.B) {
			for b.Loop() {
				if _, err := p.decompose(b).Brunovsky(route); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
