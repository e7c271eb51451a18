//go:build cgo && (openblas || hpipm)

package runner

import (
	"math"
	"strings"
	"testing"

	"github.com/riccati-bench/riccati/internal/peers"
)

func TestPeersAreOrdinarySolvers(t *testing.T) {
	p := planOf(t, "nx = 8\nnu = 2\nsolvers = '"+strings.Join(peers.Names(), ",")+"'"+brief)
	for _, c := range run(t, p, t.TempDir(), RunOptions{}).Cells {
		if c.Status != OK || !math.IsNaN(c.Recursion.Seconds) || c.Provenance.Libraries[c.Solver] == "" {
			t.Errorf("%+v", c)
		}
	}
}
