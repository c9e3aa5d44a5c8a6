package holter_test

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/stage/holter"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

const rate = 128

var end = math.Inf(1)

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// rhythm returns the times of beats about 0.8 s apart, one of them on each multiple of 300 s.
func rhythm(seed uint64, seconds float64) (times []float64) {
	random := rand.New(rand.NewPCG(seed, 0))
	for at := 0.5; at < seconds-0.5; at += 0.7 + 0.2*random.Float64() {
		if grid := 300 * math.Round(at/300); grid > 0 && math.Abs(at-grid) < 0.45 {
			at = grid
		}
		if len(times) > 0 && at-times[len(times)-1] < 0.55 {
			times = times[:len(times)-1]
		}
		times = append(times, at)
	}
	return times
}

// record writes two leads with R peaks at some times and no samples in some gaps, and returns its folder.
func record(t *testing.T, seconds float64, times []float64, gaps ...ecg.Stretch) string {
	t.Helper()
	random, x := rand.New(rand.NewPCG(1, 1)), make([]float64, int(seconds*rate))
	for _, at := range times {
		for i := max(0, int((at-0.3)*rate)); i < min(len(x), int((at+0.5)*rate)); i++ {
			wave := func(centre, width float64) float64 {
				return math.Exp(-math.Pow((float64(i)/rate-at-centre)/width, 2) / 2)
			}
			x[i] += 0.12*wave(-0.16, 0.025) + 1.2*wave(0, 0.014) + 0.25*wave(0.26, 0.05)
		}
	}
	y := make([]float64, len(x))
	for i, v := range x {
		x[i], y[i] = v+0.005*random.NormFloat64(), 0.6*v+0.005*random.NormFloat64()
		if at := float64(i) / rate; heart.Overlaps(gaps, at, at) {
			x[i], y[i] = math.NaN(), math.NaN()
		}
	}
	dir, header := t.TempDir(), wfdb.Header{Rate: rate, Signals: []wfdb.Signal{
		{Gain: 1000, Units: "mV", Description: "II"}, {Gain: 1000, Units: "mV", Description: "V5"},
	}}
	noError(t, wfdb.Write(filepath.Join(dir, "r"), header, func(yield func([][]float64, error) bool) {
		yield([][]float64{x, y}, nil)
	}))
	return dir
}

// annotations returns a file that counts so many samples a second, and says that it counts at the stated rate.
func annotations(t *testing.T, times []float64, counted, stated float64) []byte {
	var file bytes.Buffer
	w := wfdb.NewAnnotationWriter(&file, stated)
	for _, at := range times {
		noError(t, w.Write(wfdb.Annotation{Sample: int64(math.Round(at * counted)), Symbol: "L"}))
	}
	noError(t, w.Close())
	return file.Bytes()
}

func catalogOf(t *testing.T, input string) *data.Catalog {
	t.Helper()
	catalog, err := data.Find(t.Context(), []string{input}, data.Options{})
	noError(t, err)
	t.Cleanup(func() { _ = catalog.Close() })
	return catalog
}

func open(t *testing.T, input string, opts holter.Options) *holter.Recording {
	t.Helper()
	r, err := holter.Open(catalogOf(t, input).Entries()[0], opts)
	noError(t, err)
	return r
}

func beatsOf(t *testing.T, r *holter.Recording, from, to float64) (beats []holter.Beat) {
	t.Helper()
	for beat, err := range r.Beats(t.Context(), from, to) {
		noError(t, err)
		beats = append(beats, beat)
	}
	return beats
}

func TestEveryBeatIsFoundOnceToAFractionOfASample(t *testing.T) {
	times := rhythm(1, 1000)
	dir := record(t, 1000, times)
	filter, err := ecg.ParseFilter("0.5-40")
	noError(t, err)
	for _, load := range []ecg.Options{{}, {Rate: 250, Filter: filter}} {
		beats := beatsOf(t, open(t, dir, holter.Options{Load: load}), 0, end)
		if len(beats) != len(times) {
			t.Fatalf("%d beats, want %d", len(beats), len(times))
		}
		worst := 0.0
		for i, b := range beats {
			worst = max(worst, math.Abs(b.Seconds-times[i]))
			if math.Abs(float64(b.Sample)-times[i]*rate) > 0.7 || !b.Readable ||
				i > 0 && !(math.Abs(b.RR-times[i]+times[i-1]) < 0.002 && math.Abs(beats[i-1].NextRR-b.RR) < 0.001) {
				t.Fatalf("the beat at %g s is %+v", times[i], b)
			}
		}
		if t.Logf("the worst is %.3f samples off", worst*rate); worst*rate > 0.2 {
			t.Error("that is over a fifth of a sample")
		}
	}
}

func TestSpansAddUpToTheWhole(t *testing.T) {
	dir := record(t, 700, rhythm(2, 700))
	catalog := catalogOf(t, dir)
	noError(t, catalog.Split(t.Context(), data.Spans{Every: 10, Seconds: 10}))
	var joined []holter.Beat
	var last *holter.Recording
	for _, span := range slices.Backward(catalog.Entries()) {
		r, err := holter.Open(span, holter.Options{})
		if noError(t, err); last != nil && r != last {
			t.Fatal("the spans do not share their recording")
		}
		start, _ := span.Start()
		joined, last = append(beatsOf(t, r, start, start+10), joined...), r
	}
	if whole := beatsOf(t, open(t, dir, holter.Options{}), 0, end); fmt.Sprint(joined) != fmt.Sprint(whole) {
		t.Errorf("the spans' %d beats differ from the whole's %d", len(joined), len(whole))
	}
}

func TestMissingTimeIsOneUnreadableEpisode(t *testing.T) {
	times, gap := rhythm(3, 1200), ecg.Stretch{From: 100, To: 850}
	r := open(t, record(t, 1200, times, gap), holter.Options{})
	episodes, err := r.Episodes(t.Context(), 0, end)
	noError(t, err)
	episodes = slices.DeleteFunc(episodes, func(e heart.Episode) bool { return e.Kind != heart.EpisodeUnreadable })
	if len(episodes) != 1 || math.Abs(episodes[0].From-gap.From) > 2 || math.Abs(episodes[0].To-gap.To) > 2 {
		t.Errorf("unreadable: %v", episodes)
	}
	if cut, _ := r.Episodes(t.Context(), 290, 610); fmt.Sprint(cut) != "[{unreadable {290 610}}]" {
		t.Errorf("cut to a stretch: %v", cut)
	}
	if lost := beatsOf(t, r, gap.From+1, gap.To-1); lost != nil {
		t.Errorf("%d beats in the gap", len(lost))
	}
	after := slices.DeleteFunc(times, func(at float64) bool { return at < gap.To+2 })
	if got := beatsOf(t, r, gap.To+2, end); len(got) != len(after) || !math.IsNaN(beatsOf(t, r, gap.To-1, end)[0].RR) {
		t.Errorf("%d beats after the gap, want %d, the first with no interval", len(got), len(after))
	}
}

func TestLabelsArePairedAtAnyResolutionAndInAZip(t *testing.T) {
	times := rhythm(4, 500)
	dir, labelled := record(t, 500, times), slices.Clone(times)
	labelled[10] += 0.3
	noError(t, os.WriteFile(filepath.Join(dir, "r.atr"), annotations(t, labelled, 1000, 1000), 0o666))
	var zipped bytes.Buffer
	archive, zipPath := zip.NewWriter(&zipped), filepath.Join(t.TempDir(), "all.zip")
	noError(t, errors.Join(archive.AddFS(os.DirFS(dir)), archive.Close()))
	noError(t, os.WriteFile(zipPath, zipped.Bytes(), 0o666))
	for _, input := range []string{dir, zipPath} {
		beats := beatsOf(t, open(t, input, holter.Options{Annotations: "atr"}), 0, end)
		if len(beats) != len(times)+1 {
			t.Fatalf("%d rows for %d beats and a missed label", len(beats), len(times))
		}
		for i, b := range beats {
			if b.Missed != (i == 11) || (b.Reference == "L") == (i == 10) {
				t.Errorf("row %d is %+v", i, b)
			}
		}
		given := beatsOf(t, open(t, input, holter.Options{At: "atr", Annotations: "atr"}), 0, end)
		if !slices.EqualFunc(given, labelled, func(b holter.Beat, at float64) bool {
			return math.Abs(b.Seconds-at) < 0.00051 && b.Reference == "L" && !b.Missed
		}) {
			t.Error("the given beats are not the labels")
		}
	}
}

func TestABadAnnotationFileIsNamed(t *testing.T) {
	times := rhythm(5, 200)
	dir, good := record(t, 200, times), annotations(t, times, rate, 0)
	entry, path := catalogOf(t, dir).Entries()[0], filepath.Join(dir, "r.atr")
	for _, c := range []struct {
		content []byte
		cause   string
	}{
		{nil, "no such file"},
		{good[:len(good)/2], "cut short"},
		{[]byte("time,label\n0.5,N\n"), "no annotation file"},
		{annotations(t, nil, rate, 0), "no beat"},
		{annotations(t, times, 360, 0), "the record ends at 200.000 s"},
		{annotations(t, times, 125, 0), "lie at a beat"},
		{annotations(t, times, rate, 250), "lie at a beat"},
		{annotations(t, rhythm(6, 190), rate, 0), "lie at a beat"},
	} {
		if c.content != nil {
			noError(t, os.WriteFile(path, c.content, 0o666))
		}
		for _, opts := range []holter.Options{{Annotations: "atr"}, {At: "atr"}} {
			if _, err := holter.Open(entry, opts); !strings.Contains(fmt.Sprint(err), "r.atr: ") ||
				!strings.Contains(fmt.Sprint(err), c.cause) {
				t.Errorf("want %q, got %v", c.cause, err)
			}
		}
	}
	noError(t, os.WriteFile(path, good, 0o666))
	_, err := holter.Open(entry, holter.Options{Annotations: "atr"})
	noError(t, err)
}

func TestACancelledContextEndsTheBeats(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var errs []error
	for _, err := range open(t, record(t, 10, rhythm(7, 10)), holter.Options{}).Beats(ctx, 0, end) {
		errs = append(errs, err)
	}
	if len(errs) != 1 || !errors.Is(errs[0], context.Canceled) {
		t.Errorf("got %v", errs)
	}
}

func TestAAMI(t *testing.T) {
	for class, symbols := range map[string]string{"N": "NLRej", "S": "AaJS", "V": "VE", "F": "F", "Q": "/fQ?"} {
		for _, symbol := range symbols {
			if got := holter.AAMI(string(symbol)); got != class {
				t.Errorf("%c is %s, want %s", symbol, got, class)
			}
		}
	}
}
