package noise

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// generator is Blackman and Vigna's xoshiro256++. We keep our own, not
// math/rand's, since published numbers rest on these streams never changing,
// and since a bulk loop is several times as fast as a call a sample.
type generator struct{ a, b, c, d uint64 }

func newGenerator(key [32]byte) generator {
	word := func(i int) uint64 { return binary.LittleEndian.Uint64(key[8*i:]) }
	return generator{word(0), word(1), word(2), word(3)}
}

// step works on a copy, which lets a loop keep the state in registers.
func (g generator) step() (generator, uint64) {
	c, d := g.c^g.a, g.d^g.b
	return generator{g.a ^ d, g.b ^ c, c ^ g.b<<17, bits.RotateLeft64(d, 45)}, bits.RotateLeft64(g.a+g.d, 23) + g.a
}

func (g *generator) next() (word uint64) {
	*g, word = g.step()
	return word
}

// uniform returns a value in (0, 1].
func (g *generator) uniform() float64 { return uniformOf(g.next()) }

func uniformOf(word uint64) float64 { return float64(word>>11+1) * 0x1p-53 }

// Normal values come from Marsaglia and Tsang's ziggurat: the bell is covered by
// layers of equal area, and a point in a layer is nearly always under the bell.
const (
	layers    = 1024
	tailStart = 4.038849846109505 // the value at which the top layer ends at the bell's peak
)

// layerWidth[i] is the half-width of layer i. Layer 0 includes the tails.
var layerWidth = func() (width [layers + 1]float64) {
	area := tailStart*bell(tailStart) + math.Sqrt(math.Pi/2)*math.Erfc(tailStart/math.Sqrt2)
	width[0], width[1] = area/bell(tailStart), tailStart
	for i := 1; i < layers-1; i++ {
		width[i+1] = math.Sqrt(-2 * math.Log(bell(width[i])+area/width[i]))
	}
	return width
}()

func bell(x float64) float64 { return math.Exp(-x * x / 2) }

// layerBottom[i] is the bell's height at layerWidth[i].
var layerBottom = func() (height [layers + 1]float64) {
	for i, width := range layerWidth {
		height[i] = bell(width)
	}
	return height
}()

func pointInLayer(word uint64) (x float64, layer uint64) {
	layer = word % layers
	return float64(int64(word)>>11) * 0x1p-52 * layerWidth[layer], layer
}

// cores has, for each layer, the scale of its points and the size of the whole
// numbers that surely fall under the bell.
var cores = func() (table [layers]struct {
	scale float64
	limit int64
}) {
	for i := range table {
		table[i].scale, table[i].limit = 0x1p-52*layerWidth[i], max(0, int64(0x1p52*layerWidth[i+1]/layerWidth[i])-2)
	}
	return table
}()

// fillNormal fills dst with standard normal values.
func (g *generator) fillNormal(dst []float64) {
	for i := g.fillNormalVector(dst); i < len(dst); i++ {
		filled, word := g.fillFromCores(dst[i:])
		if i += filled; i < len(dst) {
			dst[i] = settleEdge(word, g.next)
		}
	}
}

func (g *generator) normal() float64 {
	var value [1]float64
	g.fillNormal(value[:])
	return value[0]
}

// fillFromCores fills dst until a word falls at the edge of its layer. With no
// call in its loop, the state stays in registers.
func (g *generator) fillFromCores(dst []float64) (filled int, word uint64) {
	state := *g
	for ; filled < len(dst); filled++ {
		state, word = state.step()
		whole, core := int64(word)>>11, &cores[word%layers]
		if uint64(whole+core.limit) >= uint64(2*core.limit) {
			break
		}
		dst[filled] = float64(whole) * core.scale
	}
	*g = state
	return filled, word
}

// settleEdge accepts a point at the edge of its layer, or draws again.
func settleEdge(word uint64, next func() uint64) float64 {
	x, layer := pointInLayer(word)
	for math.Abs(x) >= layerWidth[layer+1] {
		if layer == 0 {
			return math.Copysign(tail(next), x)
		}
		bottom, top := layerBottom[layer], layerBottom[layer+1]
		if underBell(x, bottom+uniformOf(next())*(top-bottom), layer) {
			break
		}
		x, layer = pointInLayer(next())
	}
	return x
}

// underBell reports whether y < bell(x), for x at the edge of a layer. Two bounds mostly spare the exponential.
func underBell(x, y float64, layer uint64) bool {
	const margin = 1e-9
	rise := (layerWidth[layer]*layerWidth[layer] - x*x) / 2
	switch bottom := layerBottom[layer]; {
	case y < bottom*(1+rise-margin):
		return true
	case y > bottom*(1+rise+rise*rise+margin): // a bound while rise is under 1, as in every layer
		return false
	}
	return y < bell(x)
}

func tail(next func() uint64) float64 {
	for {
		excess := -math.Log(uniformOf(next())) / tailStart
		if -2*math.Log(uniformOf(next())) > excess*excess {
			return tailStart + excess
		}
	}
}
