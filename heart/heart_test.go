package heart_test

import (
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
)

func TestCallersShareOneSearch(t *testing.T) {
	before, analysis := beats.Searches.Load(), heart.Analyse(synthetic(10))
	if beats.Searches.Load() != before {
		t.Error("beats were sought before anyone asked")
	}
	var callers sync.WaitGroup
	for range 4 {
		callers.Go(func() { analysis.Median() })
		callers.Go(func() { analysis.Quality() })
		callers.Go(func() { analysis.Beats() })
	}
	if callers.Wait(); beats.Searches.Load() != before+1 {
		t.Errorf("%d searches", beats.Searches.Load()-before)
	}
}

func TestBeatsFromOutsideGiveTheSameMarks(t *testing.T) {
	own := heart.Analyse(synthetic(10))
	times := []float64{math.NaN(), -1}
	for i, b := range slices.Backward(own.Beats()) {
		times = append(times, b.Seconds+0.01*float64(i%3-1)) // as unevenly as a person marks them
	}
	before, given := beats.Searches.Load(), heart.AnalyseBeats(own.Recording(), times)
	near(t, "QRS", given.Median().QRS(), own.Median().QRS(), 0.002)
	near(t, "QT", given.Median().QT(), own.Median().QT(), 0.002)
	if got := given.Beats(); len(got) != len(times)-2 || got[0].Seconds != times[len(times)-1] ||
		beats.Searches.Load() != before {
		t.Errorf("given %v, the beats are %v", times, got)
	}
}

func TestOddRecordingsHaveNoBeats(t *testing.T) {
	lost := slices.Repeat([]float64{math.NaN(), math.Inf(1)}, 500)
	for _, rate := range []float64{0, -1, 1, 250, math.NaN(), math.Inf(1)} {
		for _, signals := range [][][]float64{nil, {nil}, {lost}, {lost, {1}}, {make([]float64, 900), lost}} {
			recording := &ecg.Recording{Rate: rate, Signals: signals}
			a := heart.Analyse(recording)
			if len(a.Beats()) > 0 || a.Median().Count > 0 || !a.Quality().Noisy || !math.IsNaN(a.Rate()) {
				t.Errorf("%d leads at %g Hz have beats", len(signals), rate)
			}
			if a = heart.AnalyseBeats(recording, []float64{0, 1, 2}); !math.IsNaN(a.Median().QT()) || !a.Quality().Noisy {
				t.Errorf("%d leads at %g Hz have waves", len(signals), rate)
			}
		}
	}
}
