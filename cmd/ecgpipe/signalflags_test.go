package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestNoiseAtElectrodesIsNotedAndRepeats(t *testing.T) {
	cohort, model := writeCohort(t, t.TempDir(), 3, 100, 6), filepath.Join(t.TempDir(), "model.json")
	run := func(status int, out string, args ...string) (string, outcome) {
		common := []string{"run", cohort, "-o", out, "--noise", "mix", "--snr", "5", "--methods", "none"}
		return out, ecgpipe(t, status, append(common, args...)...)
	}
	one, _ := run(0, t.TempDir(), "--noise-at", "electrodes", "--workers", "1")
	three, _ := run(0, t.TempDir(), "--noise-at", "electrodes", "--workers", "3")
	wantSameRun(t, three, one)
	wantText(t, readFile(t, one, "manifest.json"), `"noise_at": "electrodes"`)

	ecgpipe(t, 0, "calibrate", cohort, "-o", model, "--noise", "mix", "--noise-at", "electrodes")
	leads, said := run(0, t.TempDir(), "--noise-at", "leads", "--calibration", model)
	wantText(t, said.stderr, "fitted to mix at electrodes noise and this run adds mix,")
	if strings.Contains(readFile(t, leads, "manifest.json"), "noise_at") {
		t.Error("noise at the leads is noted")
	}
	if _, said = run(0, t.TempDir(), "--noise-at", "electrodes", "--calibration", model); strings.Contains(
		said.stderr, "fitted to") {
		t.Error(said.stderr)
	}
	_, said = run(1, one)
	wantText(t, said.stderr, "--noise-at")
	_, said = run(2, t.TempDir(), "--noise-at", "skin")
	wantText(t, said.stderr, "valid: leads, electrodes")
}
