package main

import (
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/restore/robust"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
	"github.com/ecgpipe/ecgpipe/noise"
)

// tallyOf adds mixed noise at 10 dB to those of a folder's first records that have one of the labels, if any.
func tallyOf(t *testing.T, folder string, first int, labels ...string) *tally {
	catalog := must(data.Find(t.Context(), []string{testenv.Data(t, folder)}, data.Options{}))
	defer func() { _ = catalog.Close() }()
	source, filter, all := must(noise.Parse("mix:"+testenv.Data(t, "nstdb"))), new(robust.Filter), new(tally)
	for _, entry := range catalog.Entries()[:first] {
		r, info, err := entry.Load(ecg.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if labels == nil || slices.ContainsFunc(labels, func(l string) bool { return slices.Contains(info.Labels, l) }) {
			noisy, cleaned := try(filter, r, source, 10)
			all.add(r, noisy, cleaned)
		}
	}
	t.Log(all)
	return all
}

// The limits of both tests lie a little beyond what was measured. Run with -v for the figures.
func TestRobustKeepsEctopicBeatsAndSTLevels(t *testing.T) {
	got := tallyOf(t, "ludb-100", 100)
	if got.sameRR < 99 || !(quantile(0.95, got.stMoves) < 0.02) {
		t.Error("beats or ST levels moved")
	}
	if got.ectopic < 20 || !(quantile(0.5, got.ectopicErrors) < -0.8) {
		t.Error("ectopic beats are too few, or hardly truer than under the noise")
	}
}

func TestRobustKeepsFibrillationWaves(t *testing.T) {
	got := tallyOf(t, "ptbxl-1.0.1", 200, "AFIB", "AFLT")
	if got.sameRR < got.records || !(quantile(0.5, got.atrialKept) > 0.77) {
		t.Error("beats moved, or the waves shrank")
	}
}
