package runner

import (
	"cmp"
	"slices"
	"time"

	"github.com/riccati-bench/riccati/solvers/lti"
)

// Experiment describes a sweep: the product of its axes, and how each cell is
// measured. A zero field takes its default. The JSON names are also the keys of
// an experiment file, and [Settings] describes them.
type Experiment struct {
	Name        string `json:"name,omitempty"`
	Description string `json:"description,omitempty"`

	// Plants holds the names of families, and the paths of files. A file fixes
	// n_x and n_u, as a set of Indices does for the family "indices".
	Plants      []string `json:"plant"`
	Costs       []string `json:"cost"`
	Constraints []string `json:"constraints"`
	States      []int    `json:"nx"`
	Inputs      []int    `json:"nu"`
	Horizons    []int    `json:"horizon"`
	Seeds       []uint64 `json:"seed"`
	// Each of these three multiplies only the families that read it.
	Radii          []float64 `json:"radius,omitempty"`
	Uncontrollable []float64 `json:"uncontrollable,omitempty"`
	Indices        [][]int   `json:"indices,omitempty"`

	Solvers []string `json:"solvers"`
	Threads []int    `json:"threads"`
	// Routes multiplies only brunovsky.
	Routes []string `json:"route"`
	// Refine does not apply to peers, or to problems with inequalities.
	Refine []bool `json:"refine"`

	Samples      int `json:"samples"`
	SetupSamples int `json:"setup_samples"`
	// Budget, unless zero, cuts a slow cell's samples to what fits in this time,
	// but not below the six that a confidence interval needs.
	Budget time.Duration `json:"budget,omitempty"`
	// Tolerance is the largest KKT residual of a cell that is ok. Its error in u
	// may be ten times that.
	Tolerance float64 `json:"tolerance"`
	// Factorizations is what auto is told to expect for one plant.
	Factorizations int `json:"factorizations"`
	MaxCells       int `json:"max_cells"`

	// These say how to read the plant files, like the options of package ocpfile
	// that have their names. Each of Variables is written as in "A=Ad".
	SampleTime float64  `json:"sample_time,omitempty"`
	Discrete   bool     `json:"discrete,omitempty"`
	Variables  []string `json:"var,omitempty"`
	Ignore     []string `json:"ignore,omitempty"`
	StageAxis  string   `json:"stage_axis,omitempty"`
}

const (
	// fileCost stands for the weights, horizon and inequalities in a problem file.
	fileCost      = "file"
	noConstraints = "none"

	gaussianFamily       = "gaussian"
	indicesFamily        = "indices"
	uncontrollableFamily = "uncontrollable"
	// routedSolver is the one solver that has routes.
	routedSolver = "brunovsky"
	defaultRoute = string(lti.Staircase)
)

// withDefaults returns a copy with every default filled in and no value twice.
func (e Experiment) withDefaults() Experiment {
	switch {
	case len(e.Indices) > 0:
		e.Plants = axis(e.Plants, indicesFamily)
	case len(e.Uncontrollable) > 0:
		e.Plants = axis(e.Plants, uncontrollableFamily)
	default:
		e.Plants = axis(e.Plants, gaussianFamily)
	}
	e.Costs = axis(e.Costs, "dense-varying")
	e.Constraints = axis(e.Constraints, noConstraints)
	e.States = axis(e.States, 10, 20, 50)
	e.Inputs = axis(e.Inputs, 10)
	e.Horizons = axis(e.Horizons, 50)
	e.Seeds = axis(e.Seeds, 1)
	e.Radii = axis(e.Radii)
	e.Uncontrollable = axis(e.Uncontrollable)
	e.Solvers = axis(e.Solvers, "classical", "symmetric", "sqrt", "brunovsky", "input-normal")
	e.Threads = axis(e.Threads, 1)
	e.Routes = axis(e.Routes, defaultRoute)
	e.Refine = axis(e.Refine, false)
	e.Variables = axis(e.Variables)
	e.Ignore = axis(e.Ignore)
	e.Samples = cmp.Or(e.Samples, 20)
	e.SetupSamples = cmp.Or(e.SetupSamples, 3)
	e.Tolerance = cmp.Or(e.Tolerance, 1e-7)
	e.Factorizations = cmp.Or(e.Factorizations, 1000)
	e.MaxCells = cmp.Or(e.MaxCells, 100_000)

	sets, seen := e.Indices, map[string]bool{}
	e.Indices = nil
	for _, set := range sets {
		set = slices.SortedFunc(slices.Values(set), func(a, b int) int { return cmp.Compare(b, a) })
		if text := joinIndices(set); !seen[text] {
			seen[text] = true
			e.Indices = append(e.Indices, set)
		}
	}
	return e
}

func axis[T comparable](values []T, defaults ...T) []T {
	if len(values) == 0 {
		return defaults
	}
	var distinct []T
	seen := map[T]bool{}
	for _, v := range values {
		if !seen[v] {
			seen[v] = true
			distinct = append(distinct, v)
		}
	}
	return distinct
}
