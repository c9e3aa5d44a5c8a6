package ecg

import (
	"encoding/binary"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/internal/synth"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

// trace is a signal to be stored: its header's gain field, its name and its integers.
type trace struct {
	gain, name string
	steps      []float64
}

// heart returns 10 s of the twelve leads at 500 Hz and 1000 steps a mV.
func heart(t *testing.T, patient uint64) []trace {
	header, samples := synth.Generate(synth.Spec{Name: "r", Patient: patient, Rate: 500, Seconds: 10})
	var traces []trace
	for i, x := range load(t, open(t, header, samples), Options{}).Signals {
		floats.Scale(1000, x)
		traces = append(traces, trace{"1000", standardLeads[i], mapped(x, math.Round)})
	}
	return traces
}

func mapped(x []float64, f func(float64) float64) []float64 {
	for i, v := range x {
		x[i] = f(v)
	}
	return x
}

func store(t *testing.T, traces []trace) *wfdb.Record {
	header := fmt.Appendln(nil, "r", len(traces), 500)
	for _, s := range traces {
		header = fmt.Appendln(header, "r.dat 32", s.gain, "32 0 0 0 0", s.name)
	}
	var samples []byte
	for i := range traces[0].steps {
		for _, s := range traces {
			samples = binary.LittleEndian.AppendUint32(samples, uint32(int32(math.Round(s.steps[i]))))
		}
	}
	return open(t, header, samples)
}

func extent(x []float64) float64 { return slices.Max(x) - slices.Min(x) }

func TestScale(t *testing.T) {
	chest := leads("V1", "V2", "V3", "V4")
	gainOfAll := func(gain string) func(*trace) { return func(s *trace) { s.gain = gain } }
	gainOfOne := func(name, gain string) func(*trace) {
		return func(s *trace) {
			if s.name == name {
				s.gain = gain
			}
		}
	}
	ownRange := func(s *trace) { s.gain = fmt.Sprint(extent(s.steps)) }
	rescaled := func(size func([]float64) float64) func(*trace) {
		return func(s *trace) { floats.Scale(1000/size(s.steps), s.steps) }
	}
	peak := func(x []float64) float64 { return floats.Norm(x, math.Inf(1)) }
	deviation := func(x []float64) float64 { return stat.PopStdDev(x, nil) }
	for name, c := range map[string]struct {
		change func(*trace)
		opts   Options
		want   string
	}{
		"as LUDB":           {ownRange, Options{}, "1000 a mV looks right, but that is our inference"},
		"one lead of LUDB":  {ownRange, Options{Leads: []string{"V1"}, Seconds: 3}, "holds in the stored integers"},
		"microvolts":        {gainOfAll("1/mV"), Options{}, "microvolts are labelled mV"},
		"volts":             {gainOfAll("1000/uV"), Options{}, "volts are labelled mV"},
		"a given gain":      {gainOfAll("1000"), Options{Gain: 1}, "the given gain is wrong"},
		"one limb lead":     {gainOfOne("aVF", "2000"), Options{}, "aVF = II − I/2 holds in the stored integers"},
		"one that derives":  {gainOfOne("I", "500"), leads("I", "II"), "III = II − I holds in the stored integers"},
		"a wrong sign":      {gainOfOne("aVR", "-1000"), Options{}, "aVR = −(I + II)/2"},
		"one large lead":    {gainOfOne("V2", "1"), Options{}, "lead V2 swings by over"},
		"one small lead":    {gainOfOne("V2", "1e6"), Options{}, "lead V2 swings by under"},
		"normalised limbs":  {rescaled(extent), Options{}, "holds only with other factors"},
		"normalised ranges": {rescaled(extent), chest, "same size"},
		"normalised peaks":  {rescaled(peak), chest, "same size"},
		"normalised pair":   {rescaled(extent), leads("V1", "V5"), "same size"},
		"z-scores":          {rescaled(deviation), chest, "same size"},
	} {
		t.Run(name, func(t *testing.T) {
			traces := heart(t, 1)
			for i := range traces {
				c.change(&traces[i])
			}
			if got := load(t, store(t, traces), c.opts, FlagScale); !strings.Contains(fmt.Sprint(got.Warnings), c.want) {
				t.Errorf("the warnings %q lack %q", got.Warnings, c.want)
			}
		})
	}
}

func TestOddButTrueScalesPass(t *testing.T) {
	for name, change := range map[string]func(i int, s *trace){
		"a true gain each": func(i int, s *trace) {
			floats.Scale(float64(i+2), s.steps)
			s.gain = fmt.Sprint(1000 * (i + 2))
		},
		"low voltage": func(_ int, s *trace) { s.gain = "5000" },
		"an offset":   func(_ int, s *trace) { floats.AddConst(300_000, s.steps) },
		"an artefact": func(i int, s *trace) { s.steps[99] += float64(i/limbCount) * 200_000 },
		"in turn":     func(i int, s *trace) { s.steps = slices.Concat(s.steps[77*i:], s.steps[:77*i]) },
	} {
		t.Run(name, func(t *testing.T) {
			traces := heart(t, 2)
			for i := range traces {
				change(i, &traces[i])
			}
			load(t, store(t, traces), Options{})
		})
	}
}

func TestSwappedNamesWarn(t *testing.T) {
	traces := heart(t, 1)
	traces[4].name, traces[5].name = "aVF", "aVL"
	if got := load(t, store(t, traces), Options{}); !strings.Contains(fmt.Sprint(got.Warnings), "of aVL and aVF") {
		t.Errorf("warnings %q", got.Warnings)
	}
}

func TestGivenGain(t *testing.T) {
	want := load(t, store(t, heart(t, 1)), Options{})
	traces := heart(t, 1)
	for i, gain := range []string{"751", "0", "3/uV", "9/NU", "5(40)", "-7"} {
		traces[i].gain = gain
	}
	floats.AddConst(40, traces[4].steps)
	floats.Scale(-1, traces[5].steps)
	got := load(t, store(t, traces), Options{Gain: 1000})
	if !slices.EqualFunc(got.Signals, want.Signals, slices.Equal) || got.Key != want.Key {
		t.Error("the values depend on the headers' gains")
	}
	traces[6].gain = "1/mmHg"
	wantFailure(t, store(t, traces), Options{Gain: 1000}, "mmHg")
	wantFailure(t, store(t, traces[:1]), Options{Leads: []string{"I"}, Gain: -1}, "not negative")
	wantFailure(t, store(t, traces[:1]), Options{Leads: []string{"I"}, Gain: 1e-320}, "outside the limits")
}

func TestDropout(t *testing.T) {
	for name, c := range map[string]struct {
		firstLead, from, to int
		level               float64
		want                bool
	}{
		"padded at the end":   {0, 2000, 5000, 0, true},
		"padded at the start": {0, 0, 250, 0, true},
		"held in the middle":  {0, 1301, 1600, 17, true},
		"one lead dies":       {11, 1234, 1800, 17, true},
		"a brief hold":        {0, 4900, 5000, 0, false},
		"one lead is quiet":   {11, 1234, 1634, 17, false},
		"one lead is flat":    {11, 0, 5000, 0, false},
	} {
		traces := heart(t, 1)
		for _, s := range traces[c.firstLead:] {
			mapped(s.steps[c.from:c.to], func(float64) float64 { return c.level })
		}
		got, err := Load(store(t, traces), Options{Rate: 250})
		if err != nil || slices.Contains(got.Flags, FlagDropout) != c.want || slices.Contains(got.Flags, FlagScale) {
			t.Errorf("%s: %v, %v", name, got.Flags, err)
		}
	}
}

func TestKey(t *testing.T) {
	key := func(patient uint64, opts Options, change func([]trace) []trace) string {
		got, err := Load(store(t, change(heart(t, patient))), opts)
		if err != nil {
			t.Fatal(err)
		}
		return got.Key
	}
	each := func(change func(*trace)) func([]trace) []trace {
		return func(traces []trace) []trace {
			for i := range traces {
				change(&traces[i])
			}
			return traces
		}
	}
	asIs, filter := each(func(*trace) {}), Filter{low: 1, high: 40}
	want := key(1, Options{}, asIs)
	for name, got := range map[string]string{
		"filtered":    key(1, Options{Filter: filter, Rate: 100}, asIs),
		"other order": key(1, Options{}, func(s []trace) []trace { slices.Reverse(s); return s }),
		"by position": key(1, leads("#11", "#10", "#9", "#8", "#7", "#6", "#2", "#1", "#0"), asIs),
		"eight leads": key(1, Options{}, func(s []trace) []trace { return slices.Delete(s, 2, limbCount) }),
		"cut":         key(1, Options{}, each(func(s *trace) { s.steps = s.steps[:1000] })),
		"other gain": key(1, Options{}, each(func(s *trace) {
			s.gain, s.steps = "7.31(12)/uV", mapped(s.steps, func(v float64) float64 { return 7.31*v + 12 })
		})),
	} {
		if got != want || got == "" {
			t.Errorf("%s: the key is %q, want %q", name, got, want)
		}
	}
	pulses := func(length int) func([]trace) []trace {
		return each(func(s *trace) {
			for i := range length {
				s.steps[i] = float64(i / 100 % 2 * 1000)
			}
		})
	}
	flatStart := each(func(s *trace) { clear(s.steps[:3000]) })
	for _, change := range []func([]trace) []trace{asIs, pulses(3000), flatStart} {
		if key(1, Options{}, change) == key(2, Options{}, change) {
			t.Error("two recordings have one key")
		}
	}
	if got := key(1, Options{}, pulses(5000)) + key(1, Options{}, each(func(s *trace) { clear(s.steps) })); got != "" {
		t.Errorf("a record without content has the key %q", got)
	}
}

// Runs store keys, so they may not drift between versions or processors.
func TestKeyIsPinned(t *testing.T) {
	r := record(t, func(signal, i int) int { return (i*i*(signal+3) + 7*i) % 1009 }, "1000 I", "1000 II")
	if got := load(t, r, leads("I", "II")).Key; got != "72ed5831e2f2009bd97e" {
		t.Errorf("the key is %s", got)
	}
}

func TestSpanSamples(t *testing.T) {
	r := record(t, ramps, "1 I", "1 II")
	for want, opts := range map[int64]Options{
		2000: leads("I", "II"), 3000: leads("aVF"), 250: {Leads: []string{"I"}, Seconds: 1, Rate: 100},
		4000: {Leads: []string{"I"}, Rate: 1000},
	} {
		if got, err := SpanSamples(FromWFDB(r), opts); got != want || err != nil {
			t.Errorf("%+v: %d (%v), want %d", opts, got, err, want)
		}
	}
}

func TestTheLimitComesBeforeMemory(t *testing.T) {
	header := "r 2 500 50000000\n~ 0 1 0 0 0 0 0 I\n~ 0 1 0 0 0 0 0 II"
	r, err := wfdb.Open(fstest.MapFS{"r.hea": {Data: []byte(header)}}, "r")
	if err != nil {
		t.Fatal(err)
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	wantFailure(t, r, leads("I", "II", "III"), "over the limit")
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 1<<20 {
		t.Errorf("the refusal took %d bytes", after.TotalAlloc-before.TotalAlloc)
	}
}
