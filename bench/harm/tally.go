package main

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
)

// tally compares cleaned recordings with the recordings before any noise.
type tally struct {
	records, sameRR, ectopic int
	stMoves                  []float64 // mV, a lead and record each
	ectopicErrors            []float64 // dB of the noise, a record each
	atrialKept               []float64
}

func (t *tally) add(r *ecg.Recording, noisy, cleaned [][]float64) {
	t.records++
	samples := func(seconds float64) int { return int(math.Round(seconds * r.Rate)) }
	find := func(x [][]float64) []beats.Beat {
		return slices.DeleteFunc(new(beats.Finder).Find(x, r.Rate), func(b beats.Beat) bool {
			return b.At < 0.3*r.Rate || b.At > float64(len(x[0]))-0.5*r.Rate
		})
	}
	found, after := find(r.Signals), find(cleaned)
	if slices.EqualFunc(found, after, func(a, b beats.Beat) bool { return math.Abs(a.At-b.At) < 0.04*r.Rate }) {
		t.sameRR++
	}
	var wrong, added, kept, atrial float64
	for l, x := range r.Signals {
		var moves []float64
		offset := stat.Mean(cleaned[l], nil) - stat.Mean(x, nil)
		for i, beat := range found {
			at := int(beat.At)
			level := func(x []float64) float64 {
				return stat.Mean(x[at+samples(0.09):at+samples(0.13)], nil) - stat.Mean(x[at-samples(0.09):at-samples(0.06)], nil)
			}
			if beat.Kind == 0 {
				moves = append(moves, level(cleaned[l])-level(x))
			}
			for k := at - samples(0.1); beat.Kind != 0 && k < at+samples(0.4); k++ {
				left, given := cleaned[l][k]-offset-x[k], noisy[l][k]-x[k]
				wrong, added = wrong+left*left, added+given*given
			}
			if l == 0 && beat.Kind != 0 {
				t.ectopic++
			}
			// Between a T wave and the next QRS lie P waves or fibrillation. Differences over 60 ms favour both.
			for k := at + samples(0.42); i+1 < len(found) && k < int(found[i+1].At)-samples(0.14); k++ {
				wave := x[k+samples(0.06)] - x[k]
				kept, atrial = kept+wave*(cleaned[l][k+samples(0.06)]-cleaned[l][k]), atrial+wave*wave
			}
		}
		if moves != nil {
			t.stMoves = append(t.stMoves, math.Abs(quantile(0.5, moves)))
		}
	}
	if added > 0 {
		t.ectopicErrors = append(t.ectopicErrors, 10*math.Log10(wrong/added))
	}
	if atrial > 0 {
		t.atrialKept = append(t.atrialKept, kept/atrial)
	}
}

func quantile(p float64, x []float64) float64 {
	if len(x) == 0 {
		return math.NaN()
	}
	slices.Sort(x)
	return stat.Quantile(p, stat.Empirical, x, nil)
}

func (t *tally) String() string {
	worse := 0
	for _, dB := range t.ectopicErrors {
		if dB > 0 {
			worse++
		}
	}
	return fmt.Sprintf("%d|%d|%.0f, %.0f|%d|%.1f|%d of %d|%.0f%%", t.records, t.sameRR,
		1000*quantile(0.5, t.stMoves), 1000*quantile(0.95, t.stMoves), t.ectopic,
		quantile(0.5, t.ectopicErrors), worse, len(t.ectopicErrors), 100*quantile(0.5, t.atrialKept))
}
