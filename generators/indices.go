package generators

import (
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

func checkIndices(s Spec) error {
	if len(s.Indices) > s.Inputs {
		return fmt.Errorf("has %d indices, want at most one for each of the n_u = %d inputs", len(s.Indices), s.Inputs)
	}
	sum := 0
	for _, index := range s.Indices {
		if index < 1 || index > s.States {
			return fmt.Errorf("has the index %d, want 1 to n_x = %d", index, s.States)
		}
		sum += index
	}
	if len(s.Indices) > 0 && sum != s.States {
		return fmt.Errorf("has indices %v that sum to %d, want n_x = %d", s.Indices, sum, s.States)
	}
	return nil
}

// drawIndices applies a random feedback, input transformation and orthogonal
// basis to chains of the prescribed lengths, none of which changes the indices:
// A = U (A_b + B_b F) U', scaled to the spectral radius, and B = U B_b G.
func drawIndices(s Spec, rng *rand.Rand) (a, b *mat.Dense, err error) {
	n, m := s.States, s.Inputs
	indices := s.Indices
	if len(indices) == 0 {
		indices = fallingIndices(n, min(n, m))
	}
	f, g := normal(rng, len(indices), n, unitScale(n)), normal(rng, len(indices), m, 1)
	a, b = mat.NewDense(n, n, nil), mat.NewDense(n, m, nil)
	row := 0
	for chain, length := range indices {
		for range length - 1 {
			a.Set(row, row+1, 1)
			row++
		}
		a.SetRow(row, f.RawRowView(chain))
		b.SetRow(row, g.RawRowView(chain))
		row++
	}
	if err := scaleToRadius(a, s.Radius); err != nil {
		return nil, nil, err
	}
	hideStructure(a, b, rng)
	return a, b, nil
}

// fallingIndices gives each chain one state, and shares out the others in the
// proportions chains : … : 2 : 1.
func fallingIndices(states, chains int) []int {
	indices := make([]int, chains)
	left := states
	for i := range indices {
		indices[i] = 1 + (states-chains)*(chains-i)/(chains*(chains+1)/2)
		left -= indices[i]
	}
	for i := range left {
		indices[i]++
	}
	return indices
}
