package noise

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/kernel/simd"
)

// These loops round alike on every processor: sums have four lanes, as in the
// kernels, and each conversion of a product rules out a fused multiply-add.
const lanes = 4

// laneSums holds the sums of deviations by lane, then those of their squares.
type laneSums = [2 * lanes]float64

func variance(x []float64) float64 { return meanSquare(x, mean(x)) }

// mean sums relative to the first sample, so that a flat lead has a variance of exactly 0.
func mean(x []float64) float64 {
	sum, _ := sumDeviations(x, x[0])
	return x[0] + sum/float64(len(x))
}

func meanSquare(x []float64, centre float64) float64 {
	_, squares := sumDeviations(x, centre)
	return squares / float64(len(x))
}

// noisePower is meanSquare about 0, in fewer steps.
func noisePower(x []float64) float64 {
	if simd.Active != simd.Portable {
		return meanSquare(x, 0)
	}
	var a, b, c, d float64
	i := lanes - 1
	for ; i < len(x); i += lanes {
		p, q, r, s := x[i-3], x[i-2], x[i-1], x[i]
		a, b, c, d = a+float64(p*p), b+float64(q*q), c+float64(r*r), d+float64(s*s)
	}
	for _, v := range x[i-3:] {
		a += float64(v * v)
	}
	return (a + b + c + d) / float64(len(x))
}

func sumDeviations(x []float64, centre float64) (sum, squares float64) {
	var s laneSums
	whole := len(x) / lanes * lanes
	if !sumDeviationsVector(&s, x[:whole], centre) {
		s = sumLanes(x[:whole], centre)
	}
	for _, v := range x[whole:] {
		s[0] += v - centre
		s[lanes] += float64((v - centre) * (v - centre))
	}
	return s[0] + s[1] + s[2] + s[3], s[4] + s[5] + s[6] + s[7]
}

func sumLanes(x []float64, centre float64) laneSums {
	var a, b, c, d, aa, bb, cc, dd float64
	for ; len(x) >= lanes; x = x[lanes:] {
		p, q, r, s := x[0]-centre, x[1]-centre, x[2]-centre, x[3]-centre
		a, b, c, d = a+p, b+q, c+r, d+s
		aa, bb, cc, dd = aa+float64(p*p), bb+float64(q*q), cc+float64(r*r), dd+float64(s*s)
	}
	return laneSums{a, b, c, d, aa, bb, cc, dd}
}

// scaleOnto sets noise to x + gain·noise.
func scaleOnto(noise, x []float64, gain float64) {
	done := scaleOntoVector(noise, x, gain)
	noise, x = noise[done:len(x)], x[done:]
	for ; len(x) >= lanes && len(noise) >= lanes; noise, x = noise[lanes:], x[lanes:] {
		noise[0], noise[1] = x[0]+float64(gain*noise[0]), x[1]+float64(gain*noise[1])
		noise[2], noise[3] = x[2]+float64(gain*noise[2]), x[3]+float64(gain*noise[3])
	}
	for i, v := range x {
		noise[i] = v + float64(gain*noise[i])
	}
}

// unitGain returns the factor that gives x a variance of 1, or 0 if x is flat.
func unitGain(x []float64) float64 {
	if power := variance(x); power > 0 {
		return 1 / math.Sqrt(power)
	}
	return 0
}

func addScaled(dst []float64, gain float64, x []float64) {
	for i, v := range x {
		dst[i] += float64(gain * v)
	}
}
