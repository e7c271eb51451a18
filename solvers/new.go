package solvers

import (
	"fmt"
	"slices"
	"strings"

	"github.com/riccati-bench/riccati/internal/kernel"
	"github.com/riccati-bench/riccati/ocp"
	"github.com/riccati-bench/riccati/solvers/lti"
)

// algorithm is a variant, prepared for one plant. Its arguments have been checked.
type algorithm interface {
	// factor may reuse what it derived from Q, R, S and QN unless newWeights is set.
	factor(p *ocp.Problem, newWeights bool) error
	solve(p *ocp.Problem, dst *ocp.Solution)
}

type variant struct {
	name    string
	prepare func(p *ocp.Problem, w *workers, options Options) (algorithm, error)
}

var variants = []variant{
	{"classical", prepareClassical},
	{"symmetric", prepareSymmetric},
	{"sqrt", prepareSqrt},
	{"brunovsky", prepareBrunovsky},
	{"input-normal", prepareInputNormal},
}

const auto = "auto"

// Names lists what New accepts.
func Names() []string {
	var names []string
	for _, v := range variants {
		names = append(names, v.name)
	}
	return append(names, auto)
}

// New returns the named solver. The name "auto" leaves the variant to Choose.
func New(name string, options Options) (Solver, error) {
	if !slices.Contains(Names(), name) {
		return nil, fmt.Errorf("unknown solver %q, want one of %s", name, strings.Join(Names(), ", "))
	}
	if err := options.validate(); err != nil {
		return nil, err
	}
	return &solver{requested: name, name: name, options: options}, nil
}

func variantNamed(name string) variant {
	return variants[slices.IndexFunc(variants, func(v variant) bool { return v.name == name })]
}

func (o Options) validate() error {
	switch {
	case o.Threads < 0:
		return fmt.Errorf("the number of threads is %d, want at least 1", o.Threads)
	case o.Factorizations < 0:
		return fmt.Errorf("the expected number of factorizations is %d, want at least 1", o.Factorizations)
	case !(o.RankTolerance >= 0 && o.RankTolerance < 1):
		return fmt.Errorf("the rank tolerance is %g, want a number from 0 up to 1", o.RankTolerance)
	case o.Route != "" && !slices.Contains(lti.Routes(), o.Route):
		return fmt.Errorf("unknown route %q, want one of %v", o.Route, lti.Routes())
	}
	return kernel.Check()
}
