package main

import (
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/heart/perceptron"
	"github.com/ecgpipe/ecgpipe/internal/heart/reversal"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
)

var reversalRecipe = recipe{sizes: []int{32, 16, 1}, steps: 8000, decay: 0.1, noise: 0.2}

// fitReversal fits the nets that tell a median beat from its mirror. Every ECG is taken to be recorded rightly.
func fitReversal(from sources) {
	records := must(accuracy.PTBXL(from.ptbxl, 1, 8))
	examples := slices.Concat(must(accuracy.Each(records, func(record accuracy.Resting) ([]example, error) {
		r, err := record.Load()
		if err != nil {
			return nil, err
		}
		m := heart.Analyse(r).Median()
		view, ok := reversal.See(r.Leads, m.Leads, m.POnset, m.PEnd)
		if !ok {
			return nil, nil
		}
		id, err := strconv.ParseUint(record.Row["ecg_id"], 10, 64)
		return reversalExamples(view, alterer{Rand: rand.New(rand.NewPCG(0, id))}), err
	}))...)
	log.Printf("reversal: %d examples from %d ECGs", len(examples), len(records))
	save("internal/heart/reversal/reversal.json", must(accuracy.Each([]uint64{0, 1},
		func(seed uint64) (perceptron.Net, error) { return reversalRecipe.fit(examples, seed), nil })))
}

// reversalExamples varies the gains and the marks of a view, and at times takes away its chest lead or its P wave.
func reversalExamples(whole reversal.View, a alterer) (examples []example) {
	const copies, withoutChest, withoutP, jitter = 5, 0.25, 0.12, 0.01
	for range copies {
		v := whole
		for _, side := range []*[]float64{&v.Left, &v.Down, &v.Chest} {
			*side = slices.Clone(*side)
			linalg.Scale(*side, a.between(0.7, 1.4), *side)
		}
		v.POnset, v.PEnd = v.POnset+jitter*a.NormFloat64(), v.PEnd+jitter*a.NormFloat64()
		if a.Float64() < withoutChest {
			v.Chest = nil
		}
		if a.Float64() < withoutP {
			v.POnset, v.PEnd = math.NaN(), math.NaN()
		}
		examples = append(examples, newExample(v.Features(), 0, 1), newExample(v.Mirrored().Features(), 1, 1))
	}
	return examples
}
