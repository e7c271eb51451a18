package runner

import (
	"fmt"
	"iter"
	"path/filepath"
	"slices"

	"github.com/riccati-bench/riccati/internal/peers"
)

// group is a problem with the ways to solve it: the unit that is measured,
// stored and given to a shard.
type group struct {
	problem ProblemKey
	solvers []SolverKey
}

// block is a product of axes: one plant under one cost and one kind of constraints.
// Its size is known without expanding it.
type block struct {
	base                     ProblemKey
	states, inputs, horizons []int
	seeds                    []uint64
	radii                    []float64
	solvers                  []SolverKey
}

func (b block) cells() float64 {
	count := float64(len(b.solvers))
	for _, length := range []int{len(b.states), len(b.inputs), len(b.horizons), len(b.seeds), len(b.radii)} {
		count *= float64(length)
	}
	return count
}

func (b block) appendGroups(groups []group) []group {
	k := b.base
	for _, k.Radius = range b.radii {
		for _, k.Horizon = range b.horizons {
			for _, k.Inputs = range b.inputs {
				for _, k.States = range b.states {
					for _, k.Seed = range b.seeds {
						groups = append(groups, group{k, b.solvers})
					}
				}
			}
		}
	}
	return groups
}

// expand lists the problems of a manifest. It reads nothing else, so that a run
// can be reported without its plant files or its peers.
func (m manifest) expand() ([]group, error) {
	blocks := slices.Collect(m.blocks())
	cells := 0.0
	for _, b := range blocks {
		cells += b.cells()
	}
	if limit := m.Experiment.MaxCells; cells > float64(limit) {
		return nil, fmt.Errorf("the sweep has %.0f cells, more than the limit of %d: narrow an axis, or raise max_cells (--max-cells)", cells, limit)
	}
	var groups []group
	for _, b := range blocks {
		groups = b.appendGroups(groups)
	}
	return groups, nil
}

func (m manifest) blocks() iter.Seq[block] {
	e := m.Experiment
	bare, constrained := e.solverKeys(e.Refine), e.solverKeys([]bool{false})
	constrained = slices.DeleteFunc(constrained, func(k SolverKey) bool { return !takesInequalities(k.Solver) })
	return func(yield func(block) bool) {
		for _, plant := range e.Plants {
			for _, b := range m.plantBlocks(plant) {
				for _, cost := range e.Costs {
					b, kinds := b, e.Constraints
					if cost == fileCost {
						if !isFile(plant) {
							continue
						}
						file := m.Files[b.base.Plant]
						b.horizons, b.seeds, kinds = []int{file.Horizon}, []uint64{0}, []string{noConstraints}
						if file.Constrained {
							kinds = []string{fileCost}
						}
					}
					for _, kind := range kinds {
						b.base.Cost, b.base.Constraints, b.solvers = cost, kind, constrained
						if kind == noConstraints {
							b.solvers = bare
						}
						if len(b.solvers) > 0 && !yield(b) {
							return
						}
					}
				}
			}
		}
	}
}

// plantBlocks applies the axes that only some plants have.
func (m manifest) plantBlocks(plant string) []block {
	e := m.Experiment
	b := block{
		base:   ProblemKey{Plant: plant},
		states: e.States, inputs: e.Inputs, horizons: e.Horizons, seeds: e.Seeds, radii: []float64{0},
	}
	if hasRadius(plant) {
		b.radii = axis(e.Radii, 0)
	}
	var blocks []block
	switch {
	case isFile(plant):
		b.base.Plant = filepath.Base(plant)
		file := m.Files[b.base.Plant]
		b.states, b.inputs = []int{file.States}, []int{file.Inputs}
	case plant == uncontrollableFamily:
		for _, b.base.Uncontrollable = range axis(e.Uncontrollable, 0.5) {
			blocks = append(blocks, b)
		}
		return blocks
	case plant == indicesFamily && len(e.Indices) > 0:
		for _, set := range e.Indices {
			states := 0
			for _, index := range set {
				states += index
			}
			b.base.Indices, b.states, b.inputs = joinIndices(set), []int{states}, []int{len(set)}
			blocks = append(blocks, b)
		}
		return blocks
	}
	return []block{b}
}

func hasRadius(plant string) bool {
	return slices.Contains([]string{gaussianFamily, indicesFamily, uncontrollableFamily, "symmetric"}, plant)
}

func isPeer(solver string) bool { return slices.Contains(peers.Known(), solver) }

func takesInequalities(solver string) bool { return !isPeer(solver) || peers.TakesInequalities(solver) }

func (e Experiment) solverKeys(refine []bool) []SolverKey {
	var keys []SolverKey
	for _, solver := range e.Solvers {
		routes, refine := []string{""}, refine
		if solver == routedSolver {
			routes = e.Routes
		}
		if isPeer(solver) {
			refine = []bool{false}
		}
		for _, route := range routes {
			for _, refined := range refine {
				for _, threads := range e.Threads {
					keys = append(keys, SolverKey{solver, route, refined, threads})
				}
			}
		}
	}
	return keys
}

func cellsOf(groups []group) []Key {
	var keys []Key
	for _, g := range groups {
		for _, solver := range g.solvers {
			keys = append(keys, Key{g.problem, solver})
		}
	}
	return keys
}
