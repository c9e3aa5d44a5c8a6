package ecg

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

const (
	maxRateRatio = 1000
	maxRatioTerm = 1 << 16
	kaiserBeta   = 5
	sincLobes    = 10 // on either side of the centre
)

// Resample returns x at another rate, with ⌈len(x)·to/from⌉ samples and no
// delay. A Kaiser-windowed sinc removes what lies above half the lower rate.
// With m the mean of x, the result is that of SciPy's
//
//	resample_poly(x - m, to, from, padtype="edge") + m
//
// A constant signal stays exactly constant.
func Resample(x []float64, from, to float64) ([]float64, error) {
	r, err := newResampler(from, to)
	if err != nil {
		return nil, err
	}
	if n := float64(len(x)) * to / from; n > maxSamples {
		return nil, fmt.Errorf("resampling would give %.3g samples, over the limit of %s", n, text.Thousands(maxSamples))
	}
	return r.apply(x), nil
}

// resampler is a polyphase filter that inserts up-1 zeros and keeps every down-th sample.
type resampler struct {
	up, down int
	half     int // taps on either side of the centre
	// phases[p] holds taps p, p+up, … in reverse, all of one length.
	phases [][]float64
}

func newResampler(from, to float64) (*resampler, error) {
	ratio := to / from
	if !(from > 0 && ratio >= 1.0/maxRateRatio && ratio <= maxRateRatio) {
		return nil, fmt.Errorf("cannot resample from %g Hz to %g Hz: rates must be positive and within a factor of %d",
			from, to, maxRateRatio)
	}
	r := &resampler{}
	r.up, r.down = fraction(ratio)
	period := max(r.up, r.down)
	r.half = sincLobes * period
	taps := make([]float64, 2*r.half+1)
	taps[r.half] = besselI0(kaiserBeta)
	for i := 1; i <= r.half; i++ {
		angle, place := math.Pi*float64(i)/float64(period), float64(i)/float64(r.half)
		tap := math.Sin(angle) / angle * besselI0(kaiserBeta*math.Sqrt(1-place*place))
		taps[r.half-i], taps[r.half+i] = tap, tap
	}
	floats.Scale(float64(r.up)/floats.Sum(taps), taps)
	length := (len(taps) + r.up - 1) / r.up
	for range r.up {
		r.phases = append(r.phases, make([]float64, length))
	}
	for i, tap := range taps {
		r.phases[i%r.up][length-1-i/r.up] = tap
	}
	return r, nil
}

func (r *resampler) apply(x []float64) []float64 {
	if r.up == r.down || len(x) == 0 {
		return slices.Clone(x)
	}
	up, down := int64(r.up), int64(r.down)
	n := int((int64(len(x))*up + down - 1) / down)
	if dsp.IsFlat(x) {
		return slices.Repeat(x[:1], n)
	}
	// The phases differ a little in gain, which would turn an offset into a ripple.
	mean := floats.Sum(x) / float64(len(x))
	length := len(r.phases[0])
	padded := make([]float64, len(x)+2*length)
	for i := range padded {
		padded[i] = x[min(max(i-length, 0), len(x)-1)] - mean
	}
	y := make([]float64, n)
	for i := range y {
		at := int64(i)*down + int64(r.half)
		y[i] = mean + dot(r.phases[at%up], padded[at/up+1:])
	}
	return y
}

// dot sums in a fixed order, whatever the alignment of the slices in memory.
func dot(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0, s1, s2, s3 = s0+a[0]*b[0], s1+a[1]*b[1], s2+a[2]*b[2], s3+a[3]*b[3]
	}
	for i, v := range a {
		s0 += v * b[i]
	}
	return (s0 + s1) + (s2 + s3)
}

// fraction approximates a ratio by its continued fraction, as far as the terms stay small.
func fraction(ratio float64) (up, down int) {
	p, q, lastP, lastQ := 1.0, 0.0, 0.0, 1.0
	for rest := ratio; q == 0 || math.Abs(p/q-ratio) > 1e-12*ratio; {
		whole := math.Floor(rest)
		nextP, nextQ := whole*p+lastP, whole*q+lastQ
		if max(nextP, nextQ) > maxRatioTerm {
			break
		}
		p, q, lastP, lastQ, rest = nextP, nextQ, p, q, 1/(rest-whole)
	}
	return int(p), int(q)
}

func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-17*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
