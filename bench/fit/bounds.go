package main

import (
	"log"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/internal/heart/perceptron"
	"github.com/ecgpipe/ecgpipe/internal/heart/waves"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
)

var boundRecipes = [waves.Bounds]recipe{
	waves.QRSOnset: {sizes: []int{32, 16, 1}, steps: 15_000, decay: 0.03},
	waves.QRSEnd:   {sizes: []int{32, 16, 1}, steps: 15_000, decay: 0.03},
	waves.TEnd:     {sizes: []int{48, 24, 1}, steps: 30_000, decay: 0.03},
}

// boundExamples holds examples for each bound.
type boundExamples [waves.Bounds][]example

// fitBounds fits the nets that say, from a few of PTB-XL's leads, where the rules put a bound in all twelve.
func fitBounds(from sources) {
	records := must(accuracy.PTBXL(from.ptbxl, 1, 8))
	byRecord := must(accuracy.Each(indices(len(records)), func(i int) (boundExamples, error) {
		return boundExamplesOf(records[i], rand.New(rand.NewPCG(7, uint64(i))))
	}))
	save("internal/heart/waves/review.json", must(accuracy.Each(indices(int(waves.Bounds)),
		func(bound int) (perceptron.Net, error) {
			var examples []example
			for _, e := range byRecord {
				examples = append(examples, e[bound]...)
			}
			log.Printf("bound %d: %d points of %d records", bound, len(examples), len(records))
			return boundRecipes[bound].fit(examples, uint64(bound)), nil
		})))
}

func indices(count int) (list []int) {
	for i := range count {
		list = append(list, i)
	}
	return list
}

func boundExamplesOf(record accuracy.Resting, random *rand.Rand) (examples boundExamples, err error) {
	r, err := record.Load()
	if err != nil {
		return examples, err
	}
	finder := finders.Get().(*beats.Finder)
	defer finders.Put(finder)
	var analyser waves.Analyser
	found := finder.Find(r.Signals, r.Rate)
	whole, draws := analyser.Analyse(r.Signals, r.Rate, found), 3
	if record.Has("NORM") && whole.RR > 0.6 {
		draws = 1
	}
	for range draws {
		// Time is stretched, for the long and short waves that resting ECGs seldom have. Few leads have another centre.
		stretch, shift := 1.0, 0.01*random.NormFloat64()
		if random.IntN(2) == 0 {
			stretch = 0.75 * math.Pow(2.2, random.Float64())
		}
		shifted := slices.Clone(found)
		for i := range shifted {
			shifted[i].At += shift * r.Rate
		}
		analyser.Observe = func(bound waves.Bound, first int, features linalg.Matrix) {
			truth := waves.Position(([]float64{whole.QRSOnset, whole.QRSEnd, whole.TEnd}[bound] - shift) * stretch)
			if !math.IsNaN(truth) {
				examples[bound] = append(examples[bound], pointExamples(features, truth-float64(first), random)...)
			}
		}
		analyser.Analyse(fewLeads(r.Signals, random), r.Rate/stretch, shifted)
	}
	return examples, nil
}

// fewLeads draws one to three leads, as a Holter or a patch may have them: between other electrodes, and with noise.
func fewLeads(signals [][]float64, random *rand.Rand) (leads [][]float64) {
	order, gain := random.Perm(len(signals)), math.Exp(0.3*random.NormFloat64())
	noise := 0.04 * math.Pow(random.Float64(), 4) // mV
	for k := range []int{1, 1, 1, 2, 2, 2, 3}[random.IntN(7)] {
		x := slices.Clone(signals[order[k]])
		if random.IntN(3) == 0 {
			linalg.AddScaled(x, x, -1, signals[order[len(order)-1-k]])
		}
		for i := range x {
			x[i] = gain*x[i] + noise*random.NormFloat64()
		}
		leads = append(leads, x)
	}
	return leads
}

// pointExamples shares a bound between the two rows beside it. Of the rows far from it, a few stand for the rest.
func pointExamples(features linalg.Matrix, truth float64, random *rand.Rand) (examples []example) {
	const near, farOneIn = 3, 4
	for i := range features.Rows {
		switch off := math.Abs(float64(i) - truth); {
		case off < 1:
			yes := newExample(features.Row(i), 1, 1-off)
			examples = append(examples, yes, example{yes.features, 0, off})
		case off < near:
			examples = append(examples, newExample(features.Row(i), 0, 1))
		case random.IntN(farOneIn) == 0:
			examples = append(examples, newExample(features.Row(i), 0, farOneIn))
		}
	}
	return examples
}
