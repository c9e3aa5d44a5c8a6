package features

import (
	"math"

	"github.com/ecgpipe/ecgpipe/tautstring"
)

// section is the number of samples that are tallied at once. It keeps the scratch space in the nearest cache.
const section = 1024

// The kernels take whole blocks; their portable twins do the rest.
const block = 8

// shortestRun is the mean number of samples between knots from which a loop for each run pays.
const shortestRun = 32

// tally holds the sums of a run of samples: of the steps that leave them, and
// of the knots among them, each with the segment that leaves it.
type tally struct {
	residual, string stepSums
	bendCount
}

type scratch struct {
	slopes [section + 1 + 8]float64 // slopes[k] leads to knot k; a kernel may load 8 from the last
	isKnot [section + 1]uint8
}

// tally sums samples from..to, a section at a time. first is the number of knots before from, and end that before to.
func (sc *scratch) tally(x []float64, s tautstring.String, from, to, first int) (t tally, end int) {
	for end = first; from < to; first = end {
		stop := min(from/section*section+section, to)
		end = first + knotsBefore(s.At[first:min(first+stop-from, len(s.At))], stop)
		t.add(sc.tallySection(x[from:min(stop+1, len(x))], int32(from), s, first, end))
		from = stop
	}
	return t, end
}

// tallySection sums the steps of x, which starts at sample from, and knots first..end,
// without filling in the string.
func (sc *scratch) tallySection(x []float64, from int32, s tautstring.String, first, end int) tally {
	slopes := sc.slopes[:end-first+1]
	slopes[0], slopes[end-first] = 0, 0
	if first > 0 && first < len(s.At) {
		fillSlopes(slopes[:1], s.At[first-1:], s.Height[first-1:])
	}
	isKnot := sc.isKnot[from%section:]
	byRuns := !hasKernels() && (end-first)*shortestRun < len(x)
	if !byRuns {
		clear(isKnot[:len(x)])
	}
	at, height := s.At[first:min(end+1, len(s.At))], s.Height[first:]
	t, done := sc.tallyBlocks(at, height)

	var rest tally
	if segments := len(at) - 1 - done; segments > 0 {
		rest.string = fillSlopes(slopes[1+done:][:segments], at[done:], height[done:])
	}
	rest.bendCount = countBends(slopes[done:])
	if byRuns {
		rest.residual = sumResidualRuns(x, slopes, s.At[first:end], from)
	} else {
		sc.mark(s.At[first+done : end])
		rest.residual = sumResidualStepsFast(x, slopes, isKnot)
	}
	t.add(rest)
	return t
}

// tallyBlocks takes the whole blocks of knots that have one after them, and returns how many that are.
func (sc *scratch) tallyBlocks(at []int32, height []float64) (t tally, n int) {
	if n = (len(at) - 1) / block * block; n <= 0 {
		return t, 0
	}
	sums, turns, grazes := sc.sumKnotsFast(at[:n+1], height)
	t.string, t.bendCount = sums, bendCount{n, turns, sc.slopes[1] > sc.slopes[0], sc.slopes[n] > sc.slopes[n-1]}
	// Each knot was compared with the last, which is right only if all are bends.
	if grazes {
		t.bendCount = countBends(sc.slopes[:n+1])
	} else if !t.firstUp {
		t.turns--
	}
	return t, n
}

// sumKnots marks all knots but the last, and stores the slopes that leave them. It counts how often the slope
// changes the other way than before, a rise being taken to come first, and reports whether any change is too small.
func (sc *scratch) sumKnots(at []int32, height []float64) (sums stepSums, turns int, grazes bool) {
	lastAt, lastHeight, lastSlope, slopes := at[0], height[0], sc.slopes[0], sc.slopes[1:len(at)]
	at, height = at[1:][:len(slopes)], height[1:][:len(slopes)]
	var lastChange, small, turned uint64
	for k := range slopes {
		sc.isKnot[uint32(lastAt)%section] = 1
		rise := height[k] - lastHeight
		slope := rise / float64(at[k]-lastAt)
		change := math.Float64bits(slope - lastSlope)
		small |= change&math.MaxInt64 - math.Float64bits(bendThreshold) - 1
		turned += (change ^ lastChange) >> 63
		sums = stepSums{sums.absolute + math.Abs(rise), sums.squared + rise*slope}
		slopes[k], lastAt, lastHeight, lastSlope, lastChange = slope, at[k], height[k], slope, change
	}
	return sums, int(turned), small>>63 != 0
}

func (sc *scratch) mark(at []int32) {
	for _, sample := range at {
		sc.isKnot[uint32(sample)%section] = 1
	}
}

// add extends t by the samples that follow it.
func (t *tally) add(next tally) {
	t.residual.add(next.residual)
	t.string.add(next.string)
	if next.bends == 0 {
		return
	}
	if t.bends == 0 {
		t.firstUp = next.firstUp
	} else if t.lastUp != next.firstUp {
		t.turns++
	}
	t.bends, t.turns, t.lastUp = t.bends+next.bends, t.turns+next.turns, next.lastUp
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
