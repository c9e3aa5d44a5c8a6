package classes

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/perceptron"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// A view is a beat's P wave, QRS complex, the complex's slope and its T wave, one after the other.
// Each part has a row a point and a column a lead, and is free of the baseline.
type view struct{ p, qrs, slope, t []float64 }

const (
	pPoints, qrsPoints, tPoints = pTo - pFrom, qrsTo - qrsFrom, tTo - tFrom
	margin                      = gridRate // points at each end of the grid, which hold its level
	tiny                        = 1e-12
)

func (j *Judge) viewOf(row []float64) view {
	p, qrs := pPoints*j.grid.Rows, qrsPoints*j.grid.Rows
	return view{row[:p], row[p:][:qrs], row[p+qrs:][:qrs], row[p+2*qrs:]}
}

func (j *Judge) beat(i int) view { return j.viewOf(j.views.Row(i)) }

func (j *Judge) viewBeats() {
	step, leads := j.Rate/gridRate, min(len(j.Samples), mostLeads)
	length := int(float64(len(j.Samples[0])-1)/step) + 1
	j.resampler.Design(filterReach*j.Rate, min(cutoff/j.Rate, 0.4))
	j.grid.Resize(leads, length+2*margin)
	j.views.Resize(len(j.Beats), (pPoints+2*qrsPoints+tPoints)*leads)
	for lead := range leads {
		x := j.grid.Row(lead)
		j.resampler.Fill(x[margin:][:length], j.Samples[lead], 0, step)
		for i := range margin {
			x[i], x[margin+length+i] = math.NaN(), math.NaN()
		}
		dsp.Bridge(x)
		var whole [tTo - pFrom]float64
		for i, b := range j.Beats {
			dsp.Cut(whole[:], x, 1, margin+max(-1, min(b.At/step, float64(length)))+pFrom, 4)
			part := func(from, to int) []float64 { return whole[from-pFrom : to-pFrom] }
			v, level := j.beat(i), dsp.Mean(part(qrsFrom, qrsFrom+3))
			for k, value := range part(qrsFrom, qrsTo) {
				v.qrs[k*leads+lead], v.slope[k*leads+lead] = value-level, whole[qrsFrom-pFrom+k+1]-value
			}
			for k, value := range part(tFrom, tTo) {
				v.t[k*leads+lead] = value - level
			}
			dsp.LevelEnds(part(pFrom, pTo), 3)
			for k, value := range part(pFrom, pTo) {
				v.p[k*leads+lead] = value
			}
		}
	}
	j.weighLeads()
}

// weighLeads scales each lead's P waves by their scatter, and the rest by its usual complex and that one's scatter.
func (j *Judge) weighLeads() {
	leads := j.grid.Rows
	mean := j.viewOf(j.meanOf(nil, func(i int) bool { return j.Beats[i].Kind == 0 }))
	power := func(x, less []float64, lead int) (sum float64) {
		for k := lead; k < len(x); k += leads {
			sum += (x[k] - less[k]) * (x[k] - less[k])
		}
		return sum * float64(leads) / float64(len(x))
	}
	scatter := func(lead int, part func(view) []float64) float64 {
		j.list = j.list[:0]
		for i := 0; i < len(j.Beats); i += len(j.Beats)/128 + 1 {
			if j.Beats[i].Kind == 0 {
				j.list = append(j.list, power(part(j.beat(i)), part(mean), lead))
			}
		}
		return dsp.Median(append(j.list, 0))
	}
	scales, zeros := make([]float64, j.views.Cols), make([]float64, len(mean.qrs))
	for lead := range linalg.Resize(&j.pWeights, leads) {
		j.pWeights[lead] = 1 / math.Sqrt(scatter(lead, func(v view) []float64 { return v.p })+leastPNoise*leastPNoise)
		noise := scatter(lead, func(v view) []float64 { return v.qrs })
		weight := 1 / math.Sqrt(power(mean.qrs, zeros, lead)+8*noise+leastQRS*leastQRS)
		for k := lead; k < len(scales); k += leads {
			if scales[k] = weight; k < len(mean.p) {
				scales[k] = j.pWeights[lead]
			}
		}
	}
	for i := range j.views.Rows {
		row := j.views.Row(i)
		for k, scale := range scales {
			row[k] *= scale
		}
	}
}

// meanOf returns the mean view of some beats, in dst.
func (j *Judge) meanOf(dst []float64, member func(i int) bool) []float64 {
	clear(linalg.Resize(&dst, j.views.Cols))
	count := 0.0
	for i := range j.Beats {
		if member(i) {
			linalg.AddScaled(dst, dst, 1, j.views.Row(i))
			count++
		}
	}
	linalg.Scale(dst, 1/max(1, count), dst)
	return dst
}

func power(x []float64) float64 { return linalg.Dot(x, x)/float64(len(x)) + tiny }

func cosine(x, y []float64) float64 {
	return linalg.Dot(x, y) / math.Sqrt(linalg.Dot(x, x)*linalg.Dot(y, y)+tiny)
}

// bestCosine lets two parts be a little out of step.
func (j *Judge) bestCosine(x, y []float64) float64 {
	best, leads := linalg.Dot(x, y), j.grid.Rows
	for shift := leads; shift <= mostShift*leads; shift += leads {
		best = max(best, linalg.Dot(x[shift:], y), linalg.Dot(y[shift:], x))
	}
	return best / math.Sqrt(linalg.Dot(x, x)*linalg.Dot(y, y)+tiny)
}

const formFeatures = 7

// appendForm appends what a beat is like by itself: how wide and how sharp, and how its T wave stands to it.
func (j *Judge) appendForm(dst []float64, v view) []float64 {
	leads, ratio := j.grid.Rows, perceptron.LogRatio
	spread := func(x []float64) (deviation, filled float64) {
		var total, first, second, squares float64
		for k := range qrsPoints {
			e := 0.0
			for _, value := range x[k*leads:][:leads] {
				e += value * value
			}
			total, first, second, squares = total+e, first+e*float64(k), second+e*float64(k*k), squares+e*e
		}
		first /= total + tiny
		return math.Sqrt(max(0, second/(total+tiny)-first*first)), total * total / (squares + tiny*tiny)
	}
	var along, areas, tAreas float64
	for lead := range leads {
		var area, tArea float64
		for k := range tPoints {
			area, tArea = area+v.qrs[k*leads+lead], tArea+v.t[k*leads+lead]
		}
		along, areas, tAreas = along+area*tArea, areas+area*area, tAreas+tArea*tArea
	}
	width, filled := spread(v.qrs)
	slopeWidth, slopeFilled := spread(v.slope)
	return append(dst, width, filled, slopeWidth, slopeFilled, ratio(power(v.slope), power(v.qrs)),
		ratio(power(v.t), power(v.qrs)), along/math.Sqrt(areas*tAreas+tiny))
}

// appendLikeness appends how a beat compares with the usual one, part by part.
func (j *Judge) appendLikeness(dst []float64, v, usual view) []float64 {
	ratio := perceptron.LogRatio
	unlike := func(cosine float64) float64 { return ratio(1.002-cosine, 1) }
	return append(dst, unlike(j.bestCosine(v.slope, usual.slope)), unlike(j.bestCosine(v.qrs, usual.qrs)),
		ratio(power(v.qrs), power(usual.qrs)), ratio(power(v.slope), power(usual.slope)),
		cosine(v.t, usual.t), ratio(power(v.t), power(usual.t)),
		cosine(v.p, usual.p), j.bestCosine(v.p, usual.p), ratio(power(v.p), power(usual.p)), j.bestCosine(v.p, j.lateP))
}

// shape is all beats of one kind.
type shape struct {
	mean     []float64
	features []float64
}

// averageShapes describes each kind by the mean of its beats, and by when they come.
func (j *Judge) averageShapes() {
	kinds := 1
	for _, b := range j.Beats {
		kinds = max(kinds, b.Kind+1)
	}
	late := j.quantile(0, len(j.Beats), lateShare, func(i int) bool { return j.Beats[i].Kind == 0 })
	j.lateP = j.meanOf(j.lateP, func(i int) bool { return j.Beats[i].Kind == 0 && j.Intervals[i] >= late })
	j.lateP = j.lateP[:pPoints*j.grid.Rows]
	j.shapes = slices.Grow(j.shapes[:0], kinds)[:kinds]
	for kind := range j.shapes {
		s := &j.shapes[kind]
		s.mean = j.meanOf(s.mean, func(i int) bool { return j.Beats[i].Kind == kind })
		v, count, pPower := j.viewOf(s.mean), 0.0, tiny
		var early, pause []float64
		for i, b := range j.Beats {
			if b.Kind == kind {
				usual := j.usualInterval(i, nearBeats)
				count, pPower = count+1, pPower+power(j.beat(i).p)
				early, pause = append(early, j.interval(i, usual)/usual), append(pause, j.interval(i+1, usual)/usual)
			}
		}
		s.features = j.appendLikeness(j.appendForm(s.features[:0], v), v, j.viewOf(j.shapes[0].mean))
		shared := (count*count*power(v.p) - pPower) / max(1, count-1) / pPower // of a P wave's power, with the others
		s.features = append(s.features, count/float64(len(j.Beats)), perceptron.LogRatio(min(count, 16), 1), shared,
			perceptron.LogRatio(dsp.Median(early), 1), perceptron.LogRatio(dsp.Median(pause), 1))
	}
}
