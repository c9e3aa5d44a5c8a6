package main

import (
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

var (
	finders       = sync.Pool{New: func() any { return new(beats.Finder) }}
	reviewRecipe  = recipe{sizes: []int{48, 24, 1}, steps: 70_000, decay: 0.03}
	hardStatement = strings.Fields("AFIB PVC BIGU TRIGU PACE AFLT 2AVB 3AVB SVTAC PSVT CLBBB")
)

// fitReviewers fits the nets that tell beats from other peaks, each to what the ones before leave.
func fitReviewers(from sources) {
	beats.Reviewers = nil
	noises, draws := readNoises(from.nstdb), slices.Concat(restingDraws(from), holterDraws(from))
	for pass := range uint64(2) {
		examples := gather(len(draws), pass, func(i int, random *rand.Rand) []example {
			a := alterer{random, noises}
			s := draws[i](a.Rand)
			a.alter(&s)
			return reviewExamples(s, a.Rand)
		})
		log.Printf("review %d: %d candidates from %d strips", pass+1, len(examples), len(draws))
		beats.Reviewers = append(beats.Reviewers, reviewRecipe.fit(examples, pass))
	}
	save("internal/heart/beats/review.json", beats.Reviewers)
}

// gather joins the examples of so many draws. Each has a seed of its own, so the order of work changes nothing.
func gather(draws int, pass uint64, examplesOf func(draw int, random *rand.Rand) []example) []example {
	order := make([]int, draws)
	for i := range order {
		order[i] = i
	}
	return slices.Concat(must(accuracy.Each(order, func(i int) ([]example, error) {
		return examplesOf(i, rand.New(rand.NewPCG(pass, uint64(i)))), nil
	}))...)
}

// draw cuts a strip out of a record, at random.
type draw func(*rand.Rand) strip

// restingDraws takes a few of PTB-XL's leads at a time.
// The beats are those that the matched filter finds in all twelve.
func restingDraws(from sources) []draw {
	records := must(accuracy.PTBXL(from.ptbxl, 1, 8))
	return slices.Concat(must(accuracy.Each(records, func(record accuracy.Resting) ([]draw, error) {
		r, err := record.Load()
		if err != nil {
			return nil, err
		}
		finder := finders.Get().(*beats.Finder)
		defer finders.Put(finder)
		s, count := strip{signals: r.Signals, leads: r.Leads, rate: r.Rate}, 3
		for _, b := range finder.Find(r.Signals, r.Rate) {
			s.beats = append(s.beats, b.At)
		}
		if slices.ContainsFunc(hardStatement, record.Has) {
			count *= 3
		}
		if len(s.beats) < 4 {
			return nil, nil
		}
		return slices.Repeat([]draw{func(random *rand.Rand) strip {
			leads := random.Perm(len(s.signals))[:[]int{1, 1, 1, 1, 1, 1, 1, 2, 2, 3, 4, 8, 12, 12}[random.IntN(14)]]
			slices.Sort(leads)
			return s.cut(leads, 0, len(s.signals[0]))
		}}, count), nil
	}))...)
}

// holterDraws takes 10 s to 2 minutes of one lead or two, with cardiologists' labels.
func holterDraws(from sources) (draws []draw) {
	for _, database := range []struct {
		dir   string
		count int
	}{{from.mitdb, 400}, {from.qtdb, 100}} {
		for _, path := range accuracy.Names(database.dir, "atr", from.half) {
			r := must(accuracy.Load(path, ecg.Options{Leads: []string{"#0", "#1"}}))
			s, labels := strip{signals: r.Signals, leads: r.Leads, rate: r.Rate}, must(accuracy.Annotations(path+".atr"))
			for _, a := range labels {
				if a.IsBeat() || a.Symbol == "!" {
					s.beats = append(s.beats, float64(a.Sample))
				}
			}
			// The rare cases crowd around ectopic beats and artefacts.
			rare := slices.DeleteFunc(slices.Clone(labels), func(a wfdb.Annotation) bool {
				return strings.Contains("NLR/", a.Symbol)
			})
			draws = append(draws, slices.Repeat([]draw{func(random *rand.Rand) strip {
				length := int([]float64{10, 10, 10, 30, 30, 120}[random.IntN(6)] * s.rate)
				start := random.IntN(len(s.signals[0]) - length)
				if len(rare) > 20 && random.IntN(2) == 0 {
					start = int(rare[random.IntN(len(rare))].Sample) - random.IntN(length)
					start = max(0, min(start, len(s.signals[0])-length))
				}
				return s.cut([][]int{{0}, {1}, {0, 1}, {0, 1}}[random.IntN(4)], start, start+length)
			}}, database.count)...)
		}
	}
	return draws
}

// reviewExamples labels a strip's candidates. It keeps only a share of the plain cases, with more weight.
func reviewExamples(s strip, random *rand.Rand) (examples []example) {
	const near, plainShare = 0.11, 0.25 // seconds from a beat; kept
	finder := finders.Get().(*beats.Finder)
	defer finders.Put(finder)
	places, features := finder.Examples(s.signals, s.rate)
	classes, wrong := make([]int, len(places)), 0
	for _, beat := range s.beats {
		best := -1
		for i, at := range places {
			if math.Abs(at-beat) < near*s.rate && (best < 0 || math.Abs(at-beat) < math.Abs(places[best]-beat)) {
				best = i
			}
		}
		if best >= 0 {
			classes[best] = 1
		}
	}
	for i, class := range classes {
		if float64(class) != features.At(i, beats.IsBeatFeature) {
			wrong++
		}
	}
	for i, class := range classes {
		if wrong > 0 {
			examples = append(examples, newExample(features.Row(i), class, plainShare))
		} else if random.Float64() < plainShare {
			examples = append(examples, newExample(features.Row(i), class, 1))
		}
	}
	return examples
}
