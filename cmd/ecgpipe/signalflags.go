package main

import (
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/noise"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

const (
	recordedNoisePrefix = "record:"
	mixedNoisePrefix    = "mix:"
	maxWorkers          = 4096
)

// addSignalFlags adds the flags that say how a record becomes tensors. The
// settings hold the defaults, such as pipeline.DefaultSettings gives.
func addSignalFlags(cmd *cobra.Command, s *pipeline.Settings) {
	addReadingFlags(cmd, s)
	checkedFlag(cmd, "epsilons", "LIST", joinNumbers(s.Epsilons), "half-widths of the tube, in mV",
		func(value string) (err error) {
			s.Epsilons, err = bounds{1e-9, 1e6}.parseList(value)
			return err
		})
	addSpanFlags(cmd, s)
	numberFlag(cmd, &s.Windows, "windows", "N", bounds{1, 1000}, "equal parts of the span in the windows layout")
	choiceFlag(cmd, &s.Short, "short", "what to do with a record shorter than the span", "use", "skip")
	checkedFlag(cmd, "noise", "KIND", s.Noise,
		"white, wander, mains50, mains60, mains, muscle, mix, mix:DIR (with the records bw, ma and em) or record:PATH",
		func(value string) error {
			if noisePath(value) != "" {
				s.Noise = value
				return nil
			}
			source, err := noise.Parse(value)
			s.Noise = source.String()
			return err
		}, "white", "wander", "mains50", "mains60", "mains", "muscle", "mix", mixedNoisePrefix, recordedNoisePrefix)
	places := []string{pipeline.AtLeads, pipeline.AtElectrodes}
	checkedFlag(cmd, "noise-at", strings.Join(places, "|"), pipeline.AtLeads,
		"where noise enters: each lead on its own, or the electrodes, as real noise does", func(value string) error {
			if s.NoiseAt = strings.ToLower(value); s.NoiseAt == pipeline.AtLeads {
				s.NoiseAt = ""
				return nil
			}
			return requireOneOf(s.NoiseAt, places)
		}, places...)
	cmd.Flags().Uint64Var(&s.Seed, "seed", s.Seed, "seed of the noise")
	cmd.Flags().StringVar(&s.Labels, "labels", "",
		"CSV `FILE` with your own labels and patient ids, by record or by patient")
	cmd.Flags().StringVar(&s.LabelsKey, "labels-key", "", "the `COLUMN` of --labels that says whose a row is")
}

// addReadingFlags adds the flags that choose a record's leads and say how they are read.
func addReadingFlags(cmd *cobra.Command, s *pipeline.Settings) {
	leads := strings.Join(s.Leads, ",")
	if s.AllLeads {
		leads = "all"
	}
	checkedFlag(cmd, "leads", "LIST", leads,
		"leads by name or by position ('#0,#1'), in tensor order, or all", func(value string) (err error) {
			if s.AllLeads = strings.EqualFold(value, "all"); s.AllLeads {
				return nil
			}
			s.Leads, err = ecg.ParseLeads(splitList(value))
			return err
		})
	numberFlag(cmd, &s.Start, "start", "SECONDS", bounds{0, 1e9}, "where the span starts")
	numberFlag(cmd, &s.Rate, "rate", "HZ", bounds{1, 100_000}, "resample every record to this rate (default: as recorded)")
	numberFlag(cmd, &s.Gain, "gain", "N", bounds{1e-9, 1e12},
		"steps of the converter in a mV, in place of the headers' gains")
	addInputFlags(cmd, s)
	checkedFlag(cmd, "filter", "SPEC", s.Filter,
		"zero-phase filter, before any noise: a band such as 0.5-40, notch50, notch60, or both", func(value string) error {
			filter, err := ecg.ParseFilter(value)
			s.Filter = filter.String()
			return err
		}, "none", "0.5-40", "notch50", "notch60")
}

// noisePath returns the record or folder that a kind of noise is read from, if any.
func noisePath(kind string) string {
	for _, prefix := range []string{recordedNoisePrefix, mixedNoisePrefix} {
		if path, recorded := strings.CutPrefix(kind, prefix); recorded {
			return path
		}
	}
	return ""
}

// addWorkersFlag adds --workers, which defaults to the cores that this process may use.
func addWorkersFlag(cmd *cobra.Command, workers *int) {
	*workers = runtime.GOMAXPROCS(0)
	numberFlag(cmd, workers, "workers", "N", bounds{1, maxWorkers}, "cores to use")
}
