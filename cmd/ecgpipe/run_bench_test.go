package main

import (
	"io"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

// BenchmarkRun is for profiles of whole runs. bench/compare.py gives the figures.
func BenchmarkRun(b *testing.B) {
	limitGarbage(math.MaxInt64)
	for _, c := range []struct{ name, input, flags string }{
		{"paper", "ptbdb", "--methods paper"},
		{"short", "ptbxl-1.0.1/records500", "--methods paper"},
		{"default", "ptbdb", ""},
		{"recorded", "ptbxl-1.0.1/records100", "--snr none --methods none"},
		{"waves", "ptbxl-1.0.1/records100", "--snr none --methods none --layout beat,rhythm"},
	} {
		b.Run(c.name, func(b *testing.B) {
			input := testenv.Data(b, strings.Split(c.input, "/")...)
			for b.Loop() {
				args := append([]string{"run", input, "-o", b.TempDir(), "-q", "--workers", "1"}, strings.Fields(c.flags)...)
				if execute(b.Context(), args, io.Discard, os.Stderr) != 0 {
					b.Fatal("the run failed")
				}
			}
		})
	}
}
