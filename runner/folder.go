package runner

import (
	"encoding/json"
	"errors"
	"path/filepath"

	"github.com/riccati-bench/riccati/runner/internal/store"
)

// folder is the content of a run folder, with one record for each measured problem.
type folder struct {
	manifest manifest
	groups   []group
	records  map[ProblemKey]*record
	// Records that are not used: torn ones, second measurements of one attempt,
	// and those of problems that are not in the experiment.
	torn, repeated, foreign int
}

func readFolder(dir string) (*folder, error) {
	m, err := readManifest(dir)
	if err != nil {
		return nil, err
	}
	f := &folder{manifest: m, records: map[ProblemKey]*record{}}
	if f.groups, err = m.expand(); err != nil {
		return nil, err
	}
	planned := map[ProblemKey][]SolverKey{}
	for _, g := range f.groups {
		planned[g.problem] = g.solvers
	}
	logs, err := store.Logs(filepath.Join(dir, samplesName))
	if err != nil {
		return nil, err
	}
	for _, path := range logs {
		var shared *Provenance
		torn, err := store.ReadLog(path, func(data []byte) error {
			r, err := decodeRecord(data)
			if err != nil {
				return err
			}
			// One process wrote the whole log.
			if shared == nil || !shared.Started.Equal(r.Machine.Started) {
				shared = r.Machine
			}
			r.Machine = shared
			f.admit(r, planned[r.Problem])
			return nil
		})
		if err != nil {
			return nil, err
		}
		f.torn += torn
	}
	return f, nil
}

func decodeRecord(data []byte) (*record, error) {
	r := new(record)
	err := json.Unmarshal(data, r)
	switch {
	case r.Format > format:
		return nil, newerFormat(r.Format)
	case err == nil && r.Machine == nil:
		return nil, errors.New("the record has no provenance")
	}
	return r, err
}

// admit keeps r if it has exactly the planned cells, and puts them in that order.
func (f *folder) admit(r *record, planned []SolverKey) {
	measured := map[SolverKey]rawCell{}
	for _, c := range r.Cells {
		measured[c.SolverKey] = c
	}
	var cells []rawCell
	for _, key := range planned {
		if c, ok := measured[key]; ok {
			cells = append(cells, c)
		}
	}
	if len(planned) == 0 || len(cells) != len(planned) || len(cells) != len(r.Cells) {
		f.foreign++
		return
	}
	r.Cells = cells
	old := f.records[r.Problem]
	if old != nil && old.Attempt == r.Attempt {
		f.repeated++
	}
	if old == nil || r.supersedes(old) {
		f.records[r.Problem] = r
	}
}

// done returns the problems that need no measuring.
func (f *folder) done(retry bool) map[ProblemKey]bool {
	done := map[ProblemKey]bool{}
	for key, r := range f.records {
		done[key] = !retry || r.allOK()
	}
	return done
}
