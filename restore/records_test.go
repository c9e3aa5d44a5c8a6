package restore_test

import (
	"flag"
	"math"
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
	"github.com/ecgpipe/ecgpipe/internal/view/score"
	"github.com/ecgpipe/ecgpipe/restore"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

var everySNR = flag.Bool("every-snr", false, "test on PTB at all eight SNRs, not three")

func fullLengthRecords(t *testing.T) (recordings []*ecg.Recording) {
	for _, entry := range must(data.Find(t.Context(), []string{testenv.Data(t, "ptbdb")}, data.Options{})).Entries() {
		if recording := load(entry, ecg.Options{Seconds: 90}); recording.Seconds() == 90 {
			recordings = append(recordings, recording)
		}
	}
	return recordings
}

// lowPass runs a fourth-order Butterworth filter forwards and backwards, in place.
func lowPass(x []float64, edge float64) {
	sin, cos := math.Sincos(2 * math.Pi * edge)
	for _, angle := range []float64{1, 3, 1, 3} {
		damping := sin * math.Cos(angle*math.Pi/8)
		b, a1, a2 := (1-cos)/2/(1+damping), -2*cos/(1+damping), (1-damping)/(1+damping)
		start, s1, s2 := x[0], 0.0, 0.0
		for i, v := range x {
			v = b * (v - start)
			y := v + s1
			x[i], s1, s2 = y+start, 2*v-a1*y+s2, v-a2*y
		}
		if angle == 3 {
			slices.Reverse(x)
		}
	}
}

// Run with -v for the figures.
func TestLeadWienerOnPTB(t *testing.T) {
	spec := tensorize.Spec{Epsilons: tensorize.PaperSpec().Epsilons, Whole: true}
	builder, restorer := must(tensorize.New(spec)), must(restore.New(spec, nil))
	// What a plain Wiener filter across leads reaches on these records.
	bars := []struct{ snr, least float64 }{{20, 12.5}, {10, 3.7}, {5, 0}, {1, -2.3}, {-1, -3.2}, {-5, -4.7}, {-10, -6.1},
		{-20, -6.9}}
	if !*everySNR {
		bars = append(bars[:1], bars[3], bars[7])
	}
	filtered, smoothed := make([]score.Accumulator, len(bars)), make([]score.Accumulator, len(bars))
	var untouched score.Accumulator
	for _, recording := range fullLengthRecords(t) {
		clean := must(builder.Build(recording.Signals))
		asRecorded := restore.Signal{Rate: recording.Rate, Samples: recording.Signals}
		untouched.Add(clean.Whole.Data(), must(restorer.Restore(asRecorded, clean)).LeadWiener.Whole.Data())
		for i, bar := range bars {
			signal := withNoise(recording, bar.snr)
			filtered[i].Add(clean.Whole.Data(), must(restorer.Restore(signal, tensorize.Tensors{})).LeadWiener.Whole.Data())
			for _, x := range signal.Samples {
				lowPass(x, 40/signal.Rate)
			}
			smoothed[i].Add(clean.Whole.Data(), must(builder.Build(signal.Samples)).Whole.Data())
		}
	}
	for i, bar := range bars {
		got, other := filtered[i].Summary(), smoothed[i].Summary()
		t.Logf("%3g dB: leadwiener %.1f dB, R² %.2f; 40 Hz low-pass %.1f dB, R² %.2f", bar.snr, got.MeanSNR, got.MedianR2,
			other.MeanSNR, other.MedianR2)
		if !(got.MeanSNR >= max(bar.least, other.MeanSNR)) {
			t.Errorf("%g dB: below %g dB or the low-pass", bar.snr, bar.least)
		}
	}
	got := untouched.Summary()
	t.Logf("no added noise: %.1f dB over the records that changed, R² %.4f", got.MeanSNR, got.MedianR2)
	if got.MeanSNR < 25 || !(got.MedianR2 > 0.99) {
		t.Error("leadwiener harms records as they were recorded")
	}
}
