// Package arraytest holds the check that the fuzz tests of all parsers share.
package arraytest

import (
	"testing"

	"github.com/riccati-bench/riccati/ocp/ocpfile/internal/array"
)

// LoadAll returns the entries of each small variable that loads, by name. It
// fails the test if their number differs from what the shape says.
func LoadAll(t testing.TB, variables []array.Variable) map[string][]float64 {
	t.Helper()
	loaded := map[string][]float64{}
	for _, v := range variables {
		if v.Fault != "" || array.Size(v.Shape) > 1<<16 {
			continue
		}
		entries, err := v.Load()
		if err != nil {
			continue
		}
		if len(entries) != array.Size(v.Shape) {
			t.Errorf("%q has shape %v, but %d entries", v.Name, v.Shape, len(entries))
		}
		loaded[v.Name] = entries
	}
	return loaded
}
