// Package noise adds seeded noise to a signal at an exact signal-to-noise ratio.
//
// The SNR of a lead x with noise w is 10·log10(variance(x) / mean(w²)). It uses
// the variance because the offset of an ECG is arbitrary. The noise is scaled
// after it is drawn, so the ratio holds for the samples at hand and not just on
// average. A flat lead gets no noise.
package noise

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
)

// Stream names one draw of noise. Equal streams give equal noise, and streams
// that differ in any field are independent.
type Stream struct {
	Seed   uint64
	Record string // the record's name, without folders
	Lead   string
	SNR    float64 // dB
}

func (s Stream) key() [sha256.Size]byte {
	id := make([]byte, 0, 128)
	id = binary.LittleEndian.AppendUint64(id, s.Seed)
	id = binary.LittleEndian.AppendUint64(id, math.Float64bits(s.SNR+0)) // +0 turns −0 into 0
	id = binary.LittleEndian.AppendUint64(id, uint64(len(s.Record)))
	return sha256.Sum256(append(append(id, s.Record...), s.Lead...))
}

// Source is a kind of noise. The zero value is white Gaussian noise. A Source
// is safe for concurrent use.
type Source struct{}

// Parse returns the named kind of noise.
func Parse(kind string) (Source, error) {
	if kind != "white" {
		return Source{}, fmt.Errorf("unknown noise %q; valid: white", kind)
	}
	return Source{}, nil
}

// String returns the name that Parse reads.
func (s Source) String() string { return "white" }

// Add sets dst to x, sampled at rate Hz, plus noise at stream.SNR. The two
// slices have one length and do not overlap.
func (s Source) Add(dst, x []float64, rate float64, stream Stream) error {
	if len(dst) != len(x) {
		return fmt.Errorf("noise: dst holds %d samples and the signal %d", len(dst), len(x))
	}
	if len(x) == 0 {
		return nil
	}
	random := newGenerator(stream.key())
	random.fillNormal(dst)
	gain := math.Sqrt(variance(x)/meanSquare(dst, 0)) * math.Pow(10, -stream.SNR/20)
	if math.IsNaN(gain) || math.IsInf(gain, 0) {
		return fmt.Errorf("noise: lead %s cannot be given an SNR of %g dB", stream.Lead, stream.SNR)
	}
	for i, v := range x {
		dst[i] = v + float64(gain*dst[i]) // the conversion rules out a fused multiply-add
	}
	return nil
}

// variance sums relative to the first sample, so a flat lead gives exactly 0.
func variance(x []float64) float64 {
	origin := x[0]
	var a, b, c, d float64
	rest := x
	for ; len(rest) >= 4; rest = rest[4:] {
		a, b, c, d = a+(rest[0]-origin), b+(rest[1]-origin), c+(rest[2]-origin), d+(rest[3]-origin)
	}
	for _, v := range rest {
		a += v - origin
	}
	return meanSquare(x, origin+(a+b+c+d)/float64(len(x)))
}

func meanSquare(x []float64, centre float64) float64 {
	square := func(v float64) float64 { return float64((v - centre) * (v - centre)) }
	var a, b, c, d float64
	rest := x
	for ; len(rest) >= 4; rest = rest[4:] {
		a, b, c, d = a+square(rest[0]), b+square(rest[1]), c+square(rest[2]), d+square(rest[3])
	}
	for _, v := range rest {
		a += square(v)
	}
	return (a + b + c + d) / float64(len(x))
}
