package noise

import "math"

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
	noise = noise[done:len(x)]
	for i, v := range x[done:] {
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
