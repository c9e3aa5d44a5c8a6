package inspect

import (
	"bytes"
	"compress/zlib"
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/tautstring"
)

// sampleStep is the rounding of the page's samples, in mV. It loses nothing of PTB's.
const sampleStep = 0.0005

// wallsPerByte is how many base-3 digits fit a byte.
const wallsPerByte = 5

// stretch is the samples of a span that a page holds.
type stretch struct {
	First int `json:"first"`
	Count int `json:"count"`
}

// trace is a stretch of one lead with its taut strings; data.js decodes it.
//
// Packed is a zlib stream of planes, each with a byte a sample. The first four
// hold, low byte first, the zigzag-coded differences of the samples in units of
// Step. Each further one holds a base-3 digit for each of five epsilons: 1 where
// that string touches the upper wall, 2 the lower, and 0 where it runs straight.
type trace struct {
	Step   float64      `json:"step"`
	Packed []byte       `json:"packed"`
	Ends   [][2]float64 `json:"ends"` // each string's value at the first and last sample
}

// tracer owns the scratch space for encoding traces.
type tracer struct {
	ladder tautstring.Ladder
	zlib   *zlib.Writer
}

// encode fits the strings to all of x, as a run does, and keeps one stretch.
func (t *tracer) encode(x []float64, epsilons []float64, keep stretch) trace {
	kept := x[keep.First:][:keep.Count]
	out := trace{Step: sampleStep}
	if len(epsilons) > 0 {
		out.Step = min(out.Step, slices.Min(epsilons)/20)
	}
	out.Step = max(out.Step, max(slices.Max(kept), -slices.Min(kept))/(1<<29)) // differences must fit 32 bits
	planes := make([][]byte, 4+(len(epsilons)+wallsPerByte-1)/wallsPerByte)
	for i := range planes {
		planes[i] = make([]byte, len(kept))
	}
	previous := int32(0)
	for i, v := range kept {
		level := int32(math.Round(v / out.Step))
		difference := level - previous
		previous = level
		for b := range 4 {
			planes[b][i] = byte(uint32(difference<<1^difference>>31) >> (8 * b))
		}
	}
	t.ladder.Reset(x)
	y := make([]float64, len(x))
	for e, epsilon := range epsilons {
		fitted := t.ladder.Fit(epsilon)
		fitted.Fill(y)
		out.Ends = append(out.Ends, [2]float64{y[keep.First], y[keep.First+keep.Count-1]})
		if len(fitted.At) == 1 {
			continue // a level string, whose one knot need not lie on a wall
		}
		plane, digit := planes[4+e/wallsPerByte], [wallsPerByte]byte{1, 3, 9, 27, 81}[e%wallsPerByte]
		for k, at := range fitted.At {
			switch i := int(at) - keep.First; {
			case i < 0 || i >= keep.Count:
			case fitted.Height[k] > x[at]:
				plane[i] += digit
			default:
				plane[i] += 2 * digit
			}
		}
	}
	out.Packed = t.pack(planes...)
	return out
}

// pack compresses each plane with a code of its own.
func (t *tracer) pack(planes ...[]byte) []byte {
	var packed bytes.Buffer
	if t.zlib == nil {
		t.zlib = zlib.NewWriter(nil)
	}
	t.zlib.Reset(&packed)
	for _, plane := range planes {
		_, _ = t.zlib.Write(plane) // a bytes.Buffer cannot fail
		_ = t.zlib.Flush()
	}
	_ = t.zlib.Close()
	return packed.Bytes()
}
