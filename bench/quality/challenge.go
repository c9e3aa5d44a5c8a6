package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/heart/quality"
	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
)

const (
	crossFolds = 10
	shuffles   = 20
)

type verdict struct {
	loss         float64
	unacceptable bool
}

func fitChallenge(dir string) {
	var verdicts []verdict
	shipped, plain := agreement{}, agreement{}
	for _, r := range must(accuracy.Challenge(dir)) {
		a, bad := assess(r.Signals, r.Rate), r.Unacceptable
		verdicts = append(verdicts, verdict{a.Loss, bad})
		shipped[[2]bool{a.Noisy, bad}]++
		plain[[2]bool{slices.Contains(r.Flags, ecg.FlagFlat) || slices.Contains(r.Flags, ecg.FlagDropout), bad}]++
	}
	fmt.Printf("Challenge 2011, %d records\n  flat or dropout: %v\n  noisy as shipped, at a loss of %g: %v\n",
		len(verdicts), plain, quality.LossLimit, shipped)
	fmt.Printf("  fitted to all: a loss of %g\n", fit(verdicts))
	var scores []float64
	for seed := range uint64(shuffles) {
		scores = append(scores, crossValidate(verdicts, seed))
	}
	fmt.Printf("  cross-validated, %d folds, %d shuffles: %.1f%% right (%.1f to %.1f)\n", crossFolds, shuffles,
		stat.Mean(scores, nil), slices.Min(scores), slices.Max(scores))
}

// crossValidate returns the percentage of verdicts that a limit fitted to the other folds gets right.
func crossValidate(verdicts []verdict, seed uint64) float64 {
	order, right := rand.New(rand.NewPCG(seed, 0)).Perm(len(verdicts)), 0
	for fold := range crossFolds {
		var train, test []verdict
		for i, v := range verdicts {
			if order[i]%crossFolds == fold {
				test = append(test, v)
			} else {
				train = append(train, v)
			}
		}
		limit := fit(train)
		for _, v := range test {
			if (v.loss > limit) == v.unacceptable {
				right++
			}
		}
	}
	return 100 * float64(right) / float64(len(verdicts))
}

// fit returns the limit with the fewest errors. They are counted softly, so that no one record places it.
func fit(verdicts []verdict) (best float64) {
	const softness = 0.02
	fewest := math.Inf(1)
	for percent := 1.0; percent < 100*quality.FlatLoss; percent++ {
		errors := 0.0
		for _, v := range verdicts {
			margin := (percent/100 - v.loss) / softness
			if v.unacceptable {
				margin = -margin
			}
			errors += 1 / (1 + math.Exp(margin))
		}
		if errors < fewest {
			best, fewest = percent/100, errors
		}
	}
	return best
}
