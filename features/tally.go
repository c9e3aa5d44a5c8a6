package features

import (
	"math"

	"github.com/ecgpipe/ecgpipe/tautstring"
)

// section is the number of samples that are tallied at once. It keeps the
// scratch space in the nearest cache, and windows reuse whole sections.
const section = 1024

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

// appendTallies appends the tally of each section of samples from..to.
func (sc *scratch) appendTallies(dst []tally, x []float64, s tautstring.String, from, to int) []tally {
	for first := knotsBefore(s.At, from); from < to; from += section {
		stop := min(from+section, to)
		end := first + knotsBefore(s.At[first:min(first+section, len(s.At))], stop)
		dst, first = append(dst, sc.tally(x[from:min(stop+1, len(x))], from, s, first, end)), end
	}
	return dst
}

// tally sums the steps of x, which starts at sample from, and knots first..end,
// without filling in the string.
func (sc *scratch) tally(x []float64, from int, s tautstring.String, first, end int) (t tally) {
	slopes := sc.slopes[:end-first+1]
	slopes[0], slopes[end-first] = 0, 0
	if first > 0 && first < len(s.At) {
		fillSlopes(slopes[:1], s.At[first-1:], s.Height[first-1:])
	}
	if segments := min(end, len(s.At)-1) - first; segments > 0 {
		t.string = fillSlopesFast(slopes[1:][:segments], s.At[first:], s.Height[first:])
	}
	t.bendCount = countBendsFast(slopes)

	clear(sc.isKnot[:len(x)])
	sc.mark(s.At[first:end], int32(from))
	t.residual = sumResidualStepsFast(x, slopes, sc.isKnot[:])
	return t
}

func (sc *scratch) mark(at []int32, from int32) {
	set := func(at int32) { sc.isKnot[uint32(at-from)%section] = 1 } // the remainder spares a bounds check
	for ; len(at) > 4; at = at[4:] {
		set(at[0])
		set(at[1])
		set(at[2])
		set(at[3])
	}
	for _, sample := range at {
		set(sample)
	}
}

// add extends t by the samples that follow it.
func (t *tally) add(next tally) {
	t.residual.add(next.residual)
	t.string.add(next.string)
	if next.bends == 0 {
		return
	}
	if t.bends > 0 && t.lastUp != next.firstUp {
		t.turns++
	}
	t.bends, t.turns, t.lastUp = t.bends+next.bends, t.turns+next.turns, next.lastUp
}

// combine turns the tallies of all samples of x into its features.
func combine(parts []tally, x []float64, s tautstring.String) [Count]float64 {
	if len(x) < 2 {
		return [Count]float64{}
	}
	var t tally
	for _, part := range parts {
		t.add(part)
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
