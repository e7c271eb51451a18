package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"golang.org/x/perf/benchunit"
	"gonum.org/v1/gonum/stat"

	"github.com/riccati-bench/riccati/runner"
)

func newCompareCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "compare A B",
		Short: "Give the ratios between the times of two runs",
		Long: `Compare gives B's median over A's for each cell that both run folders have, and
the p-value of benchstat's test. A ~ marks a difference that is not significant at 0.05.
A cell that is not ok in both runs gets no ratio.`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, dirs []string) error {
			var runs [2]*runner.Results
			for i, dir := range dirs {
				var err error
				if runs[i], err = runner.Load(dir); err != nil {
					return err
				}
				warn(cmd, runs[i].Warnings)
			}
			pairs := runner.Compare(runs[0], runs[1])
			if len(pairs) == 0 {
				return fmt.Errorf("%s and %s have no measured cell in common: cells match if all their axes do, the seed included", dirs[0], dirs[1])
			}
			for i, run := range runs {
				if alone := len(run.Cells) - len(pairs); alone > 0 {
					warn(cmd, []string{fmt.Sprintf("cells that only %s has are left out (%d)", dirs[i], alone)})
				}
			}
			for i, table := range byEnvironments(pairs) {
				if i > 0 {
					fmt.Fprintln(cmd.OutOrStdout())
				}
				if err := printComparison(cmd.OutOrStdout(), dirs, table); err != nil {
					return err
				}
			}
			return nil
		},
	}
}

// byEnvironments makes a table for each pair of environments, so that no mean pools two.
func byEnvironments(pairs []runner.Comparison) [][]runner.Comparison {
	var tables [][]runner.Comparison
	index := map[[2]string]int{}
	for _, pair := range pairs {
		key := [2]string{pair.A.Provenance.Environment(), pair.B.Provenance.Environment()}
		if _, ok := index[key]; !ok {
			index[key], tables = len(tables), append(tables, nil)
		}
		tables[index[key]] = append(tables[index[key]], pair)
	}
	return tables
}

func printComparison(out io.Writer, dirs []string, pairs []runner.Comparison) error {
	fmt.Fprintf(out, "A: %s (%s)\nB: %s (%s)\n", dirs[0], pairs[0].A.Provenance.Environment(), dirs[1], pairs[0].B.Provenance.Environment())
	shared := strings.Fields(pairs[0].A.Key.String())
	for _, pair := range pairs {
		axes := strings.Fields(pair.A.Key.String())
		shared = slices.DeleteFunc(shared, func(axis string) bool { return !slices.Contains(axes, axis) || strings.HasPrefix(axis, "solver=") })
	}
	fmt.Fprintf(out, "%s\n\n", strings.Join(shared, " "))

	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "cell\tA\tB\tB/A\tp")
	var ratios []float64
	for _, pair := range pairs {
		axes := slices.DeleteFunc(strings.Fields(pair.A.Key.String()), func(axis string) bool { return slices.Contains(shared, axis) })
		verdict := "-\t-"
		if !math.IsNaN(pair.Ratio) {
			ratios = append(ratios, pair.Ratio)
			verdict = fmt.Sprintf("%.3f\t%.3f %s", pair.Ratio, pair.P, direction(pair))
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\n", strings.Join(axes, " "), medianText(pair.A), medianText(pair.B), verdict)
	}
	if len(ratios) > 0 {
		fmt.Fprintf(w, "geometric mean\t\t\t%.3f\t\n", stat.GeometricMean(ratios, nil))
	}
	return w.Flush()
}

func direction(pair runner.Comparison) string {
	switch {
	case pair.Significant && pair.Ratio < 1:
		return "B faster"
	case pair.Significant:
		return "B slower"
	case max(len(pair.A.Samples), len(pair.B.Samples)) < 4:
		return "~ too few samples to tell"
	}
	return "~"
}

func medianText(c runner.Cell) string {
	if c.Status != runner.OK {
		return string(c.Status)
	}
	text := benchunit.Scale(c.Median.Value, benchunit.Decimal) + "s"
	if c.Noisy {
		text += " noisy"
	}
	if c.Oversubscribed {
		text += " oversubscribed"
	}
	return text
}
