//go:build !purego

package noise

import (
	"math"
	"sync"

	"github.com/ecgpipe/ecgpipe/internal/kernel/simd"
)

// A batch is eight runs of one stream, drawn side by side. One fits into ten seconds at 500 Hz.
const (
	runWords   = 624
	batchWords = 8 * runWords
)

// jumps has, in bit k of each entry, a coefficient of x^(k·runWords) modulo the generator's characteristic
// polynomial. Since the generator is linear, that sum of its next states is the state so many steps on.
var jumps = sync.OnceValue(func() *[256]uint8 {
	characteristic := [4]uint64{0x9d116f2bb0f0f001, 0x0280002bcefd1a5e, 0x04b4edcf26259f85, 0x0003c03c3f3ecb19}
	table, power := new([256]uint8), [4]uint64{1}
	for lane := range 8 {
		for i := range table {
			table[i] |= uint8(power[i/64]>>(i%64)&1) << lane
		}
		for range runWords {
			overflow, carry := -(power[3] >> 63), uint64(0)
			for i, word := range power {
				power[i], carry = (word<<1|carry)^characteristic[i]&overflow, word>>63
			}
		}
	}
	return table
})

// packedCores is cores in one word a layer, to need one lookup. All scales have the same top byte. In
// its place stands r, and a whole number is surely under the bell if its size is at most 2^52 − r²·2^37.
var packedCores = sync.OnceValue(func() *[layers]uint64 {
	table := new([layers]uint64)
	for i, core := range cores {
		root := uint64(math.Sqrt(float64(1<<52-core.limit)/(1<<37))) + 1
		table[i] = math.Float64bits(core.scale)<<8>>8 | root<<56
	}
	return table
})

// fillNormalVector fills the start of dst, and returns how much. Words wait in dst until they become values.
func (g *generator) fillNormalVector(dst []float64) (filled int) {
	for simd.Active == simd.AVX512 && len(dst)-filled >= batchWords {
		words, state := dst[filled:][:batchWords], [4]uint64{g.a, g.b, g.c, g.d}
		drawWordsAVX512(&words[0], &state, jumps(), runWords)
		*g = generator{state[0], state[1], state[2], state[3]}
		next := func() (word uint64) {
			if len(words) == 0 {
				return g.next()
			}
			word, words = math.Float64bits(words[0]), words[1:]
			return word
		}
		for len(words) > 0 {
			if n := len(words) &^ 7; n > 0 {
				done := pointsInCoresAVX512(&dst[filled], &words[0], n, packedCores())
				filled, words = filled+done, words[done:]
			}
			if len(words) > 0 {
				dst[filled] = settleEdge(next(), next)
				filled++
			}
		}
	}
	return filled
}
