package noise

import (
	"crypto/sha256"
	"math"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/interp"
)

const (
	standInRate    = 360
	standInSamples = 1 << 18 // about 12 minutes
	standInSignals = 2
	burstsAbove    = 1 // Hz: slower noise is steady
)

// shapeHz are the frequencies at which a shape gives its density.
var shapeHz = []float64{0.034, 0.067, 0.125, 0.25, 0.5, 1, 2, 4, 8, 16, 32, 45, 80, 140}

// shape describes a recorded noise.
type shape struct {
	density      []float64 // dB
	burst        float64   // the spread of the knots of the logarithm of the strength
	burstSeconds float64   // between those knots
}

// shapes were measured on the first 15 minutes of the records of artefactNames (Moody et al., 1984).
var shapes = [len(artefactNames)]shape{
	{[]float64{-7, 3.5, 9.3, -0.9, -11.5, -19.3, -31.2, -38.9, -42.9, -43.3, -44.6, -45.6, -50.2, -57.2}, 0.4, 0.8},
	{[]float64{0.5, 5.2, 6.4, -0.9, -6.1, -14.2, -22.1, -28.9, -29, -23.9, -23, -26.4, -43.2, -46.8}, 1.15, 0.8},
	{[]float64{-9.8, -3, 4.6, 0.5, -9.9, -5.1, -9.9, -19.5, -21.8, -30, -38.5, -41.8, -48.6, -55.6}, 0.5, 1.2},
}

// standIns are synthetic recordings, for a mix that is given no real ones.
var standIns = sync.OnceValue(func() *artefacts {
	a, fft := &artefacts{}, fourier.NewFFT(standInSamples)
	for i, name := range artefactNames {
		random := newGenerator(sha256.Sum256([]byte(name)))
		a.parts[i] = &recording{rate: standInRate, byRate: map[float64][][]float64{}}
		gains := shapes[i].gains()
		for range standInSignals {
			a.parts[i].signals = append(a.parts[i].signals, shapes[i].synthesise(gains, fft, &random))
		}
	}
	return a
})

// gains returns the amplitude in each bin of the transform.
func (s shape) gains() []float64 {
	octaves := make([]float64, len(shapeHz))
	for i, hz := range shapeHz {
		octaves[i] = math.Log2(hz)
	}
	var density interp.PiecewiseLinear
	_ = density.Fit(octaves, s.density) // it never fails
	gains := make([]float64, standInSamples/2+1)
	for bin := 1; bin < len(gains)-1; bin++ {
		gains[bin] = math.Pow(10, density.Predict(math.Log2(float64(bin)*standInRate/standInSamples))/20)
	}
	return gains
}

func (s shape) synthesise(gains []float64, fft *fourier.FFT, random *generator) []float64 {
	slow, fast := make([]complex128, len(gains)), make([]complex128, len(gains))
	for bin, gain := range gains {
		band := slow
		if bin*standInRate > burstsAbove*standInSamples {
			band = fast
		}
		band[bin] = complex(gain*random.normal(), gain*random.normal())
	}
	x, bursts := fft.Sequence(nil, slow), fft.Sequence(nil, fast)
	steadyGain, strength := unitGain(bursts), newCurve(s.burstSeconds*standInRate, random)
	for i := range bursts {
		bursts[i] *= math.Exp(s.burst * strength.next())
	}
	addScaled(x, unitGain(bursts)/steadyGain, bursts)
	return x
}
