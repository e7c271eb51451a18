package runner

import (
	"errors"
	"fmt"
	"slices"

	"github.com/riccati-bench/riccati/internal/peers"
)

// maxThreads and maxSamples turn a slip of the finger into an error.
const (
	maxThreads = 4096
	maxSamples = 1_000_000
)

// validate checks an experiment that has its defaults.
func (e Experiment) validate() error {
	// An experiment made in Go passes the same checks as one that was typed.
	var scratch Experiment
	for _, s := range e.settings() {
		if values := s.show(); len(values) > 0 {
			if err := scratch.Set(s.Key, values...); err != nil {
				return err
			}
		}
	}
	for _, solver := range e.Solvers {
		if isPeer(solver) {
			if _, err := peers.Describe(solver); err != nil {
				return err
			}
		}
	}
	families := slices.DeleteFunc(slices.Clone(e.Plants), isFile)
	switch {
	case slices.Max(e.Threads) > maxThreads:
		return fmt.Errorf("threads: got %d, want at most %d", slices.Max(e.Threads), maxThreads)
	case max(e.Samples, e.SetupSamples) > maxSamples:
		return fmt.Errorf("samples: got %d, want at most %d", max(e.Samples, e.SetupSamples), maxSamples)
	case slices.Contains(e.Costs, fileCost) && len(families) == len(e.Plants):
		return errors.New(`the cost "file" is a problem file's own, but no plant is a file`)
	case e.onlyFileCost() && len(families) > 0:
		return fmt.Errorf(`the plant %s is no file, so it needs another cost than "file"`, families[0])
	}
	return nil
}

func (e Experiment) onlyFileCost() bool { return slices.Equal(e.Costs, []string{fileCost}) }

// leftOut names a solver that cannot take some of the problems, if there is one.
func (m manifest) leftOut() string {
	e := m.Experiment
	constrained := !e.onlyFileCost() && !slices.Equal(e.Constraints, []string{noConstraints})
	for _, file := range m.Files {
		constrained = constrained || file.Constrained
	}
	for _, solver := range e.Solvers {
		if constrained && !takesInequalities(solver) {
			return solver
		}
	}
	return ""
}

// idleAxes warns of settings that reach no cell.
func (e Experiment) idleAxes() []string {
	var warnings []string
	note := func(set, read bool, key, readers string) {
		if set && !read {
			warnings = append(warnings, fmt.Sprintf("%s has no effect: it applies only to %s", key, readers))
		}
	}
	hasFile := slices.ContainsFunc(e.Plants, isFile)
	note(len(e.Radii) > 0, slices.ContainsFunc(e.Plants, hasRadius), "radius", "the plants gaussian, indices, uncontrollable and symmetric")
	note(len(e.Uncontrollable) > 0, slices.Contains(e.Plants, uncontrollableFamily), "uncontrollable", "the plant uncontrollable")
	note(len(e.Indices) > 0, slices.Contains(e.Plants, indicesFamily), "indices", "the plant indices")
	note(!slices.Equal(e.Routes, []string{defaultRoute}), slices.Contains(e.Solvers, routedSolver), "route", routedSolver)
	note(slices.Contains(e.Refine, true), slices.Contains(e.Constraints, noConstraints), "refine", "problems without inequalities")
	note(!slices.Equal(e.Constraints, []string{noConstraints}), !e.onlyFileCost(), "constraints", "generated costs")
	defaults := Experiment{}.withDefaults()
	sized := slices.ContainsFunc(e.Plants, func(plant string) bool { return !isFile(plant) && (plant != indicesFamily || len(e.Indices) == 0) })
	note(!slices.Equal(e.States, defaults.States), sized, "nx", "plants whose size no file or indices fix")
	note(!slices.Equal(e.Inputs, defaults.Inputs), sized, "nu", "plants whose size no file or indices fix")
	note(!slices.Equal(e.Horizons, defaults.Horizons), !e.onlyFileCost(), "horizon", "generated costs")
	note(!slices.Equal(e.Seeds, defaults.Seeds), !e.onlyFileCost(), "seed", "generated costs")
	note(e.Discrete, hasFile, "discrete", "plant files")
	note(len(e.Ignore) > 0, hasFile, "ignore", "plant files")
	note(e.StageAxis != "", hasFile, "stage_axis", "plant files")
	note(e.SampleTime != 0, hasFile, "sample_time", "plant files")
	note(len(e.Variables) > 0, hasFile, "var", "plant files")
	return warnings
}
