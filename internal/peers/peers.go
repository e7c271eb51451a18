// Package peers lets the benchmark time other people's libraries beside our
// solvers. Each peer needs cgo and is built in by the tag of its name, so the
// default build has none and stays pure Go.
package peers

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/ocp"
)

// Peer solves one problem, any number of times. Its steps are split so that
// only the library's own work is timed. A Peer is not safe for concurrent use.
type Peer interface {
	// Load validates p and copies it into the layout that the library prefers.
	Load(p *ocp.Problem) error
	// Solve factors and solves the loaded problem from a cold start. Without
	// inequalities there are no iterations.
	Solve() (iterations int, err error)
	// Extract writes the last Solve's answer to dst, which must have the shape
	// that ocp.NewSolution gives it.
	Extract(dst *ocp.Solution)
	// Close frees the library's memory. It may be called more than once.
	Close()
}

// Info says which build of a peer's library is linked.
type Info struct {
	// Library names the version and the kernels, for a run's provenance.
	Library string
	// Warning is empty unless the library is known to run below its best here.
	Warning string
}

type library struct {
	open     func(threads int, tolerance float64) Peer
	describe func() Info
	dgemm    func(a, b, c *mat.Dense) // nil unless the library is the yardstick
}

// builtIn is filled by the files that carry a peer's build tag.
var builtIn = map[string]library{}

// Known returns the names of all peers, built in or not.
func Known() []string { return []string{"openblas", "hpipm"} }

// TakesInequalities reports whether a peer, built in or not, loads a problem that has any.
func TakesInequalities(name string) bool { return name == "hpipm" }

// Names returns the names of the peers in this binary.
func Names() []string {
	return slices.DeleteFunc(Known(), func(name string) bool {
		_, ok := builtIn[name]
		return !ok
	})
}

// New returns the named peer, which will use at most the given number of threads.
// An interior point method stops when its own residuals are within the tolerance.
func New(name string, threads int, tolerance float64) (Peer, error) {
	lib, err := find(name)
	if err != nil {
		return nil, err
	}
	if threads < 1 || !(tolerance > 0) {
		return nil, fmt.Errorf("peer %s: %d threads and tolerance %g, want both positive", name, threads, tolerance)
	}
	return lib.open(threads, tolerance), nil
}

// Describe returns the Info of the named peer.
func Describe(name string) (Info, error) {
	lib, err := find(name)
	if err != nil {
		return Info{}, err
	}
	return lib.describe(), nil
}

func find(name string) (library, error) {
	if lib, ok := builtIn[name]; ok {
		return lib, nil
	}
	if slices.Contains(Known(), name) {
		return library{}, fmt.Errorf("%s is not built into this binary: build with cgo and -tags %[1]s, as docs/peers.md describes", name)
	}
	return library{}, fmt.Errorf("unknown peer %q, want one of %s", name, strings.Join(Known(), ", "))
}
