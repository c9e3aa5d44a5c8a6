package ecg

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/synth"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

const missing = -32768

func open(t testing.TB, header, samples []byte) *wfdb.Record {
	t.Helper()
	r, err := wfdb.Open(fstest.MapFS{"r.hea": {Data: header}, "r.dat": {Data: samples}}, "r")
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// record has 1,000 frames at 250 Hz. A signal is written "gain name".
func record(t *testing.T, sample func(signal, i int) int, signals ...string) *wfdb.Record {
	header := fmt.Appendln(nil, "r", len(signals), 250)
	for _, signal := range signals {
		gain, name, _ := strings.Cut(signal, " ")
		header = fmt.Appendln(header, "r.dat 16", gain, "16 0 0 0 0", name)
	}
	var samples []byte
	for i := range 1000 * len(signals) {
		samples = binary.LittleEndian.AppendUint16(samples, uint16(sample(i%len(signals), i/len(signals))))
	}
	return open(t, header, samples)
}

func ramps(signal, i int) int { return (signal + 1) * i }

func load(t *testing.T, r *wfdb.Record, opts Options, flags ...string) *Recording {
	t.Helper()
	got, err := Load(r, opts)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(got.Flags, flags) {
		t.Errorf("flags %v, want %v", got.Flags, flags)
	}
	return got
}

func wantFailure(t *testing.T, r *wfdb.Record, opts Options, parts ...string) {
	t.Helper()
	_, err := Load(r, opts)
	for _, part := range parts {
		if err == nil || errors.Is(err, ErrTooShort) || !strings.Contains(err.Error(), part) {
			t.Errorf("the error %v lacks %q", err, part)
		}
	}
}

func leads(names ...string) Options { return Options{Leads: names} }

func TestLeadNames(t *testing.T) {
	for name, want := range map[string]string{
		"DI": "I", "MLII": "II", "ECG II": "II", "Lead V1": "V1", "AVR": "aVR", "diii": "III", "ECG-Lead_aVF": "aVF",
		" v 6 ": "V6",
		"ECG 1": "ECG 1", "ECG": "ECG", "-aVR": "-aVR", "ECG -aVR": "ECG -aVR", "V": "V", "V4R": "V4R", "vx": "vx",
	} {
		if got, err := ParseLeads([]string{name}); err != nil || got[0] != want {
			t.Errorf("%q is %q (%v), want %q", name, got, err, want)
		}
		if got := load(t, record(t, ramps, "1 other", "1 "+name), leads(want)); got.Signals[0][1] != 2 {
			t.Errorf("%q was not found as %q", name, want)
		}
	}
	for _, names := range [][]string{{"II", "mlii"}, {"vx", "VX"}, {"I", " "}} {
		if _, err := ParseLeads(names); err == nil {
			t.Errorf("%q was accepted", names)
		}
	}
}

func TestNoLeadStandsInForAnother(t *testing.T) {
	r := record(t, ramps, "1 II", "1 MLII", "1 I", "1 -aVR", "1/mmHg V2")
	wantFailure(t, r, leads("II"), "ambiguous", `"MLII"`)
	wantFailure(t, r, leads("aVR"), "lead II is ambiguous")
	wantFailure(t, r, leads("I", "V1"), "no lead V1", "has II, MLII, I, -aVR, V2")
	_, err := Load(r, leads("I", "V1"))
	if lacks, ok := errors.AsType[*LeadError](err); !ok || !slices.Equal(lacks.Absent, []string{"V1"}) {
		t.Errorf("got %#v, want a LeadError for V1", err)
	}
	wantFailure(t, r, leads("V2"), "mmHg")
	wantFailure(t, record(t, ramps, "1 I", "1 III"), leads("aVF"), "no lead aVF")
	load(t, r, leads("I"))
}

func TestUnitsGiveIdenticalValues(t *testing.T) {
	got := load(t, record(t, func(_, i int) int { return i }, "1000/mV V1", "1/uV V2", "1000.0(0)/mv V3", "1/µV V4"),
		leads("V1", "V2", "V3", "V4"))
	for _, x := range got.Signals[1:] {
		if !slices.Equal(x, got.Signals[0]) || x[9] != 0.009 {
			t.Error("the values depend on the units")
		}
	}
	load(t, record(t, ramps, "0 I"), leads("I"), FlagUncalibrated)
}

func TestDerivedLeadsEqualRecordedOnes(t *testing.T) {
	header, samples := synth.Generate(synth.Spec{Name: "r", Rate: 500, Seconds: 4})
	want := load(t, open(t, header, samples), Options{})
	renamed := strings.NewReplacer(" III\n", " x\n", " aV", " y").Replace(string(header))
	got := load(t, open(t, []byte(renamed), samples), Options{}, FlagDerived)
	if !slices.EqualFunc(got.Signals, want.Signals, slices.Equal) {
		t.Error("derived leads differ from recorded ones")
	}
	got = load(t, record(t, ramps, "2 I", "8 II"), leads("III", "aVR"), FlagDerived)
	if got.Signals[0][8] != -2 || got.Signals[1][8] != -3 {
		t.Errorf("with two gains, III is %g and aVR %g", got.Signals[0][8], got.Signals[1][8])
	}
	samples[0]++
	if got := load(t, open(t, header, samples), Options{}, FlagChecksum); len(got.Warnings) != 1 {
		t.Errorf("warnings %q", got.Warnings)
	}
}

func TestFlatLeadsStayExactlyFlat(t *testing.T) {
	r := record(t, func(signal, i int) int { return []int{i, i + 7, 13}[signal] }, "1716 I", "1716 II", "1716 V1")
	for spec, level := range map[string]float64{"none": 1, "0.5-40,notch50": 0, "lowpass40": 1, "notch60": 1} {
		filter, _ := ParseFilter(spec)
		got := load(t, r, Options{Leads: []string{"III", "V1"}, Filter: filter, Rate: 360}, FlagDerived, FlagFlat)
		if !dsp.IsFlat(got.Signals[0]) || !dsp.IsFlat(got.Signals[1]) || got.Signals[1][0] != level*13/1716 ||
			got.Seconds() != 4 ||
			got.Rate != 360 {
			t.Errorf("%s: %v", spec, got.Signals[0][:4])
		}
	}
}

func TestGaps(t *testing.T) {
	withGap := func(length int) *wfdb.Record {
		return record(t, func(signal, i int) int {
			if signal == 0 && (i < 2 || i == 999 || i >= 500 && i < 497+length) {
				return missing
			}
			return 3 * i * (signal + 1)
		}, "1 I", "1 II")
	}
	for _, x := range load(t, withGap(100), leads("I", "III"), FlagDerived, FlagGaps).Signals {
		for i, v := range x {
			if want := 3 * float64(min(max(i, 2), 998)); v != want {
				t.Fatalf("sample %d is %g, want %g", i, v, want)
			}
		}
	}
	wantFailure(t, withGap(101), leads("II", "I"), "lead I is missing 101 of 1,000 samples (10.1%)")
	wantFailure(t, withGap(101), leads("aVL"), "derived from I and II")
	load(t, withGap(101), leads("II"))
}

func TestClipping(t *testing.T) {
	header, samples := synth.Generate(synth.Spec{Name: "r", Rate: 500, Seconds: 10})
	x := load(t, open(t, header, samples), leads("V5")).Signals[0]
	top := slices.Max(x)
	for name, c := range map[string]struct {
		change func(i int, v float64) float64
		want   bool
	}{
		"peaks cut":  {func(_ int, v float64) float64 { return min(v, 0.7*top) }, true},
		"inverted":   {func(_ int, v float64) float64 { return -min(v, 0.7*top) }, true},
		"at the end": {func(i int, v float64) float64 { return []float64{16, v}[min(1, i/50)] }, true},
		"coarse":     {func(_ int, v float64) float64 { return math.Round(v / top * 12) }, false},
		"sine":       {func(i int, _ float64) float64 { return math.Round(100 * math.Sin(float64(i)/50)) }, false},
	} {
		y := slices.Clone(x)
		for i, v := range y {
			y[i] = c.change(i, v)
		}
		if got := survey(y).clipped(y, 500); got != c.want {
			t.Errorf("%s: clipped is %v", name, got)
		}
	}
	load(t, record(t, func(signal, i int) int { return min(ramps(signal, i), 1500) }, "1 I", "1 II"), leads("aVR"),
		FlagDerived, FlagClipped)
}

func TestSpans(t *testing.T) {
	r := record(t, ramps, "1 I")
	span := func(start, seconds float64) Options {
		return Options{Leads: []string{"I"}, Start: start, Seconds: seconds}
	}
	if got := load(t, r, span(1, 0.5)); got.Signals[0][0] != 250 || got.Seconds() != 0.5 {
		t.Errorf("starts at %g and lasts %g s", got.Signals[0][0], got.Seconds())
	}
	load(t, r, span(0, 4))
	if got := load(t, r, span(2, 1e300), FlagShort); got.Seconds() != 2 {
		t.Errorf("lasts %g s", got.Seconds())
	}
	for _, opts := range []Options{
		span(2.1, 90), span(2.1, 0), span(1e300, 1), {Leads: []string{"I"}, Seconds: 5, SkipShort: true},
	} {
		if _, err := Load(r, opts); !errors.Is(err, ErrTooShort) {
			t.Errorf("%+v: %v", opts, err)
		}
	}
	wantFailure(t, r, span(math.NaN(), 1), "finite")
	wantFailure(t, r, Options{Leads: []string{"I"}, Rate: 1e12}, "over the limit")
	wantFailure(t, r, Options{Leads: []string{"I"}, Filter: Filter{high: 125}}, "needs a rate above 250 Hz")
}

func TestSeveralSamplesAFrameKeepTheirRate(t *testing.T) {
	_, samples := synth.Generate(synth.Spec{Rate: 100, Seconds: 1})
	header := "r 2 60\nr.dat 16x4 1000 0 0 0 0 0 II\nr.dat 16 1/mmHg 0 0 0 0 0 ABP"
	got := load(t, open(t, []byte(header), samples), leads("II"))
	if got.Rate != 240 || got.Seconds() != 4 {
		t.Errorf("%g s at %g Hz", got.Seconds(), got.Rate)
	}
}

func BenchmarkLoad(b *testing.B) {
	for _, spec := range []synth.Spec{{Name: "r", Rate: 500, Seconds: 10}, {Name: "r", Rate: 1000, Seconds: 90}} {
		header, samples := synth.Generate(spec)
		r := open(b, header, samples)
		b.Run(fmt.Sprint(spec.Seconds, "s"), func(b *testing.B) {
			for b.Loop() {
				if _, err := Load(r, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
