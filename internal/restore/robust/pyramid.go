package robust

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/kernel/series"
)

// halfBand is the odd taps of a half-band low-pass, whose middle tap is ½.
var halfBand = [4]float64{0.3106, -0.0845, 0.0324, -0.0085}

// pyramid is channels split into octaves, from the top, each at half the rate of the one
// before. The last band is all that lies below. Together they add up to the channels exactly.
type pyramid struct {
	bands   []linalg.Matrix
	values  *[]float64 // of all bands
	scratch []float64
}

// octavesAbove returns how many octaves lie between half the rate and about hz.
func octavesAbove(hz, rate float64) int { return max(1, int(math.Round(math.Log2(rate/2/hz)))) }

func (p *pyramid) split(x linalg.Matrix, octaves int) {
	p.bands = slices.Grow(p.bands[:0], octaves+1)[:octaves+1]
	if p.values == nil {
		p.values = new([]float64)
	}
	// Each band starts a cache line, and has at most one column more than its share.
	const line = 8
	free := linalg.Resize(p.values, 2*x.Rows*x.Cols+(x.Rows+line)*len(p.bands))
	for b, cols := 0, x.Cols; b <= octaves; b, cols = b+1, (cols+1)/2 {
		p.bands[b], free = linalg.View(free[:x.Rows*cols], x.Rows, cols), free[(x.Rows*cols+line-1)&-line:]
	}
	for r := range x.Rows { // which stays in the cache
		fine := x.Row(r)
		for b := range octaves {
			coarse := p.bands[b+1].Row(r)
			p.halve(coarse, fine)
			p.addDoubled(p.bands[b].Row(r), fine, -1, coarse)
			fine = coarse
		}
	}
}

// addTo adds the sum of the bands to dst, and spoils them.
func (p *pyramid) addTo(dst linalg.Matrix) {
	for r := range dst.Rows {
		for b := len(p.bands) - 1; b > 0; b-- {
			fine := p.bands[b-1].Row(r)
			p.addDoubled(fine, fine, 1, p.bands[b].Row(r))
		}
		linalg.AddScaled(dst.Row(r), dst.Row(r), 1, p.bands[0].Row(r))
	}
}

// stretch is how many samples are filtered at a time. Only those at the ends need a mirrored copy.
const stretch = 2048

// mirrored returns x[from:to], which may reach a little past the ends.
func (p *pyramid) mirrored(x []float64, from, to int) []float64 {
	n := len(x)
	if from >= 0 && to <= n {
		return x[from:to]
	}
	all := linalg.Resize(&p.scratch, to-from)
	copy(all[max(0, -from):], x[max(0, from):])
	for i := from; i < 0; i++ {
		all[i-from] = x[min(-i, n-1)]
	}
	for i := n; i < to; i++ {
		all[i-from] = x[max(2*n-2-i, 0)]
	}
	return all
}

// halve sets dst to every other sample of the low-passed x.
func (p *pyramid) halve(dst, x []float64) {
	for from := 0; from < len(dst); from += stretch {
		to := min(from+stretch, len(dst))
		series.Halve(dst[from:to], p.mirrored(x, 2*from-7, 2*to+7), &halfBand)
	}
}

// addDoubled sets dst to x plus sign times coarse at twice its rate.
func (p *pyramid) addDoubled(dst, x []float64, sign float64, coarse []float64) {
	for from := 0; from < len(dst); from += stretch {
		to := min(from+stretch, len(dst))
		series.AddDoubled(dst[from:to], x[from:], sign, p.mirrored(coarse, from/2-3, to/2+4), &halfBand)
	}
}

// whiteShares is the power that white noise of variance 1 has in the top three octaves, and
// whiteEdge the edgePower of the first.
var whiteShares, whiteEdge = func() (shares [3]float64, edge float64) {
	const phases, length = 8, 512
	var p pyramid
	for phase := range phases {
		click := linalg.NewMatrix(1, length)
		click.Data[length/2+phase] = 1
		p.split(click, len(shares))
		edge += edgePower(p.bands[0].Data) * (length - 4) / phases
		for b := range shares {
			for _, v := range p.bands[b].Data {
				shares[b] += v * v * float64(int(1)<<b) / phases
			}
		}
	}
	return shares, edge
}()

// whiteShare returns that power for any octave.
func whiteShare(b int) float64 {
	last := min(b, len(whiteShares)-1)
	return whiteShares[last] / float64(int(1)<<(b-last))
}

// edgePower returns the power of a band's fourth differences, which lie at the very top of its spectrum.
func edgePower(x []float64) (power float64) {
	var space [512]float64
	for from := 0; from < len(x)-4; from += len(space) {
		d := space[:min(len(space), len(x)-4-from)]
		series.Filter(d, x[from:], 1, []float64{1, -4, 6, -4, 1})
		power += linalg.Dot(d, d)
	}
	return power / float64(len(x)-4)
}
