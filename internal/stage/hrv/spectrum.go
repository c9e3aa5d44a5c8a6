package hrv

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
)

// setPowers sets the bands' powers by Welch's method. Its segments overlap by half, or by as much more as
// brings the last to the span's end.
func (v *Vector) setPowers(normal []interval, seconds float64) {
	series := resample(normal, int(seconds*gridRate))
	size := min(len(series), segmentSeconds*gridRate)
	length, spare := float64(size)/gridRate, len(series)-size
	segments := 1 + (2*spare+size-1)/size
	p, used := newPeriodogram(size), 0.0
	for i := range segments {
		first := i * spare / max(1, segments-1)
		if filled(within(normal, float64(first)/gridRate, length)) >= leastNormalSpectra*length {
			p.add(series[first:][:size])
			used++
		}
	}
	if used < leastSpectra*float64(segments) {
		return
	}
	for _, band := range bands {
		if length >= band.least {
			v[band.place] = p.between(band.from, band.to) / used
		}
	}
	const noPower = 1e-9 // ms², all that rounding leaves of an even rhythm
	if v[HF] > noPower {
		v[LFToHF] = v[LF] / v[HF]
	}
}

// resample returns the intervals on an even grid from the span's start. A natural cubic spline joins those that adjoin.
// A straight line crosses each gap, where a spline would swing wide.
func resample(normal []interval, points int) []float64 {
	series := slices.Repeat([]float64{math.NaN()}, points)
	var ends, lengths []float64
	for i, n := range normal {
		if ends, lengths = append(ends, n.end), append(lengths, n.ms); i+1 < len(normal) && normal[i+1].adjoins {
			continue
		}
		var spline interp.NaturalCubic
		if len(ends) > 1 && spline.Fit(ends, lengths) == nil {
			for k := int(math.Ceil(ends[0] * gridRate)); k < points && float64(k) <= n.end*gridRate; k++ {
				series[k] = spline.Predict(float64(k) / gridRate)
			}
		} else {
			series[min(int(math.Round(n.end*gridRate)), points-1)] = n.ms
		}
		ends, lengths = ends[:0], lengths[:0]
	}
	dsp.Bridge(series)
	return series
}

// periodogram sums the one-sided spectra of segments, each without its linear trend and under a Hann window.
type periodogram struct {
	fft                    *fourier.FFT
	places, taper, tapered []float64
	powers                 []float64 // ms² a bin
}

func newPeriodogram(size int) *periodogram {
	return &periodogram{
		fft: fourier.NewFFT(size), places: floats.Span(make([]float64, size), 0, 1),
		taper:   window.Hann(slices.Repeat([]float64{1}, size+1))[:size], // periodic
		tapered: make([]float64, size), powers: make([]float64, size/2+1),
	}
}

func (p *periodogram) add(segment []float64) {
	level, slope := stat.LinearRegression(p.places, segment, nil, false)
	for i, x := range segment {
		p.tapered[i] = p.taper[i] * (x - level - slope*p.places[i])
	}
	scale := 2 / (float64(len(segment)) * floats.Dot(p.taper, p.taper))
	for k, c := range p.fft.Coefficients(nil, p.tapered) {
		p.powers[k] += scale * (real(c)*real(c) + imag(c)*imag(c))
	}
}

// between returns the power from one frequency up to, but without, another.
func (p *periodogram) between(from, to float64) (sum float64) {
	for k, power := range p.powers {
		if hz := float64(k*gridRate) / float64(len(p.taper)); hz >= from && hz < to {
			sum += power
		}
	}
	return sum
}
