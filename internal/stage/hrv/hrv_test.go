package hrv

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"math/rand/v2"
	"os/exec"
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

var nan = math.NaN()

// spanWith makes N beats, each so many seconds after the one before as a function of that one's place and time says.
func spanWith(seconds float64, next func(i int, at float64) float64) Span {
	s := Span{Seconds: seconds}
	for at, step := 0.1, nan; at < seconds; at += step {
		s.Times, s.Intervals = append(s.Times, at), append(s.Intervals, step)
		s.Classes, s.Fibrillation = append(s.Classes, heart.Normal), append(s.Fibrillation, false)
		step = next(len(s.Times)-1, at)
	}
	return s
}

func sine(hz, at float64) float64 { return math.Sin(2 * math.Pi * hz * at) }

func threeSines(_ int, at float64) float64 {
	return 0.7 + 0.04*sine(0.02, at) + 0.03*sine(0.1, at) + 0.02*sine(0.25, at)
}

func expect(t *testing.T, v Vector, share float64, want map[int]float64) {
	t.Helper()
	for place, w := range want {
		if got := v[place]; math.IsNaN(got) != math.IsNaN(w) || math.Abs(got-w) > share*math.Abs(w)+1e-6 {
			t.Errorf("%s is %g, want %g", Table[place].Name, got, w)
		}
	}
}

func TestSinesHaveHalfTheirSquaredAmplitude(t *testing.T) {
	for _, seconds := range []float64{300, 1000, 24 * 3600} {
		expect(t, Measure(spanWith(seconds, threeSines)), 0.03,
			map[int]float64{VLF: 800, LF: 450, HF: 200, LFToHF: 2.25, SDNN: math.Sqrt(1450)})
	}
}

func TestShortSpansLackTheSlowMeasures(t *testing.T) {
	for place, least := range map[int]float64{SDNN: 10, RMSSD: 10, HF: 60, LF: 120, LFToHF: 120, VLF: 300, SDANN: 600} {
		short, long := Measure(spanWith(least-1, threeSines)), Measure(spanWith(least, threeSines))
		if !math.IsNaN(short[place]) || math.IsNaN(long[place]) {
			t.Errorf("%s is %g just under %g s, and %g there", Table[place].Name, short[place], least, long[place])
		}
	}
	expect(t, Measure(Span{Seconds: 60}), 0, map[int]float64{SDNN: nan, RRLongest: nan, AFBurden: nan, BeatsN: 0})
}

func TestOnlyAdjoiningNormalIntervalsCount(t *testing.T) {
	// The rate changes at an ectopic beat, in fibrillation and in unreadable time, and is even between them.
	s := spanWith(90, func(i int, _ float64) float64 { return []float64{0.6, 0.8, 0.7, 0.9}[min(i/30, 3)] })
	s.Classes[30], s.Intervals[91] = heart.Ventricular, nan
	for i := 58; i <= 62; i++ {
		s.Fibrillation[i] = true
	}
	s.Episodes = []heart.Episode{{Kind: heart.EpisodeUnreadable, Stretch: ecg.Stretch{From: 63.2, To: 63.65}}}
	expect(t, Measure(s), 1e-9, map[int]float64{
		RMSSD: 0, PNN50: 0, SD1: 0, BeatsV: 1, BeatsN: 119, AFBurden: 3 / 88.2, ReadableShare: 0.995,
		MeanNN: 1000 * (29*0.6 + 26*0.8 + 27*0.7 + 28*0.9) / 110,
	})
	for i := range 80 {
		s.Fibrillation[i] = true
	}
	expect(t, Measure(s), 1e-9, map[int]float64{SDNN: nan, RMSSD: nan, HF: nan, RRShortest: 600})
}

func TestAMissedOrInventedBeatAddsNoVariability(t *testing.T) {
	odd := map[int]float64{0: 0.2, 20: 1.6, 40: 0.25, 41: 0.55, 60: 0.6, 61: 0.2}
	s := spanWith(90, func(i int, _ float64) float64 { return cmp.Or(odd[i], 0.8) })
	expect(t, Measure(s), 1e-9, map[int]float64{MeanNN: 800, SDNN: 0, RMSSD: 0, HF: 0, LFToHF: nan, RRLongest: 1600})
}

func TestStepsOfJust50msAreNotLarge(t *testing.T) {
	for step, want := range map[float64]float64{0.05: 0, 0.051: 100} {
		s := spanWith(60, func(i int, _ float64) float64 { return 0.8 + step*float64(i%2) })
		expect(t, Measure(s), 1e-9, map[int]float64{PNN50: want, RMSSD: 1000 * step})
	}
}

func TestExtremesAreThoseOfTheWholeSpan(t *testing.T) {
	odd := map[int]float64{50: 0.3, 51: 0.25, 52: 0.35, 200: 4}
	s := spanWith(300, func(i int, _ float64) float64 { return cmp.Or(odd[i], 1) })
	silence := ecg.Stretch{From: s.Times[200], To: s.Times[201]}
	s.Intervals[201], s.Episodes = nan, []heart.Episode{{Kind: heart.EpisodeUnreadable, Stretch: silence}}
	expect(t, Measure(s), 1e-9, map[int]float64{RRLongest: 1000, RateLowest: 60, Pauses: 0})
	s.Episodes = append(s.Episodes, heart.Episode{Kind: heart.EpisodePause, Stretch: silence})
	expect(t, Measure(s), 1e-9, map[int]float64{
		RRShortest: 250, RRLongest: 4000, FastestRun: 200, RateLowest: 42, RateHighest: 60 * 13 / 10.9, Pauses: 1,
	})
}

const inSciPy = `
import json, sys
import numpy as np
from scipy import interpolate, signal
given = json.load(sys.stdin)
times, normal = np.array(given["times"]), np.array(given["classes"]) == "N"
ends, rr, ok = times[1:], 1000 * np.diff(times), normal[1:] & normal[:-1]
grid = np.arange(4 * 900) / 4
x = np.full(grid.size, np.nan)
kept = np.flatnonzero(ok)
for run in np.split(kept, np.flatnonzero(np.diff(kept) > 1) + 1):
    inside = (grid >= ends[run[0]]) & (grid <= ends[run[-1]])
    x[inside] = interpolate.CubicSpline(ends[run], rr[run], bc_type="natural")(grid[inside])
x = np.interp(grid, grid[~np.isnan(x)], x[~np.isnan(x)])
hz, density = signal.welch(x, 4, nperseg=1200, detrend="linear")
hz = hz.round(9)
vlf, lf, hf = (density[(hz >= a) & (hz < b)].sum() / 300 for a, b in [(0.0033, 0.04), (0.04, 0.15), (0.15, 0.4)])
pairs = ok[1:] & ok[:-1]
a, b = rr[:-1][pairs], rr[1:][pairs]
means = [rr[ok & (ends // 300 == k)].mean() for k in range(3)]
print(json.dumps([rr[ok].mean(), rr[ok].std(ddof=1), np.std(means, ddof=1), np.sqrt(np.mean((b - a) ** 2)),
    100 * np.mean(abs(b - a) > 50), np.std((b - a) / 2 ** 0.5, ddof=1), np.std((b + a) / 2 ** 0.5, ddof=1),
    vlf, lf, hf, lf / hf]))
`

func TestAgreesWithSciPy(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	s := spanWith(900, func(i int, at float64) float64 { return threeSines(i, at) + at/9000 + 0.02*random.NormFloat64() })
	for i := 20; i < len(s.Classes)-20; i += 10 + random.IntN(80) {
		s.Classes[i] = heart.Supraventricular
	}
	given, err := json.Marshal(map[string]any{"times": s.Times, "classes": s.Classes})
	if err != nil {
		t.Fatal(err)
	}
	python := exec.Command(testenv.Python(t, "scipy"), "-c", inSciPy)
	python.Stdin = bytes.NewReader(given)
	printed, err := python.CombinedOutput()
	var values []float64
	if err != nil || json.Unmarshal(printed, &values) != nil || len(values) != LFToHF+1 {
		t.Fatalf("%v: %s", err, printed)
	}
	expect(t, Measure(s), 1e-8, maps.Collect(slices.All(values)))
}

func BenchmarkDay(b *testing.B) {
	s := spanWith(24*3600, threeSines)
	for b.Loop() {
		Measure(s)
	}
}
