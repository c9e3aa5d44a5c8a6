package leadwiener

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// averageBeat is the mean of a recording's beats, level with zero at both ends
// so that copies of it can be laid end to end.
type averageBeat struct {
	at           []int         // where each beat's QRS complex lies
	before       int           // samples from the start of shape to the QRS complex
	shape        linalg.Matrix // lead × sample
	count        int           // the beats in the mean; 0 if there is none
	gaps, starts []int
}

// average sets the shape from the beats that lie wholly within the samples.
func (b *averageBeat) average(samples [][]float64, at []int, rate float64) {
	b.at, b.count, b.gaps = at, 0, b.gaps[:0]
	if len(at) < leastBeats {
		return
	}
	for i := range at[1:] {
		b.gaps = append(b.gaps, at[i+1]-at[i])
	}
	slices.Sort(b.gaps)
	length := min(b.gaps[len(b.gaps)/2], int(longestBeatSeconds*rate))
	b.before = int(shareBeforeQRS * float64(length))
	for len(at) > 0 && at[0] < b.before {
		at = at[1:]
	}
	for len(at) > 0 && at[len(at)-1]-b.before+length > len(samples[0]) {
		at = at[:len(at)-1]
	}
	if len(at) < leastBeats {
		return
	}
	b.count = len(at)
	b.starts = b.starts[:0]
	for _, i := range at {
		b.starts = append(b.starts, i-b.before)
	}
	b.shape.Resize(len(samples), length)
	for l, x := range samples {
		shape := b.shape.Row(l)
		dsp.Template(shape, x, b.starts, endLength(shape))
		fadeEnds(shape)
	}
}

func endLength(shape []float64) int { return 1 + int(shareFaded*float64(len(shape))) }

func fadeEnds(shape []float64) {
	n := endLength(shape)
	for i := range n {
		fade := (1 - math.Cos(math.Pi*float64(i)/float64(n))) / 2
		shape[i] *= fade
		shape[len(shape)-1-i] *= fade
	}
}

// addTo adds sign times one lead of the shape to x at every beat.
func (b *averageBeat) addTo(x []float64, lead int, sign float64) {
	if b.count == 0 {
		return
	}
	for _, i := range b.at {
		dsp.AddAt(x, i-b.before, sign, b.shape.Row(lead))
	}
}
