package runner

import (
	"fmt"
	"strconv"
	"strings"
)

// ProblemKey names one problem of a sweep. An axis that does not apply is zero.
type ProblemKey struct {
	// Plant is a family, or the name of a file without its folder.
	Plant       string `json:"plant"`
	Cost        string `json:"cost"`
	Constraints string `json:"constraints"`
	States      int    `json:"nx"`
	Inputs      int    `json:"nu"`
	Horizon     int    `json:"horizon"`
	Seed        uint64 `json:"seed"`
	// Radius is zero for the family's own.
	Radius         float64 `json:"radius,omitempty"`
	Uncontrollable float64 `json:"uncontrollable,omitempty"`
	// Indices is written as in "3+2+1".
	Indices string `json:"indices,omitempty"`
}

// SolverKey names one way to solve a problem.
type SolverKey struct {
	Solver string `json:"solver"`
	// Route is empty for every solver but brunovsky.
	Route   string `json:"route,omitempty"`
	Refine  bool   `json:"refine,omitempty"`
	Threads int    `json:"threads"`
}

// Key names a cell.
type Key struct {
	ProblemKey
	SolverKey
}

// String lists the axes that apply, as in "plant=gaussian cost=constant nx=10 …".
func (k ProblemKey) String() string { return strings.Join(k.pairs(), " ") }

// String lists the axes that apply, as in "solver=sqrt threads=1".
func (k SolverKey) String() string { return strings.Join(k.pairs(), " ") }

// String lists the axes of the problem, then those of the solver.
func (k Key) String() string { return k.ProblemKey.String() + " " + k.SolverKey.String() }

func (k ProblemKey) pairs() []string {
	pairs := []string{"plant=" + k.Plant, "cost=" + k.Cost}
	if k.Constraints != noConstraints {
		pairs = append(pairs, "constraints="+k.Constraints)
	}
	if k.Radius != 0 {
		pairs = append(pairs, fmt.Sprint("radius=", k.Radius))
	}
	if k.Plant == uncontrollableFamily {
		pairs = append(pairs, fmt.Sprint("uncontrollable=", k.Uncontrollable))
	}
	if k.Indices != "" {
		pairs = append(pairs, "indices="+k.Indices)
	}
	return append(pairs, "nx="+strconv.Itoa(k.States), "nu="+strconv.Itoa(k.Inputs),
		"horizon="+strconv.Itoa(k.Horizon), "seed="+strconv.FormatUint(k.Seed, 10))
}

func (k SolverKey) pairs() []string {
	pairs := []string{"solver=" + k.Solver}
	if k.Route != "" {
		pairs = append(pairs, "route="+k.Route)
	}
	if k.Refine {
		pairs = append(pairs, "refine=true")
	}
	return append(pairs, "threads="+strconv.Itoa(k.Threads))
}
