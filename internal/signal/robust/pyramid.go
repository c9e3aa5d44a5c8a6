package robust

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// The odd taps of a half-band low-pass, whose middle tap is ½.
const h1, h3, h5, h7 = 0.3106, -0.0845, 0.0324, -0.0085

// pyramid is channels split into octaves, from the top, each at half the rate of the one
// before. The last band is all that lies below. Together they add up to the channels exactly.
type pyramid struct {
	bands   []linalg.Matrix
	scratch []float64
}

// octavesAbove returns how many octaves lie between half the rate and about hz.
func octavesAbove(hz, rate float64) int { return max(1, int(math.Round(math.Log2(rate/2/hz)))) }

func (p *pyramid) split(x linalg.Matrix, octaves int) {
	p.bands = slices.Grow(p.bands[:0], octaves+1)[:octaves+1]
	linalg.Copy(p.bands[0].Resize(x.Rows, x.Cols), x)
	for b := range octaves {
		fine := p.bands[b]
		coarse := p.bands[b+1].Resize(x.Rows, (fine.Cols+1)/2)
		for r := range x.Rows {
			halve(coarse.Row(r), p.mirrored(fine.Row(r)))
			addDoubled(fine.Row(r), -1, p.mirrored(coarse.Row(r)))
		}
	}
}

// addTo adds the sum of the bands to dst, and spoils them.
func (p *pyramid) addTo(dst linalg.Matrix) {
	for r := range dst.Rows {
		for b := len(p.bands) - 1; b > 0; b-- {
			addDoubled(p.bands[b-1].Row(r), 1, p.mirrored(p.bands[b].Row(r)))
		}
		linalg.AddScaled(dst.Row(r), dst.Row(r), 1, p.bands[0].Row(r))
	}
}

const reach = 8 // samples that mirrored adds at each end

func (p *pyramid) mirrored(x []float64) []float64 {
	n := len(x)
	all := linalg.Resize(&p.scratch, n+2*reach)
	copy(all[reach:], x)
	for i := range reach {
		all[reach-1-i], all[reach+n+i] = x[min(i+1, n-1)], x[max(n-2-i, 0)]
	}
	return all
}

// halve sets dst to every other sample of the low-passed x, which is mirrored.
func halve(dst, x []float64) {
	for i := range dst {
		v := (*[15]float64)(x[reach+2*i-7:])
		dst[i] = 0.5*v[7] + h1*(v[6]+v[8]) + h3*(v[4]+v[10]) + h5*(v[2]+v[12]) + h7*(v[0]+v[14])
	}
}

// addDoubled adds sign times x, which is mirrored, to dst at twice its rate.
func addDoubled(dst []float64, sign float64, x []float64) {
	for i := range len(dst) / 2 {
		v, pair := (*[8]float64)(x[reach+i-3:]), (*[2]float64)(dst[2*i:])
		pair[0] += sign * v[3]
		pair[1] += 2 * sign * (h1*(v[3]+v[4]) + h3*(v[2]+v[5]) + h5*(v[1]+v[6]) + h7*(v[0]+v[7]))
	}
	if last := len(dst) - 1; last%2 == 0 {
		dst[last] += sign * x[reach+last/2]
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
	for i := range len(x) - 4 {
		v := (*[5]float64)(x[i:])
		d := v[0] + v[4] - 4*(v[1]+v[3]) + 6*v[2]
		power += d * d
	}
	return power / float64(len(x)-4)
}
