package runner

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Results is what one or more run folders hold.
type Results struct {
	// Experiments has the experiment of each folder.
	Experiments []Experiment
	// Cells is in the order of the plans. The samples of a cell come from one
	// process. A key occurs twice only if two folders measured it in different
	// environments; [Results.ByEnvironment] takes those apart.
	Cells []Cell
	// Missing lists the planned cells that no folder has.
	Missing []Key
	// Warnings tells of mixed environments and of records that were not used.
	// A report must show them.
	Warnings []string
}

// Load reads run folders, which may still be filling. It changes nothing in them.
func Load(dirs ...string) (*Results, error) {
	if len(dirs) == 0 {
		return nil, errors.New("no run folder to read")
	}
	type origin struct {
		Key
		environment string
	}
	results := new(Results)
	loaded, measured, digests := map[origin]bool{}, map[Key]bool{}, map[string]string{}
	var planned []Key
	for _, dir := range dirs {
		f, err := readFolder(dir)
		if err != nil {
			return nil, err
		}
		for name := range f.manifest.Files {
			if digest, ok := digests[name]; ok && digest != f.manifest.plantIdentity(name) {
				return nil, fmt.Errorf("%s cannot be set beside the folders before it: its plant file %s differs, or is read differently", dir, name)
			}
			digests[name] = f.manifest.plantIdentity(name)
		}
		results.Experiments = append(results.Experiments, f.manifest.Experiment)
		planned = append(planned, cellsOf(f.groups)...)
		shadowed := 0
		for _, c := range f.cells() {
			if o := (origin{c.Key, c.Provenance.Environment()}); loaded[o] {
				shadowed++
			} else {
				loaded[o], measured[c.Key] = true, true
				results.Cells = append(results.Cells, c)
			}
		}
		results.warnOf(dir, f.torn, "torn records were skipped; a sweep measures their problems again")
		results.warnOf(dir, f.repeated, "second measurements of a problem were skipped; the first counts")
		results.warnOf(dir, f.foreign, "records of another experiment were skipped")
		results.warnOf(dir, shadowed, "cells that an earlier folder also has were skipped")
	}
	for _, key := range planned {
		if !measured[key] {
			measured[key] = true
			results.Missing = append(results.Missing, key)
		}
	}
	if parts := results.ByEnvironment(); len(parts) > 1 {
		var names []string
		for _, part := range parts {
			names = append(names, fmt.Sprintf("%d on %s", len(part.Cells), part.Cells[0].Provenance.Environment()))
		}
		results.Warnings = append(results.Warnings,
			"the cells come from different CPUs or builds, and times compare only within one: "+strings.Join(names, "; "))
	}
	return results, nil
}

func (r *Results) warnOf(dir string, count int, what string) {
	if count > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s: %s (%d)", dir, what, count))
	}
}

// plantIdentity is equal for two runs only if a plant file gave them the same problems.
func (m manifest) plantIdentity(name string) string {
	e := m.Experiment
	return fmt.Sprint(m.Files[name].Digest, e.SampleTime, e.StageAxis,
		slices.Sorted(slices.Values(e.Variables)), slices.Sorted(slices.Values(e.Ignore)))
}

func (f *folder) cells() []Cell {
	var cells []Cell
	for _, g := range f.groups {
		if r := f.records[g.problem]; r != nil {
			for _, raw := range r.Cells {
				cells = append(cells, r.summarise(raw))
			}
		}
	}
	return cells
}

// ByEnvironment splits the cells by [Provenance.Environment]. The parts share
// the other fields.
func (r *Results) ByEnvironment() []*Results {
	var parts []*Results
	partOf := map[string]*Results{}
	for _, c := range r.Cells {
		name := c.Provenance.Environment()
		if partOf[name] == nil {
			partOf[name] = &Results{Experiments: r.Experiments, Missing: r.Missing, Warnings: r.Warnings}
			parts = append(parts, partOf[name])
		}
		partOf[name].Cells = append(partOf[name].Cells, c)
	}
	return parts
}
