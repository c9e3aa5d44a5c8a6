// Package features describes a signal x and its taut string y by six numbers.
//
// With n samples, the residual r = x − y, and a bend being a sample where the
// string's slope changes by more than 1e-12 (the slope is 0 beyond both ends):
//
//	segments          bends / n
//	inflections       (changes of direction between successive bends + ½ if any bend) / n
//	noise_variation   (|r₁| + Σ|rᵢ₊₁ − rᵢ|) / n
//	string_variation  Σ|yᵢ₊₁ − yᵢ| / (n − 1)
//	noise_power       √(Σ(rᵢ₊₁ − rᵢ)² / (n − 1))
//	string_power      √(Σ(yᵢ₊₁ − yᵢ)² / (n − 1))
//
// All are per sample: they compare across lengths, but not across sampling rates.
package features

import (
	"math/bits"

	"github.com/ecgpipe/ecgpipe/tautstring"
)

// Count is the number of features.
const Count = 6

// Names returns the features' names in the order that Extract gives them.
func Names() []string {
	return []string{"segments", "inflections", "noise_variation", "string_variation", "noise_power", "string_power"}
}

// Extractor owns the scratch space of Extract. The zero value is ready to use.
// It is not safe for concurrent use.
type Extractor struct {
	// What Extract saw last, for ExtractWindow.
	x     []float64
	whole tautstring.String

	ends    tautstring.String
	results [][Count]float64
	scratch *scratch
}

// Extract returns the features of x and its string. Those of fewer than two samples are 0.
func (e *Extractor) Extract(x []float64, s tautstring.String) [Count]float64 {
	whole, _ := e.ExtractAll(x, s, nil)
	return whole
}

// ExtractAll is Extract, and ExtractWindow for each of some windows, in about the time of the first alone: it
// sums once wherever their strings are one. The windows are in order and apart. The slice is valid until the next call.
func (e *Extractor) ExtractAll(
	x []float64, s tautstring.String, windows []tautstring.Window,
) (whole [Count]float64, ofWindows [][Count]float64) {
	if e.scratch == nil {
		e.scratch = new(scratch)
	}
	e.x, e.whole, e.results = x, s, e.results[:0]
	var total tally
	var done place
	for _, w := range windows {
		values, shared, from, to := e.window(w)
		if e.results = append(e.results, values); from.sample < to.sample && from.sample >= done.sample {
			between, _ := e.scratch.tally(x, s, done.sample, from.sample, done.knot)
			total.add(between)
			total.add(shared)
			done = to
		}
	}
	rest, _ := e.scratch.tally(x, s, done.sample, len(x), done.knot)
	total.add(rest)
	return total.features(x, s), e.results
}

// place is a sample, and the number of knots before it.
type place struct{ sample, knot int }

// ExtractWindow returns the features of a window of the signal that Extract saw
// last, whose string must still be valid.
func (e *Extractor) ExtractWindow(w tautstring.Window) [Count]float64 {
	values, _, _, _ := e.window(w)
	return values
}

// window also returns the tally of the whole signal's samples from..to, between
// the knots at which the two strings join and part.
func (e *Extractor) window(w tautstring.Window) (values [Count]float64, shared tally, from, to place) {
	x := e.x[w.Offset:][:w.Len]
	if len(w.Tail.At) == 0 {
		t, _ := e.scratch.tally(x, w.Head, 0, len(x), 0)
		return t.features(x, w.Head), shared, from, to
	}
	from.sample, to.sample = w.Offset+int(w.Head.At[len(w.Head.At)-1])+1, w.Offset+int(w.Tail.At[0])
	from.knot = knotsBefore(e.whole.At, from.sample)
	shared, to.knot = e.scratch.tally(e.x, e.whole, from.sample, to.sample, from.knot)

	// Of the knots between, the ends' slopes need only the outermost.
	s := tautstring.String{At: append(e.ends.At[:0], w.Head.At...), Height: append(e.ends.Height[:0], w.Head.Height...)}
	for k := from.knot; k < to.knot; k = max(k+1, to.knot-1) {
		s.At, s.Height = append(s.At, e.whole.At[k]-int32(w.Offset)), append(s.Height, e.whole.Height[k])
	}
	e.ends = tautstring.String{At: append(s.At, w.Tail.At...), Height: append(s.Height, w.Tail.Height...)}
	t, _ := e.scratch.tally(x, e.ends, 0, from.sample-w.Offset, 0)
	tail, _ := e.scratch.tally(x, e.ends, to.sample-w.Offset, len(x), len(s.At))
	t.add(shared)
	t.add(tail)
	return t.features(x, e.ends), shared, from, to
}

// knotsBefore searches without a branch, since none of its turns can be predicted.
func knotsBefore(at []int32, sample int) int {
	first := 0
	for n := len(at); n > 0; n /= 2 {
		half := n / 2
		first += (n - half) & ((int(at[first+half]) - sample) >> (bits.UintSize - 1))
	}
	return first
}
