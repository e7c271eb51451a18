package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/riccati-bench/riccati/ocp/ocpfile"
)

// outputFlags is the flag --out of the commands that save a trajectory.
type outputFlags struct{ path string }

func (f *outputFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.path, "out", "", "write the result to `FILE`, as .json, .csv or .npz")
}

// check refuses a bad --out before any work is done.
func (f *outputFlags) check(input string) error {
	if f.path == "" {
		return nil
	}
	in, inErr := os.Stat(input)
	out, outErr := os.Stat(f.path)
	if inErr == nil && outErr == nil && os.SameFile(in, out) {
		return fmt.Errorf("--out %s would overwrite the problem file", f.path)
	}
	return ocpfile.CheckSolutionPath(f.path)
}

// write saves result if --out was given.
func (f *outputFlags) write(result ocpfile.Result) error {
	if f.path == "" {
		return nil
	}
	return ocpfile.WriteSolution(f.path, result)
}
