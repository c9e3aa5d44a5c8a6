package main

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/page"
	"github.com/ecgpipe/ecgpipe/internal/view/report"
)

func init() { register(func() *cobra.Command { return new(reportFlags).command() }) }

type reportFlags struct {
	html, figures, group string
	json, partial, quiet bool
}

func (f *reportFlags) command() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Score a run's methods and sum up its cohort",
		Long: `Report prints each method's tensor SNR and median R² beside two baselines, with a summary of the cohort,
its quality, and its worst, flagged, skipped and failed records. It also writes all that, with figures,
to DIR/report.html.`,
		Example: `  ecgpipe report out
  ecgpipe report out --group healthy
  ecgpipe report out --figures figures
  ecgpipe report out --json > scores.json`,
		Args: cobra.ExactArgs(1),
		RunE: explainInterruption(f.run),
	}
	f.group = report.All
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVar(&f.json, "json", false, "print JSON in place of tables")
	choiceFlag(cmd, &f.group, "group", "the records to score in the terminal; JSON and the page have every group",
		report.All, report.Healthy, report.Unhealthy)
	flags.StringVar(&f.html, "html", "", "write the page to `FILE` in place of DIR/report.html")
	flags.StringVar(&f.figures, "figures", "", "also write the figures to `FOLDER`, as SVG and PNG")
	addPartialFlag(cmd, &f.partial)
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "show no progress")
	return cmd
}

func (f *reportFlags) run(cmd *cobra.Command, args []string) error {
	run, status, err := openWholeRun(cmd, args[0], f.partial)
	if err != nil {
		return err
	}
	path := cmp.Or(f.html, filepath.Join(run.Dir, "report.html"))
	if err := page.CheckTarget(path); err != nil {
		return err
	}
	messages := cmd.ErrOrStderr()
	if f.quiet {
		messages = io.Discard
	}
	result, err := report.Build(cmd.Context(), run, status, messages)
	if err != nil {
		return err
	}
	// Files come first, since a pipe into head ends the program; the scores are printed even if they fail.
	written, writeErr := f.writeFiles(result, path)
	if !f.json {
		result.Print(cmd.OutOrStdout(), f.group)
	} else if err := page.WriteJSON(cmd.OutOrStdout(), result); err != nil {
		return err
	}
	for _, path := range written {
		fmt.Fprintln(messages, "Wrote", text.Printable(path))
	}
	return writeErr
}

func (f *reportFlags) writeFiles(result *report.Report, path string) (written []string, err error) {
	if err := result.WritePage(path); err != nil {
		return nil, fmt.Errorf("%w; --html names another place for the page", err)
	}
	if f.figures != "" {
		written, err = result.WriteFigures(f.figures)
	}
	return append(written, path), err
}
