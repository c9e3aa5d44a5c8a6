// Package amplitudes describes each lead of a median beat by the heights and areas of its waves.
package amplitudes

import (
	"fmt"
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/dsp"
)

// Measure is one number that describes a lead's median beat.
type Measure struct{ Name, Unit string }

const (
	pointMS  = ms / heart.MedianRate
	areaUnit = "mV*ms"
	ms       = 1000
)

// Measures lists what [Append] gives, in its order.
var Measures = slices.Concat(
	[]Measure{{"p_amplitude", "mV"}, {"p_area", areaUnit}},
	series("p_part%d", 1, pParts, 1),
	[]Measure{
		{"q_amplitude", "mV"}, {"r_amplitude", "mV"}, {"s_amplitude", "mV"},
		{"q_area", areaUnit}, {"r_area", areaUnit}, {"s_area", areaUnit},
		{"qrs_amplitude", "mV"}, {"qrs_area", areaUnit}, {"qrs_range", "mV"}, {"qrs_balance", ""}, {"qrs_slope", "mV/ms"},
	},
	series("qrs_at_%dms", -qrsBefore*pointMS, qrsAfter*pointMS, pointMS),
	[]Measure{{"st_amplitude", "mV"}, {"st_area", areaUnit}},
	series("stt_part%d", 1, stParts, 1),
	[]Measure{{"t_amplitude", "mV"}, {"t_area", areaUnit}, {"t_max", "mV"}, {"t_min", "mV"}},
)

func series(format string, first, last, step int) (measures []Measure) {
	for n := first; n <= last; n += step {
		measures = append(measures, Measure{fmt.Sprintf(format, n), "mV"})
	}
	return measures
}

// Append appends a lead's [Measures]. Those of a wave that lacks a mark are NaN.
func Append(m *heart.Median, dst []float64, lead int) []float64 {
	if math.IsNaN(m.Leads[lead][heart.MedianCentre]) {
		return append(dst, slices.Repeat([]float64{math.NaN()}, len(Measures))...)
	}
	dst = appendP(m, dst, lead)
	dst = appendQRS(m, dst, lead)
	// The centre is far steadier in noise than the onset, so the shape is tied to it.
	dst = append(dst, m.Leads[lead][heart.MedianCentre-qrsBefore:heart.MedianCentre+qrsAfter+1]...)
	dst = appendST(m, dst, lead)
	return appendT(m, dst, lead)
}

// span fills dst with a lead at the middles of equal steps between two times.
func span(m *heart.Median, dst []float64, lead int, from, to float64) []float64 {
	step := (to - from) / float64(len(dst))
	for i := range dst {
		dst[i] = m.At(lead, from+(float64(i)+0.5)*step)
	}
	return dst
}

func appendParts(dst, x []float64, parts int) []float64 {
	for size := len(x) / parts; len(x) > 0; x = x[size:] {
		dst = append(dst, dsp.Mean(x[:size]))
	}
	return dst
}

// larger returns whichever of a wave's two extremes is further from zero.
func larger(top, bottom float64) float64 {
	if top+bottom < 0 {
		return bottom
	}
	return top
}

func appendP(m *heart.Median, dst []float64, lead int) []float64 {
	x := span(m, make([]float64, 4*pParts), lead, m.POnset, m.PEnd)
	// The PR segment lies off the level that P starts from, so its size is taken from the line between its ends.
	own := make([]float64, 4*pParts)
	first, last := m.At(lead, m.POnset), m.At(lead, m.PEnd)
	for i, v := range x {
		own[i] = v - first - (last-first)*(float64(i)+0.5)/float64(len(x))
	}
	dst = append(dst, larger(slices.Max(own), slices.Min(own)), dsp.Mean(own)*(m.PEnd-m.POnset)*ms)
	return appendParts(dst, x, pParts)
}

func appendQRS(m *heart.Median, dst []float64, lead int) []float64 {
	const steps = 48
	x, step := span(m, make([]float64, steps), lead, m.QRSOnset, m.QRSEnd), m.QRS()*ms/steps
	top, bottom := max(0, slices.Max(x)), min(0, slices.Min(x))
	// Q is what dips before the first R, and all of a complex without one. A ripple is no R.
	least := max(leastR, leastRShare*(top-bottom))
	r := slices.IndexFunc(x, func(v float64) bool { return v > least })
	if r < 0 {
		r = steps
	}
	q, qArea := dip(x[:r])
	s, sArea := dip(x[r:])
	if math.IsNaN(top) {
		s = top
	}
	area, slope := dsp.Mean(x)*steps, 0.0
	for i := 1; i < steps; i++ {
		slope = max(slope, math.Abs(x[i]-x[i-1]))
	}
	return append(dst, q, top, s, qArea*step, (area-qArea-sArea)*step, sArea*step,
		larger(top, bottom), area*step, top-bottom, (top+bottom)/max(top-bottom, leastRange), slope/step)
}

// dip returns the depth and the sum of what lies below zero.
func dip(x []float64) (depth, sum float64) {
	for _, v := range x {
		depth, sum = min(depth, v), sum+min(0, v)
	}
	return depth, sum
}

func appendST(m *heart.Median, dst []float64, lead int) []float64 {
	x := make([]float64, 3*stParts)
	area := dsp.Mean(span(m, x[:8], lead, m.QRSEnd, m.QRSEnd+stSeconds)) * stSeconds * ms
	dst = append(dst, m.At(lead, m.QRSEnd+stLevelSeconds), area)
	// The stretch follows the heart rate, not the T wave's end, which a flat wave lacks.
	length := sttSeconds
	if !math.IsNaN(m.RR) {
		length *= math.Sqrt(min(m.RR, longestRR))
	}
	return appendParts(dst, span(m, x, lead, m.QRSEnd, m.QRSEnd+length), stParts)
}

func appendT(m *heart.Median, dst []float64, lead int) []float64 {
	from := min(m.QRSEnd+stSeconds, (m.QRSEnd+m.TPeak)/2)
	x := span(m, make([]float64, 32), lead, from, m.TEnd)
	top, bottom := slices.Max(x), slices.Min(x)
	return append(dst, larger(top, bottom), dsp.Mean(x)*(m.TEnd-from)*ms, top, bottom)
}
