package noise

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

func parsed(t testing.TB, name string) Source {
	t.Helper()
	source, err := Parse(name)
	if err != nil {
		t.Fatal(err)
	}
	return source
}

// writeNoise writes a record of one signal at 360 Hz, and returns its name for Parse.
func writeNoise(t *testing.T, n int, sample func(i int) float64) string {
	t.Helper()
	var samples []byte
	for i := range n {
		samples = binary.LittleEndian.AppendUint16(samples, uint16(int16(sample(i))))
	}
	path := filepath.Join(t.TempDir(), "n")
	for ext, content := range map[string][]byte{
		".dat": samples, ".hea": fmt.Appendf(nil, "n 1 360 %d\nn.dat 16 200\n", n),
	} {
		if err := os.WriteFile(path+ext, content, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return recordPrefix + path
}

func tone(hz float64) func(int) float64 {
	return func(i int) float64 { return 500 + 1000*math.Sin(2*math.Pi*hz*float64(i)/360) }
}

// shareInBand returns the share of the power of w, at 1 kHz, between two frequencies.
func shareInBand(w []float64, low, high float64) float64 {
	inside, all := 0.0, 0.0
	for k, c := range fourier.NewFFT(len(w)).Coefficients(nil, window.Hann(slices.Clone(w))) {
		power := cmplx.Abs(c) * cmplx.Abs(c)
		if hz := 1000 * float64(k) / float64(len(w)); hz >= low && hz <= high {
			inside += power
		}
		all += power
	}
	return inside / all
}

func TestEachKindHasItsBandItsSNRAndItsStreams(t *testing.T) {
	x := wave(1 << 16)
	for _, c := range []struct {
		name             string
		low, high, share float64
	}{
		{"wander", 0, 0.5, 0.9},
		{"mains50", 49.5, 50.5, 0.98},
		{"mains60", 59.5, 60.5, 0.98},
		{"muscle", 20, 150, 0.75}, // second-order edges let about a fifth lie outside
		{writeNoise(t, 100_000, tone(7.003)), 6.5, 7.5, 0.99},
		{writeNoise(t, 1000, tone(7)), 6, 8, 0.9}, // short, so its phase jumps at every turn
	} {
		source, stream := parsed(t, c.name), Stream{1, "r", "I", -5}
		w := added(t, source, x, stream)
		if got := 10 * math.Log10(stat.PopVariance(x, nil)/stat.PopVariance(w, nil)); math.Abs(got-stream.SNR) > 1e-9 {
			t.Errorf("%s: %g dB", c.name, got)
		}
		if got := shareInBand(w, c.low, c.high); got < c.share {
			t.Errorf("%s: only %.3f of the power is in its band", c.name, got)
		}
		if !slices.Equal(w, added(t, parsed(t, source.String()), x, stream)) {
			t.Errorf("%s: one stream gave two draws", c.name)
		}
		if stream.Lead = "II"; floats.EqualApprox(w, added(t, source, x, stream), 1e-3) {
			t.Errorf("%s: two leads got one draw", c.name)
		}
		if floats.Norm(added(t, source, slices.Repeat([]float64{0.1}, 999), stream), 1) != 0 {
			t.Errorf("%s: a flat lead changed", c.name)
		}
		if recorded := strings.HasPrefix(c.name, recordPrefix); recorded != (source.Digest() != "") {
			t.Errorf("%s: digest %q", c.name, source.Digest())
		}
	}
}

// Published results depend on these streams.
func TestStreamsArePinned(t *testing.T) {
	for name, want := range map[string]float64{
		"wander": -0.4340118163, "mains50": 0.0095015422, "mains60": 0.8563500889, "muscle": -0.1289169149,
	} {
		if got := added(t, parsed(t, name), wave(5000), Stream{1, "r", "I", 0})[4321]; math.Abs(got-want) > 1e-9 {
			t.Errorf("%q: %.10f, want %.10f", name, got, want)
		}
	}
}

func TestDigestFollowsContentAndNotPath(t *testing.T) {
	digest := func(hz float64) string { return parsed(t, writeNoise(t, 500, tone(hz))+".hea").Digest() }
	if first := digest(7); first != digest(7) || first == digest(8) {
		t.Error("the digest does not identify the content")
	}
}

func TestUnusableNoiseIsRefused(t *testing.T) {
	for name, want := range map[string]string{
		"pink":    "valid: white, wander, mains50, mains60, muscle, mains, mix, mix:DIR, record:PATH",
		"record:": "valid:",
		recordPrefix + filepath.Join(t.TempDir(), "absent"):                      "absent",
		writeNoise(t, 500, func(int) float64 { return 3 }):                       "no signal that varies",
		writeNoise(t, 500, func(i int) float64 { return float64(i%2) * -32768 }): "missing samples",
	} {
		if _, err := Parse(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
	for name, rate := range map[string]float64{"mains50": 100, "mains60": 120, "muscle": 50, "wander": math.NaN()} {
		err := parsed(t, name).Add(make([]float64, 500), wave(500), rate, Stream{})
		if err == nil || !strings.Contains(err.Error(), "rate") {
			t.Errorf("%s at %g Hz: got %v", name, rate, err)
		}
	}
}

func TestElectrodeMotionGivesLeadsTheirOwnStretch(t *testing.T) {
	source, x := parsed(t, recordPrefix+testenv.Data(t, "nstdb", "em.hea")), wave(90_000)
	a, b := added(t, source, x, Stream{Lead: "I"}), added(t, source, x, Stream{Lead: "II"})
	if r, share := stat.Correlation(a, b, nil), shareInBand(a, 0, 20); math.Abs(r) > 0.3 || share < 0.95 {
		t.Errorf("two leads correlate by %g, and %g of the power is below 20 Hz", r, share)
	}
}
