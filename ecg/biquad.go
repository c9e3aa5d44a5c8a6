package ecg

import (
	"math"
	"math/cmplx"
	"slices"
)

const (
	butterworthOrder = 4
	notchQuality     = 30
)

// biquad is (b0 + b1/z + b2/z²) / (1 + a1/z + a2/z²).
type biquad struct{ b0, b1, b2, a1, a2 float64 }

// cascade is a filter as second-order sections.
type cascade []biquad

// butterworth designs a band by the bilinear transform. Edges are in cycles a
// sample, and 0 leaves that side open.
func butterworth(low, high float64) cascade {
	lowEdge, highEdge := math.Tan(math.Pi*low), math.Tan(math.Pi*high)
	var c cascade
	for k := range butterworthOrder / 2 {
		pole := cmplx.Rect(1, math.Pi/2+math.Pi*float64(2*k+1)/(2*butterworthOrder))
		switch {
		case low == 0:
			c = append(c, bilinear(pole*complex(highEdge, 0), highEdge*highEdge, 2))
		case high == 0:
			c = append(c, bilinear(complex(lowEdge, 0)/pole, 1, -2))
		default:
			// Each pole of the prototype splits into one for either edge.
			width := highEdge - lowEdge
			half := pole * complex(width/2, 0)
			root := cmplx.Sqrt(half*half - complex(lowEdge*highEdge, 0))
			upper, lower := half+root, half-root
			if cmplx.Abs(upper) < cmplx.Abs(lower) {
				upper, lower = lower, upper
			}
			c = append(c, bilinear(upper, width*width, 2), bilinear(lower, 1, -2))
		}
	}
	return c
}

// bilinear maps an analogue pole and its conjugate to a section with a double
// zero: at the highest frequency if middle is 2, at 0 Hz if it is -2.
func bilinear(pole complex128, gain, middle float64) biquad {
	size := real(pole)*real(pole) + imag(pole)*imag(pole)
	a0 := 1 - 2*real(pole) + size
	b := gain / a0
	return biquad{b, middle * b, b, 2 * (size - 1) / a0, (1 + 2*real(pole) + size) / a0}
}

// notch removes one frequency, given in cycles a sample.
func notch(frequency float64) cascade {
	gain := 1 / (1 + math.Tan(math.Pi*frequency/notchQuality))
	middle := -2 * gain * math.Cos(2*math.Pi*frequency)
	return cascade{{gain, middle, gain, middle, 2*gain - 1}}
}

// forwardBackward filters x in place in both directions, which cancels the
// phase. As in SciPy's sosfiltfilt, each end is first extended by its point
// reflection, and each pass starts in the steady state of its first value.
func (c cascade) forwardBackward(x []float64) {
	n := len(x)
	pad := min(3*(2*len(c)+1), n-1)
	before, after := make([]float64, pad), make([]float64, pad)
	for i := range pad {
		before[i], after[i] = 2*x[0]-x[pad-i], 2*x[n-1]-x[n-2-i]
	}
	c.pass(before, x, after)
	slices.Reverse(after)
	slices.Reverse(x)
	c.pass(after, x)
	slices.Reverse(x)
}

// pass filters the parts in place, as one signal.
func (c cascade) pass(parts ...[]float64) {
	for _, q := range c {
		first := parts[0][0]
		steady := first * (q.b0 + q.b1 + q.b2) / (1 + q.a1 + q.a2)
		s1, s2 := steady-q.b0*first, q.b2*first-q.a2*steady
		for _, x := range parts {
			for i, v := range x {
				y := q.b0*v + s1
				s1, s2 = q.b1*v+s2-q.a1*y, q.b2*v-q.a2*y
				x[i] = y
			}
		}
	}
}
