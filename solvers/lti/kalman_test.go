package lti_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/generators"
	"github.com/riccati-bench/riccati/solvers/lti"
)

func TestDecomposeGivesTheKalmanForm(t *testing.T) {
	for _, p := range smallPlants(t) {
		t.Run(p.name, func(t *testing.T) {
			k := p.decompose(t)
			n, m := p.b.Dims()
			orthogonal := mul(k.T, mat.NewDiagDense(n, k.Scale))
			requireNear(t, "orthogonality", mul(orthogonal, orthogonal.T()), eye(n), 1e-14)
			requireNear(t, "T TInv", mul(k.T, k.TInv), eye(n), 1e-14)
			requireNear(t, "A", k.A, mul(k.T, p.a, k.TInv), 1e-13)
			requireNear(t, "B", k.B, mul(k.T, p.b), 1e-13)
			if !slices.Equal(k.Indices, p.indices) {
				t.Fatalf("indices %v, want %v", k.Indices, p.indices)
			}
			reached, coupling := 0, k.B.Slice(0, n, 0, m).(*mat.Dense)
			for step, d := range k.Decisions {
				if d.Dropped > k.Tolerance || d.Rank > 0 && d.Kept <= k.Tolerance {
					t.Errorf("step %d: %+v is on the wrong side of the tolerance", step, d)
				}
				if _, width := coupling.Dims(); reached+d.Rank < n && mat.Norm(coupling.Slice(reached+d.Rank, n, 0, width), 1) != 0 {
					t.Errorf("step %d: nonzero entries below the staircase", step)
				}
				if d.Rank > 0 {
					coupling = k.A.Slice(0, n, reached, reached+d.Rank).(*mat.Dense)
				}
				reached += d.Rank
			}
			if reached != k.Order {
				t.Errorf("the ranks sum to %d, but the order is %d", reached, k.Order)
			}
		})
	}
}

func requireIndicesInAnyUnits(t *testing.T, plants []plant) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, p := range plants {
		for _, decades := range []float64{0, 1, 1, 2, 2, 3, 3, 6, 6, 6, 12, 12, 12} {
			if got := p.inOtherUnits(rng, decades).decompose(t).Indices; !slices.Equal(got, p.indices) {
				t.Errorf("%s, units over ±%g decades: indices %v, want %v", p.name, decades, got, p.indices)
			}
		}
	}
}

func TestIndicesDoNotDependOnUnits(t *testing.T) { requireIndicesInAnyUnits(t, smallPlants(t)) }

func TestIndicesOfPublishedPlants(t *testing.T) { requireIndicesInAnyUnits(t, publishedPlants(t)) }

func TestPrescribedStructureIsFoundAtFullSize(t *testing.T) {
	for _, p := range []plant{
		generated(t, generators.Spec{Plant: "uncontrollable", States: 200, Inputs: 10}, slices.Repeat([]int{10}, 10)...),
		generated(t, generators.Spec{Plant: "uncontrollable", States: 100, Inputs: 1, Uncontrollable: 0.25}, 75),
		generated(t, generators.Spec{Plant: "uncontrollable", States: 9, Inputs: 2, Uncontrollable: 1}),
		generated(t, generators.Spec{Plant: "platoon", States: 76, Inputs: 10}, 8, 8, 8, 8, 8, 8, 8, 8, 6, 6),
		generated(t, generators.Spec{Plant: "indices", States: 124, Inputs: 4}, 49, 37, 25, 13),
	} {
		if got := p.decompose(t).Indices; !slices.Equal(got, p.indices) {
			t.Errorf("%s: indices %v, want %v", p.name, got, p.indices)
		}
	}
}

// The controllability matrix of this pair has numerical rank far below 20.
func TestDiagonalPlantIsControllable(t *testing.T) {
	p := plant{a: mat.NewDense(20, 20, nil), b: mat.NewDense(20, 1, slices.Repeat([]float64{1}, 20))}
	for i := range 20 {
		p.a.Set(i, i, float64(i+1)/20)
	}
	k := p.decompose(t)
	form, err := k.Brunovsky(lti.Staircase)
	if err != nil || k.Order != 20 || form.Condition() < 1e12 {
		t.Errorf("order %d, error %v; want 20 and a hopeless T", k.Order, err)
	}
}

func TestToleranceDecidesAWeakCoupling(t *testing.T) {
	a, b := mat.NewDense(2, 2, []float64{1, 1e-6, 1e-6, 0.5}), mat.NewDense(2, 1, []float64{1, 0})
	for tolerance, order := range map[float64]int{0: 2, 1e-7: 2, 1e-5: 1} {
		k, err := lti.Decompose(a, b, tolerance)
		if err != nil {
			t.Fatal(err)
		}
		if d := k.Decisions[1]; k.Order != order || math.Abs(d.Kept+d.Dropped-1e-6) > 1e-12 {
			t.Errorf("tolerance %g: order %d and %+v, want order %d and a pivot of 1e-6", tolerance, k.Order, d, order)
		}
	}
}

func TestDecomposeRefusesBadInput(t *testing.T) {
	one := mat.NewDense(1, 1, []float64{1})
	for _, c := range []struct {
		a, b      *mat.Dense
		tolerance float64
		want      string
	}{
		{nil, one, 0, "A is missing"},
		{mat.NewDense(1, 2, nil), one, 0, "A is 1×2"},
		{one, mat.NewDense(2, 1, nil), 0, "B is 2×1"},
		{one, mat.NewDense(1, 1, []float64{math.NaN()}), 0, "B has NaN"},
		{one, one, -1, "tolerance is -1"},
		{one, one, math.NaN(), "tolerance is NaN"},
	} {
		if _, err := lti.Decompose(c.a, c.b, c.tolerance); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("error %v, want %q", err, c.want)
		}
	}
}
