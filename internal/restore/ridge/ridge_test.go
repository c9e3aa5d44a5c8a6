package ridge

import (
	"math"
	"math/rand/v2"
	"testing"
)

func fitted(t *testing.T, s *Sums, guesses ...int) Map {
	t.Helper()
	m, err := s.Fit(func(int) []int { return guesses })
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func output(m Map, level float64, input ...float64) float64 {
	var dst [1]float64
	m.Apply(dst[:], input, level)
	return dst[0]
}

func TestSlopeFollowsTheLevel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var halves [2]Sums
	for i := range 4000 {
		level, x := 12*random.Float64()-6, random.NormFloat64()
		halves[i%2].Add([]Example{{level, 1, 1, []float64{x, 5}, []float64{3 + level*x}}})
	}
	halves[0].Merge(&halves[1])
	m := fitted(t, &halves[0])
	for _, level := range []float64{-2.5, 0, 1.25, 3} {
		if got := output(m, level, 2, 5); math.Abs(got-(3+2*level)) > 0.25 {
			t.Errorf("level %g: got %g, want %g", level, got, 3+2*level)
		}
	}
	if output(m, 100, 2, 5) != output(m, 6, 2, 5) {
		t.Error("the last knot does not serve beyond itself")
	}
}

func TestFewExamplesFallBackOnAGoodGuess(t *testing.T) {
	var s Sums
	s.Add([]Example{{0, 1, 1, []float64{1, 9}, []float64{1}}, {20, 1, 1, []float64{2, 3}, []float64{2}}})
	if got := output(fitted(t, &s, 0, 1), 10, 7, 0); math.Abs(got-7) > 1e-4 {
		t.Errorf("got %g, want the first input", got)
	}
	if got := output(fitted(t, &s), 10, 7, 6); got > 3 {
		t.Errorf("got %g with no guess, want little more than the mean", got)
	}
}

func TestWeightsSetTheMean(t *testing.T) {
	var s Sums
	if _, err := s.Fit(nil); err == nil {
		t.Error("fitted to nothing")
	}
	s.Add([]Example{{0, 3, 1, []float64{1}, []float64{0}}, {0, 1, 1, []float64{1}, []float64{4}}})
	if got := output(fitted(t, &s), 0, 1); math.Abs(got-1) > 1e-6 {
		t.Errorf("got %g, want 1", got)
	}
}
