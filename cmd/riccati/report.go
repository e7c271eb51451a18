package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/riccati-bench/riccati/internal/report"
	"github.com/riccati-bench/riccati/internal/study"
)

func newReportCommand() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use:   "report DIR...",
		Short: "Write the tables, figures and report of a run, without measuring",
		Long: `Report writes summary.csv, bench.txt, figures for the axes that vary, report.md
and the self-contained report.html into DIR. The run may be partial. Several
folders are reported together into --out; times from different CPUs or builds
are kept apart.

For the folder of a reproduction, it writes the replication study again.`,
		Example: `  riccati report runs/first
  riccati report runs/laptop runs/cluster --out runs/both`,
		Args: func(_ *cobra.Command, dirs []string) error {
			switch {
			case len(dirs) == 0:
				return errors.New("report needs a run folder, as in: riccati report runs/first")
			case len(dirs) > 1 && slices.ContainsFunc(dirs, study.Holds):
				return errors.New("a reproduction is reported alone; to set its experiments beside others, name their folders under data/")
			case len(dirs) > 1 && out == "":
				return errors.New("--out is required with several folders: where their joint report goes")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, dirs []string) error {
			target := out
			if target == "" {
				target = dirs[0]
			}
			if study.Holds(dirs[0]) {
				if err := study.CheckFolder(dirs[0], target); err != nil {
					return err
				}
				return writeStudy(cmd, dirs[0], target, "")
			}
			return writeReport(cmd, dirs, target)
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "the `folder` to write into (default DIR)")
	return cmd
}

// writeReport is also how a sweep ends.
func writeReport(cmd *cobra.Command, dirs []string, out string) error {
	files, err := report.Write(dirs, out)
	if err == nil {
		printFiles(cmd, files)
	}
	return err
}

func printFiles(cmd *cobra.Command, files report.Files) {
	for _, caution := range files.Cautions {
		fmt.Fprintln(cmd.ErrOrStderr(), caution)
	}
	for _, line := range [][2]string{{"summary", files.Summary}, {"figures", files.Figures}, {"report", files.Markdown}, {"page", files.Page}} {
		if line[1] != "" {
			fmt.Fprintf(cmd.OutOrStdout(), "%-8s %s\n", line[0], line[1])
		}
	}
}
