package classes

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/perceptron"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// Window returns the beats that a row of [Judge.FibrillationFeatures] describes.
func (j *Judge) Window(row int) (from, to int) {
	from = max(0, min(row*windowStep+windowStep/2-windowBeats, len(j.Beats)-2*windowBeats-1))
	return from, min(from+2*windowBeats+1, len(j.Beats))
}

// FibrillationFeatures returns a row for every few beats, valid until the next call of a method.
// In fibrillation the intervals follow no pattern, and the beats share no P wave.
func (j *Judge) FibrillationFeatures() linalg.Matrix {
	rows, count := j.features.Data[:0], (len(j.Beats)+windowStep-1)/windowStep
	for row := range count {
		from, to := j.Window(row)
		rows = j.appendAtria(j.appendIrregularity(rows, from, to), from, to)
	}
	j.features = linalg.View(rows, count, len(rows)/count)
	return j.features
}

func (j *Judge) appendIrregularity(dst []float64, from, to int) []float64 {
	usual := j.quantile(from, to, 0.5, nil)
	dst = append(dst, perceptron.LogRatio(usual, 1), float64(len(j.intervalsOf(from, to, nil))),
		float64(len(j.intervalsOf(from, to, j.isPlain))))
	for _, share := range [...]float64{0, 0.25, 0.75, 0.99} {
		dst = append(dst, perceptron.LogRatio(j.quantile(from, to, share, nil), usual))
	}
	for _, plain := range [...]bool{false, true} {
		for _, share := range [...]float64{0.2, 0.5, 0.8} {
			dst = append(dst, relative(j.steps(from, to, 1, plain), share, usual))
		}
		dst = append(dst, relative(j.steps(from, to, 2, plain), 0.5, usual),
			relative(j.steps(from, to, 3, plain), 0.5, usual))
	}
	// Any pattern that repeats has, for each pair of intervals, another like it.
	j.list = j.list[:0]
	for i := from + 1; i < to; i++ {
		least := math.Inf(1)
		for k := from + 1; k < to; k++ {
			if d := math.Abs(j.Intervals[i]-j.Intervals[k]) + math.Abs(j.Intervals[i-1]-j.Intervals[k-1]); k != i && d < least {
				least = d
			}
		}
		if !math.IsInf(least, 0) {
			j.list = append(j.list, least)
		}
	}
	return append(dst, relative(j.list, 0.25, usual), relative(j.list, 0.6, usual))
}

// appendAtria appends how alike the stretches before the usual beats are, and how large against the complex.
func (j *Judge) appendAtria(dst []float64, from, to int) []float64 {
	leads, ratio := j.grid.Rows, perceptron.LogRatio
	sum, own := make([]float64, pPoints*leads), tiny
	var members [][]float64
	for i := from; i < to; i++ {
		if j.Beats[i].Kind == 0 && !j.isCut(i) {
			p := j.beat(i).p
			linalg.AddScaled(sum, sum, 1, p)
			members, own = append(members, p), own+power(p)
		}
	}
	count, likes, nearest := max(2, float64(len(members))), []float64{}, []float64{}
	for k, p := range members {
		along, all := linalg.Dot(p, sum), linalg.Dot(p, p)
		likes = append(likes, (along-all)/math.Sqrt(all*max(0, linalg.Dot(sum, sum)-2*along+all)+tiny))
		nearest = append(nearest, j.bestCosine(p, members[(k+1)%len(members)]))
	}
	for _, list := range [][]float64{append(likes, 0), append(nearest, 0)} {
		slices.Sort(list)
		dst = append(dst, list[len(list)/4], list[len(list)/2], list[3*len(list)/4])
	}
	// A P wave is one hump on a level line; flutter fills the whole stretch, and fibrillation is rougher.
	var thirds [3]float64
	for k := range thirds {
		thirds[k] = power(sum[k*pPoints/3*leads:(k+1)*pPoints/3*leads]) / power(sum)
	}
	rough, rest := tiny, max(tiny, own-power(sum)/count)
	for _, p := range members {
		rough += (linalg.Dot(p[leads:], p[leads:]) + linalg.Dot(p[:len(p)-leads], p) - 2*linalg.Dot(p[leads:], p)) /
			float64(len(p))
	}
	usual := j.viewOf(j.shapes[0].mean)
	return append(append(dst, thirds[:]...), (power(sum)-own)/(count-1)/own, ratio(power(sum), count*count),
		ratio(rest, count), ratio(rough, own), linalg.Dot(sum[leads:], sum)/(linalg.Dot(sum, sum)+tiny),
		linalg.Dot(sum[6*leads:], sum)/(linalg.Dot(sum, sum)+tiny), ratio(dsp.Mean(j.pWeights), 50),
		ratio(power(usual.slope), power(usual.qrs)), ratio(float64(leads), 1))
}

// likeliestRhythm returns the beats in fibrillation, given each one's log odds, if every change of rhythm has a cost.
// It is Viterbi's algorithm for two states.
func likeliestRhythm(logOdds []float64) []bool {
	leads, lead := make([]float64, len(logOdds)), 0.0 // of the best path that ends in fibrillation over the other
	for i, odds := range logOdds {
		lead = max(-rhythmCost, min(lead, rhythmCost)) + max(-mostLogOdds, min(odds, mostLogOdds))
		leads[i] = lead
	}
	fibrillating, state := make([]bool, len(logOdds)), lead > 0
	for i, lead := range slices.Backward(leads) {
		if math.Abs(lead) > rhythmCost {
			state = lead > 0
		}
		fibrillating[i] = state
	}
	return fibrillating
}
