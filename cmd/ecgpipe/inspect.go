package main

import (
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/inspect"
	"github.com/ecgpipe/ecgpipe/internal/view/page"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

func init() { register(func() *cobra.Command { return new(inspectFlags).command() }) }

type inspectFlags struct {
	page        inspect.PageOptions
	json        bool
	from        float64
	feature     string
	settings    pipeline.Settings
	signalFlags []string
}

func (f *inspectFlags) command() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "inspect SOURCE [ID]",
		Short: "Show one patient or record, in the terminal or as a page",
		Long: `Inspect shows who a patient is, their records, quality flags, median beats with their intervals,
and features, and each method's score.

SOURCE is a run's folder, or a download (a folder, a zip or a record). ID is a patient, such as
patient001 or 1, or a record, such as s0014lre. With no ID, inspect lists the patients.
A recording in spans (--every) is also shown from span to span, and one span is named as NAME@START.
The flags from --leads on are those of run, and apply to a download; a run keeps its own settings.`,
		Example: `  ecgpipe inspect out
  ecgpipe inspect out patient001
  ecgpipe inspect out s0014lre --html patient.html
  ecgpipe inspect ptbdb 1 --filter 0.5-40 --html patient.html
  ecgpipe inspect mitdb 100 --leads all --every 30 --seconds 30 --html course.html`,
		Args: cobra.RangeArgs(1, 2),
		RunE: explainInterruption(f.run),
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.page.Path, "html", "", "also write a self-contained page to `FILE`")
	flags.BoolVar(&f.json, "json", false, "print JSON in place of tables")
	numberFlag(cmd, &f.from, "from", "SECONDS", bounds{0, 2e9},
		"where in the record the page's stretch of noisy and cleaned signals starts")
	f.page.Method = lastSignalMethod()
	choiceFlag(cmd, &f.page.Method, "method", "how the page cleans the signal", pipeline.SignalMethods()...)
	flags.StringArrayVar(&f.page.Recordings, "recordings", nil, "the `PATH` of a run's recordings, if they have moved")
	flags.StringVar(&f.feature, "feature", "",
		"the `NAME` of the feature to plot along a recording in spans, as in export's columns")
	names := func() (names []string) {
		flags.VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
		return names
	}
	own := len(names())
	f.settings = pipeline.DefaultSettings()
	addSignalFlags(cmd, &f.settings)
	f.signalFlags = names()[own:]
	return cmd
}

func (f *inspectFlags) run(cmd *cobra.Command, args []string) error {
	if err := f.checkPageFlags(cmd); err != nil {
		return err
	}
	source, err := inspect.Open(cmd.Context(), args[0], f.settings, cmd.ErrOrStderr(), explain)
	if err != nil {
		return err
	}
	defer source.Close()
	if err := f.checkSourceFlags(cmd, source); err != nil {
		return err
	}
	warnAll(cmd, source.Warnings)
	if source.Unfinished != "" {
		warnUnfinished(cmd, source.Path, source.Unfinished)
	}
	if len(args) == 1 {
		if f.page.Path == "" {
			return source.PrintPatients(cmd.OutOrStdout(), f.json)
		}
		patients := source.Patients()
		if len(patients) != 1 {
			return usageErrorf("--html needs an ID, since %s has %s; without --html, inspect lists them", source.Path,
				text.Count(len(patients), "patient"))
		}
		args = append(args, patients[0].Patient)
	}
	view, err := source.View(cmd.Context(), args[1],
		inspect.Choices{Feature: f.feature, From: f.page.From, Menu: f.page.Path != ""})
	if err != nil {
		return err
	}
	return f.show(cmd, view)
}

func (f *inspectFlags) checkPageFlags(cmd *cobra.Command) error {
	if cmd.Flags().Changed("from") {
		f.page.From = &f.from
	}
	switch {
	case f.page.Path != "":
		return page.CheckTarget(f.page.Path)
	case f.page.From != nil || f.page.Recordings != nil:
		return usageErrorf("--from and --recordings apply to the page; add --html FILE")
	case cmd.Flags().Changed("method"):
		return usageErrorf("--method applies to the page; add --html FILE")
	}
	return nil
}

func (f *inspectFlags) checkSourceFlags(cmd *cobra.Command, source *inspect.Source) error {
	if f.feature != "" && !source.HasSpans() {
		return usageErrorf("--feature applies to recordings in spans, which --every makes")
	}
	if !source.IsRun() {
		if f.page.Recordings != nil {
			return usageErrorf("--recordings applies to a run's folder, and %s is a download", source.Path)
		}
		return nil
	}
	for _, name := range f.signalFlags {
		if !cmd.Flags().Changed(name) {
			continue
		}
		if name != "noise" || !source.HasRecordedNoise() || noisePath(f.settings.Noise) == "" {
			return usageErrorf("--%s applies to a download; %s is a run, which keeps its own settings", name, source.Path)
		}
		f.page.Noise = f.settings.Noise
	}
	return nil
}

func (f *inspectFlags) show(cmd *cobra.Command, view *inspect.View) error {
	if err := view.AddBeats(cmd.Context(), f.page); err != nil {
		return err
	}
	var warnings []string
	if f.page.Path != "" {
		var err error
		if warnings, err = view.WritePage(cmd.Context(), f.page); err != nil {
			return err
		}
	}
	if !f.json {
		view.Print(cmd.OutOrStdout())
	} else if err := page.WriteJSON(cmd.OutOrStdout(), view); err != nil {
		return err
	}
	warnAll(cmd, warnings)
	if f.page.Path != "" {
		fmt.Fprintln(cmd.ErrOrStderr(), "Wrote", text.Printable(f.page.Path))
	}
	return nil
}
