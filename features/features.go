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
	x      []float64
	whole  tautstring.String
	pieces []piece // and one more, empty, at the end

	window  tautstring.String
	scratch *scratch
}

// piece is a run of samples whose sums a window can reuse.
type piece struct {
	from, knot int // its first sample, and the number of knots before that
	tally
}

// Extract returns the features of x and its string. Those of fewer than two samples are 0.
func (e *Extractor) Extract(x []float64, s tautstring.String) [Count]float64 {
	if e.scratch == nil {
		e.scratch = new(scratch)
	}
	e.x, e.whole, e.pieces = x, s, e.pieces[:0]
	var total tally
	knot := 0
	for from := 0; from < len(x); {
		to := pieceEnd(from, len(x))
		e.pieces = append(e.pieces, piece{})
		p := &e.pieces[len(e.pieces)-1]
		p.from, p.knot = from, knot
		from, knot = to, e.scratch.tally(&p.tally, x, s, from, to, knot)
		total.add(&p.tally)
	}
	e.pieces = append(e.pieces, piece{from: len(x), knot: knot})
	return total.features(x, s)
}

// pieceEnd cuts at each section, and just inside the paper's three windows, whose strings mostly
// differ from the whole one only there. Short windows are summed anew sooner than they are pieced together.
// Only the length counts, so other windows change no digit.
func pieceEnd(from, length int) int {
	const margin = 24
	end := min(from/section*section+section, length)
	if length < section {
		return end
	}
	for third := range 4 {
		for _, cut := range [...]int{third*(length/3) - margin, third*(length/3) + margin} {
			if from < cut && cut < end {
				return cut
			}
		}
	}
	return end
}

// ExtractWindow returns the features of a window of the signal that Extract saw
// last, whose string must still be valid. It reuses that call's sums wherever
// the two strings are one.
func (e *Extractor) ExtractWindow(w tautstring.Window) [Count]float64 {
	x := e.x[w.Offset:][:w.Len]
	var total tally
	if len(w.Tail.At) == 0 {
		e.scratch.tally(&total, x, w.Head, 0, len(x), 0)
		return total.features(x, w.Head)
	}
	// The pieces that lie strictly between the knots at which the strings join and part.
	join, part := w.Offset+int(w.Head.At[len(w.Head.At)-1]), w.Offset+int(w.Tail.At[0])
	first, last := e.pieceAt(join)+1, e.pieceAt(part)
	from, to, end := e.knotsBefore(first-1, join+1), e.knotsBefore(last, part), max(first, last)

	s := appendKnots(tautstring.String{At: e.window.At[:0], Height: e.window.Height[:0]}, w.Head, 0, len(w.Head.At), 0)
	headEnd, tailStart := len(x), len(x)
	if first < end {
		headEnd, tailStart = e.pieces[first].from-w.Offset, e.pieces[end].from-w.Offset
		// Their knots are left out, but for the outermost, which the ends' slopes need.
		cut := min(to, e.pieces[first].knot+1)
		s = appendKnots(s, e.whole, from, cut, -w.Offset)
		from = max(cut, e.pieces[end].knot-1)
	}
	s = appendKnots(appendKnots(s, e.whole, from, to, -w.Offset), w.Tail, 0, len(w.Tail.At), 0)
	e.window = s
	knot := e.scratch.tally(&total, x, s, 0, headEnd, 0)
	for i := range e.pieces[first:end] {
		total.add(&e.pieces[first+i].tally)
	}
	e.scratch.tally(&total, x, s, tailStart, len(x), knot+knotsBefore(s.At[knot:], tailStart))
	return total.features(x, s)
}

// pieceAt returns the piece that holds a sample.
func (e *Extractor) pieceAt(sample int) int {
	i := sample / section
	for e.pieces[i+1].from <= sample {
		i++
	}
	return i
}

// knotsBefore counts the whole string's knots before a sample that lies in a piece, or at its end.
func (e *Extractor) knotsBefore(piece, sample int) int {
	first := e.pieces[piece].knot
	return first + knotsBefore(e.whole.At[first:e.pieces[piece+1].knot], sample)
}

func appendKnots(dst, src tautstring.String, from, to, shift int) tautstring.String {
	dst.At, dst.Height = append(dst.At, src.At[from:to]...), append(dst.Height, src.Height[from:to]...)
	added := dst.At[len(dst.At)-(to-from):]
	for k := range added {
		added[k] += int32(shift)
	}
	return dst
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
