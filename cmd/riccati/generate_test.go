package main

import (
	"path/filepath"
	"testing"

	"github.com/riccati-bench/riccati/runner"
)

func TestAGeneratedFileReplaysItsCell(t *testing.T) {
	first, replay, file := t.TempDir(), t.TempDir(), filepath.Join(t.TempDir(), "point.json")
	wantOutput(t, tinySweep(first, "--seed", "7"), 0)
	wantOutput(t, []string{"generate", first}, exitBadInput, "more than one problem")
	wantOutput(t, []string{"generate", first, "--nx", "4", "--out", file}, 0)
	wantOutput(t, []string{"generate", "--plant", file, "--out", file}, exitBadInput, "overwrite")
	wantOutput(t, tinySweep(replay, "--plant", file, "--cost", "file", "--shard", "0/2"), 0)
	results, err := runner.Load(first, replay)
	if err != nil || len(results.Cells) != 6 {
		t.Fatalf("%+v, %v", results, err)
	}
	// Rounding errors repeat only if every bit of the problem does.
	for i, c := range results.Cells[:2] {
		if again := results.Cells[4+i]; c.Residual == 0 || again.Residual != c.Residual {
			t.Errorf("%v has the residual %g, but its replay %g", c.Key, c.Residual, again.Residual)
		}
	}
}
