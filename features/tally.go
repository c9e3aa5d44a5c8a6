package features

import (
	"math"

	"github.com/ecgpipe/ecgpipe/tautstring"
)

// section is the number of samples that are tallied at once. It keeps the scratch space in the nearest cache.
const section = 2048

// block is the number of knots or steps that a kernel takes at once.
const block = 8

// spareMark is where kernels mark the knots that lie beyond a section. They reach up to there.
const spareMark = section + 4*block

// tally holds the sums of a run of samples: of the steps that leave them, and
// of the knots among them, each with the segment that leaves it.
type tally struct {
	residual, string stepSums
	bendCount
}

type scratch struct {
	slopes [section + 1 + 3*block]float64 // slopes[k] leads to knot k; kernels reach past the last
	isKnot [spareMark + 1]uint8           // by sample of the section
}

// tally adds samples from..to, a section at a time. Given the number of knots before from, it returns that before to.
func (sc *scratch) tally(t *tally, x []float64, s tautstring.String, from, to, knot int) int {
	for ; from < to; from += section {
		stop := min(from+section, to)
		knot += sc.tallySection(t, x[from:min(stop+1, len(x))], from, stop, &s, knot)
	}
	return knot
}

// tallySection adds the steps of x, which starts at sample from, and the knots from the first
// up to sample to, without filling in the string. It returns the number of those knots.
func (sc *scratch) tallySection(t *tally, x []float64, from, to int, s *tautstring.String, first int) (knots int) {
	at, height := s.At[first:], s.Height[first:]
	if sc.slopes[0] = 0; first > 0 && len(at) > 0 {
		sc.slopes[0] = (height[0] - s.Height[first-1]) / float64(at[0]-s.At[first-1])
	}
	clear(sc.isKnot[:len(x)])
	if len(at) > 0 && int(at[0]) < to {
		knots = sc.tallyKnots(t, at, height, from, to)
	}
	t.residual.add(sc.sumResidualStepsFast(x, at[:knots], from))
	return knots
}

// tallyKnots adds the knots before sample to, marks them, stores their slopes, and returns how many they are.
func (sc *scratch) tallyKnots(t *tally, at []int32, height []float64, from, to int) int {
	sums, n, turns, grazes := sc.sumKnotsFast(at, height, from, to)
	t.string.add(sums)
	// Each knot was compared with the last, which is right only if all are bends.
	if grazes {
		t.bendCount.add(countBends(sc.slopes[:n+1]))
	} else if n > 0 {
		first := direction(sc.slopes[1] - sc.slopes[0])
		t.bendCount.add(bendCount{n, turns - first, first, direction(sc.slopes[n] - sc.slopes[n-1])})
	}
	if n == len(at)-1 && int(at[n]) < to {
		sc.isKnot[int(at[n])-from], sc.slopes[n+1] = 1, 0
		t.bendCount.add(countBends(sc.slopes[n : n+2]))
		n++
	}
	return n
}

// sumKnots takes the knots before sample to that have one after them. It marks them, and stores the slopes that leave
// them. It counts how often the slope changes the other way than before, a rise being taken to come first, and
// reports whether any change is too small.
func (sc *scratch) sumKnots(at []int32, height []float64, from, to int) (sums stepSums, n, turns int, grazes bool) {
	n = knotsBefore(at[:min(len(at)-1, to-from)], to)
	lastAt, lastHeight, lastSlope, slopes := at[0], height[0], sc.slopes[0], sc.slopes[1:n+1]
	at, height = at[1:][:len(slopes)], height[1:][:len(slopes)]
	var lastChange, small, turned uint64
	for k := range slopes {
		sc.isKnot[uint32(lastAt-int32(from))%section] = 1
		rise := height[k] - lastHeight
		slope := rise / float64(at[k]-lastAt)
		change := math.Float64bits(slope - lastSlope)
		small |= change&math.MaxInt64 - math.Float64bits(bendThreshold) - 1
		turned += (change ^ lastChange) >> 63
		sums = stepSums{sums.absolute + math.Abs(rise), sums.squared + rise*slope}
		slopes[k], lastAt, lastHeight, lastSlope, lastChange = slope, at[k], height[k], slope, change
	}
	return sums, n, int(turned), small>>63 != 0
}

// add extends t by the samples that follow it.
func (t *tally) add(next *tally) {
	t.residual.add(next.residual)
	t.string.add(next.string)
	t.bendCount.add(next.bendCount)
}

// features turns the tally of all samples of x into its features.
func (t *tally) features(x []float64, s tautstring.String) [Count]float64 {
	if len(x) < 2 {
		return [Count]float64{}
	}
	n, inflections := float64(len(x)), 0.0
	if t.bends > 0 {
		inflections = float64(t.turns) + 0.5
	}
	return [Count]float64{
		float64(t.bends) / n,
		inflections / n,
		(math.Abs(x[0]-s.Height[0]) + t.residual.absolute) / n,
		t.string.absolute / (n - 1),
		math.Sqrt(t.residual.squared / (n - 1)),
		math.Sqrt(t.string.squared / (n - 1)),
	}
}
