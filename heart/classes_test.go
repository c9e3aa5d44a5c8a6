package heart_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
)

// drawRhythm draws two leads, with a beat for each letter: N on time, S and V early, and P after a pause of 2.5 s.
func drawRhythm(letters string) (r *ecg.Recording, times []float64) {
	const rate, interval = 250, 0.85
	at := 0.0
	for i, letter := range letters {
		gap := interval * (1 + 0.02*math.Sin(float64(i)))
		if letter == 'S' || letter == 'V' {
			gap = 0.5
		} else if letter == 'P' {
			gap = 2.5
		} else if i > 0 && letters[i-1] == 'V' {
			gap = 1.2
		}
		at += gap
		times = append(times, at)
	}
	r = &ecg.Recording{Rate: rate}
	for _, gain := range []float64{1, -0.6} {
		x := make([]float64, int((at+0.8)*rate))
		fillWithHiss(x, 0.005)
		for i, at := range times {
			waves := [][3]float64{{-0.16, 0.022, 0.15}, {-0.025, 0.008, -0.1}, {0, 0.011, 1.2}, {0.028, 0.009, -0.3},
				{0.26, 0.045, 0.3}}
			switch letters[i] {
			case 'S':
				waves[0] = [3]float64{-0.13, 0.02, -0.1}
			case 'V':
				waves = [][3]float64{{0, 0.032, -1.5 / gain}, {0.05, 0.025, -0.4}, {0.27, 0.06, 0.5 / gain}}
			}
			for _, w := range waves {
				addWave(x, rate, at+w[0], w[1], gain*w[2])
			}
		}
		r.Signals = append(r.Signals, x)
	}
	return r, times
}

func TestClassesAndEpisodesOfAKnownRhythm(t *testing.T) {
	const letters = "NNNNNNNNSNNNNNNVNNNNNNVNVNVNVNNNNNNNVVVNNNNNNNPNNNNNNNN"
	r, times := drawRhythm(letters)
	a := heart.Analyse(r)
	var got strings.Builder
	for _, class := range a.Classes() {
		got.WriteString(string(class))
	}
	if want := strings.ReplaceAll(letters, "P", "N"); got.String() != want || slices.Contains(a.Fibrillation(), true) {
		t.Fatalf("got  %s\nwant %s", &got, want)
	}
	near(t, "the first R peak", a.Beats()[0].Seconds, times[0], 0.001)
	episodes := ""
	for _, e := range a.Episodes() {
		beat := func(seconds float64) int {
			return slices.IndexFunc(times, func(at float64) bool { return math.Abs(at-seconds) < 0.05 })
		}
		episodes += fmt.Sprint(e.Kind, " ", beat(e.From), beat(e.To), "; ")
	}
	if want := "bigeminy 22 28; ventricular_run 36 38; pause 45 46; "; episodes != want {
		t.Errorf("got %s, want %s", episodes, want)
	}
}

func TestFibrillationIsFoundWhereItIs(t *testing.T) {
	h := usualHeart()
	h.leads, h.seconds = 2, 60
	sinus := h.record(250)
	h.p, h.fibrillation, h.rr = 0, 0.05, 0.7
	r := &ecg.Recording{Rate: 250}
	for lead, x := range h.record(250) {
		r.Signals = append(r.Signals, slices.Concat(sinus[lead], x, sinus[lead]))
	}
	episodes := slices.DeleteFunc(heart.Analyse(r).Episodes(), func(e heart.Episode) bool {
		return e.Kind != heart.EpisodeFibrillation
	})
	if len(episodes) != 1 || math.Abs(episodes[0].From-60) > 5 || math.Abs(episodes[0].To-120) > 5 {
		t.Errorf("the episodes are %v", episodes)
	}
}

func TestASilenceIsAPauseUnlessSamplesAreMissing(t *testing.T) {
	for _, size := range []float64{0.005, math.NaN()} {
		r, times := drawRhythm(strings.Repeat("N", 30))
		for _, x := range r.Signals {
			fillWithHiss(x[int((times[9]+0.5)*r.Rate):int((times[15]-0.3)*r.Rate)], size)
		}
		var kinds []string
		for _, e := range heart.Analyse(r).Episodes() {
			kinds = append(kinds, e.Kind)
		}
		if slices.Contains(kinds, heart.EpisodePause) == math.IsNaN(size) ||
			!slices.Contains(kinds, heart.EpisodeUnreadable) {
			t.Errorf("with hiss of %g mV: %v", size, kinds)
		}
	}
}

func TestPacedBeatsAreUnclassified(t *testing.T) {
	classes := heart.Analyse(holter(t, "107", twoLeads, 0, 60)).Classes()
	if others := slices.DeleteFunc(slices.Clone(classes), func(c heart.Class) bool {
		return c == heart.Unclassified
	}); len(others) > len(classes)/10 {
		t.Errorf("%d of %d paced beats have a class", len(others), len(classes))
	}
}
