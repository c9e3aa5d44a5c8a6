package beats

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/kernel/series"
)

type passband struct {
	low, high float64 // Hz
	reach     float64 // seconds: half the filter's length
	half      float64 // seconds: half the stretch by which beats are compared
}

// band holds the QRS band of the leads that are not flat, each scaled to unit power. A row is a moment, so that a
// beat is one run of memory. The recording is rows from to to; margins of zeros spare the readers their edge cases.
type band struct {
	linalg.Matrix
	rate           float64
	step, from, to int
	half           int // rows on each side of a beat's centre

	slow []float64 // for each row, the energy of the leads' slow slopes, in which T waves stand out

	designed                design // what the filters below are for
	coarse                  linalg.Matrix
	taps, ramp, row, slopes []float64
	triangle                []float64 // as wide as a beat
}

type design struct {
	passband
	rate float64
}

// fill reports whether any lead is not flat.
func (b *band) fill(samples [][]float64, rate float64, p passband) bool {
	b.step = max(1, int(rate/bandRate))
	b.rate = rate / float64(b.step)
	n := (len(samples[0])-1)/b.step + 1
	b.from, b.half = b.rows(marginSeconds), b.rows(p.half)
	b.to = b.from + n
	if wanted := (design{p, rate}); b.designed != wanted {
		b.designed = wanted
		b.design(p)
	}
	b.coarse.Resize(len(samples), n)
	leads := 0
	clear(linalg.Resize(&b.slow, b.to+b.from))
	for _, x := range samples {
		out := b.coarse.Row(leads)
		b.filter(out, x)
		size := math.Sqrt(linalg.Dot(out, out) / float64(n))
		if size > leastSize && !math.IsInf(size, 0) {
			linalg.Scale(out, 1/size, out)
			b.addSlow(n, 1/size)
			leads++
		}
	}
	if leads == 0 {
		return false
	}
	b.Resize(b.to+b.from, leads)
	clear(b.span(0, b.from))
	clear(b.span(b.to, b.Rows))
	linalg.Copy(b.Block(b.from, 0, n, leads), b.coarse.Top(leads).T())
	return true
}

// design makes the triangles, of which ramp decimates, and the windowed sinc that passes the band.
func (b *band) design(p passband) {
	for i := range linalg.Resize(&b.ramp, 2*b.step-1) {
		b.ramp[i] = float64(min(i+1, 2*b.step-1-i)) / float64(b.step*b.step)
	}
	for i := range linalg.Resize(&b.triangle, b.width()) {
		b.triangle[i] = 1 - float64(max(i-b.half, b.half-i))/float64(b.half+1)
	}
	reach := b.rows(p.reach)
	clear(linalg.Resize(&b.taps, 2*reach+1))
	b.addLowPass(min(p.high, highestEdge*b.rate), 1)
	b.addLowPass(p.low, -1)
}

func (b *band) addLowPass(hz, gain float64) {
	reach := float64(len(b.taps) / 2)
	dsp.LowPass(linalg.Resize(&b.row, len(b.taps)), reach, reach+1, hz/b.rate)
	linalg.AddScaled(b.taps, b.taps, gain, b.row)
}

func (b *band) filter(dst, x []float64) {
	reach, n := len(b.taps)/2, len(dst)
	padded := linalg.Resize(&b.row, n+2*reach)
	b.decimate(padded[reach:][:n], x)
	// The level at each end is held. A mean of a few samples keeps hum and noise from making a step of it.
	first := (padded[reach] + 2*padded[reach+1] + padded[reach+2]) / 4
	last := (padded[reach+n-1] + 2*padded[reach+n-2] + padded[reach+n-3]) / 4
	for i := range reach {
		padded[i], padded[reach+n+i] = first, last
	}
	series.Filter(dst, padded, 1, b.taps)
}

// addSlow adds the lead that was last filtered to slow.
func (b *band) addSlow(rows int, scale float64) {
	step := b.rows(slowSlopeSeconds / 4)
	series.Filter(linalg.Resize(&b.slopes, rows), b.row[len(b.taps)/2-2*step:], step,
		[]float64{-scale, -scale, 0, scale, scale})
	slow := b.slow[b.from:][:rows]
	for i, v := range b.slopes {
		slow[i] += v * v
	}
}

func (b *band) decimate(dst, x []float64) {
	if b.step == 1 {
		copy(dst, x)
		return
	}
	// The triangles of these lie wholly within x.
	inner := dst[1:max(1, len(x)/b.step)]
	series.Slide(inner, x[1:], b.step, b.ramp)
	dst[0] = b.decimateAtEnd(x, 0)
	for i := 1 + len(inner); i < len(dst); i++ {
		dst[i] = b.decimateAtEnd(x, i)
	}
}

func (b *band) decimateAtEnd(x []float64, i int) (sum float64) {
	for k, weight := range b.ramp {
		sum += weight * x[max(0, min((i-1)*b.step+1+k, len(x)-1))]
	}
	return sum
}

func (b *band) rows(seconds float64) int { return int(math.Round(seconds * b.rate)) }

func (b *band) sampleAt(row float64) float64 { return (row - float64(b.from)) * float64(b.step) }

func (b *band) width() int { return 2*b.half + 1 }

func (b *band) span(from, to int) []float64 { return b.Data[from*b.Cols : to*b.Cols] }

// around returns the stretch of a beat at a row.
func (b *band) around(row int) []float64 { return b.span(row-b.half, row+b.half+1) }

// cut copies the stretch of a beat that may lie between rows.
func (b *band) cut(dst *[]float64, at float64) []float64 {
	const points = 6
	dsp.Cut(linalg.Resize(dst, b.width()*b.Cols), b.Data, b.Cols, at-float64(b.half), points)
	return *dst
}

// cuts reports whether an end of the recording cuts the stretch of a beat at a row.
func (b *band) cuts(row int) bool { return row < b.from+b.half || row >= b.to-b.half }
