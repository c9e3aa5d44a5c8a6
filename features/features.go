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
	"slices"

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
	x       []float64
	whole   tautstring.String
	tallies []tally // one a section

	window  tautstring.String
	parts   []tally
	scratch *scratch
}

// Extract returns the features of x and its string. Those of fewer than two samples are 0.
func (e *Extractor) Extract(x []float64, s tautstring.String) [Count]float64 {
	if e.scratch == nil {
		e.scratch = new(scratch)
	}
	e.x, e.whole, e.tallies = x, s, e.scratch.appendTallies(e.tallies[:0], x, s, 0, len(x))
	return combine(e.tallies, x, s)
}

// ExtractWindow returns the features of a window of the signal that Extract saw
// last, whose string must still be valid. It reuses that call's sums wherever
// the two strings are one.
func (e *Extractor) ExtractWindow(w tautstring.Window) [Count]float64 {
	x, s := e.x[w.Offset:][:w.Len], w.Head
	var shared []tally
	headEnd, tailStart := len(x), len(x)
	if len(w.Tail.At) > 0 {
		// The sections that lie strictly between the knots at which the strings join and part.
		join, part := w.Offset+int(w.Head.At[len(w.Head.At)-1]), w.Offset+int(w.Tail.At[0])
		first, end := join/section+1, part/section
		s = tautstring.String{At: append(e.window.At[:0], s.At...), Height: append(e.window.Height[:0], s.Height...)}
		from, to := knotsBefore(e.whole.At, join+1), knotsBefore(e.whole.At, part)
		if first < end {
			shared, headEnd, tailStart = e.tallies[first:end], first*section-w.Offset, end*section-w.Offset
			// Their knots are left out, but for the outermost, which the ends' slopes need.
			cut := min(to, knotsBefore(e.whole.At, first*section)+1)
			s = appendKnots(s, e.whole, from, cut, -w.Offset)
			from = max(cut, knotsBefore(e.whole.At, end*section)-1)
		}
		s = appendKnots(appendKnots(s, e.whole, from, to, -w.Offset), w.Tail, 0, len(w.Tail.At), 0)
		e.window = s
	}
	e.parts = append(e.scratch.appendTallies(e.parts[:0], x, s, 0, headEnd), shared...)
	e.parts = e.scratch.appendTallies(e.parts, x, s, tailStart, len(x))
	return combine(e.parts, x, s)
}

func knotsBefore(at []int32, sample int) int {
	k, _ := slices.BinarySearch(at, int32(sample))
	return k
}

func appendKnots(dst, src tautstring.String, from, to, shift int) tautstring.String {
	dst.At, dst.Height = append(dst.At, src.At[from:to]...), append(dst.Height, src.Height[from:to]...)
	added := dst.At[len(dst.At)-(to-from):]
	for k := range added {
		added[k] += int32(shift)
	}
	return dst
}
