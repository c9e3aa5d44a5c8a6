package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/store"
)

func TestResumingAnOlderAnalysisSaysSo(t *testing.T) {
	_, out, command := releasedRun(t, "v2/beats")
	before := readFile(t, out, "manifest.json")
	if ecgpipe(t, 0, "report", out); readFile(t, out, "manifest.json") != before {
		t.Error("opening the folder changed it")
	}
	wantText(t, ecgpipe(t, 0, command...).stderr, "holds version 1 of the analysis")
	manifest, err := store.ReadManifest(out)
	noError(t, err)
	if again := ecgpipe(t, 0, command...).stderr; manifest.AnalysisVersion < 2 || strings.Contains(again, "analysis") {
		t.Errorf("version %d, and the next run says %s", manifest.AnalysisVersion, again)
	}
	editManifest(t, out, func(manifest map[string]any) { manifest["analysis_version"] = 999 })
	wantText(t, ecgpipe(t, exitCouldNotRun, command...).stderr, "version 999 of the analysis")
}

func TestAShardedRunIsUnfinishedUntilAllOfItIsCorrected(t *testing.T) {
	for _, methods := range []string{"none", "robust"} {
		wantUnfinishedUntilCorrected(t, methods)
	}
}

func TestAnOlderRunStaysWhileItsInputsAreAway(t *testing.T) {
	input, out, command := releasedRun(t, "v2/beats")
	before := readRunFolder(t, out)
	noError(t, os.Symlink(filepath.Join(input, "unmounted"), filepath.Join(input, "more")))
	wantText(t, ecgpipe(t, exitCouldNotRun, command...).stderr, "the run stays as it is")
	wantCloseTensors(t, readRunFolder(t, out), before)
}

func wantUnfinishedUntilCorrected(t *testing.T, methods string) {
	input, out := smallCohort(t, 4), t.TempDir()
	shard := func(name string) bool {
		ecgpipe(t, 0, quickRun(input, out, "--shard", name, "--methods", methods)...)
		run, err := store.Open(out)
		noError(t, err)
		status, err := run.Status()
		noError(t, err)
		return status.Finished
	}
	shard("0/2")
	shard("1/2")
	editManifest(t, out, func(manifest map[string]any) { delete(manifest, "analysis_version") })
	if shard("0/2") || !shard("1/2") {
		t.Error("the run should be finished after its second shard, and not before")
	}
}
