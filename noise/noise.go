// Package noise adds seeded noise to a signal at an exact signal-to-noise ratio.
//
// The SNR of a lead x with noise w is 10·log10(variance(x) / mean(w²)). It uses
// the variance because the offset of an ECG is arbitrary. The noise is scaled
// after it is drawn, so the ratio holds for the samples at hand and not just on
// average. A flat lead gets no noise.
//
// Each lead gets its own draw, or with [Source.AddAtElectrodes] each electrode, of one of these kinds:
//
//	white             Gaussian, equally strong at all frequencies
//	wander            a drifting baseline, nearly all below 0.5 Hz
//	mains50, mains60  hum, with a third harmonic and a slowly changing strength
//	muscle            Gaussian from 20 to 150 Hz, in bursts
//	mains             hum near 50 or 60 Hz that drifts in phase and strength; it folds at a low rate
//	mix               synthetic wander, muscle and electrode motion, mains and white, at random weights
//	mix:DIR           the same with the records bw, ma and em of the MIT-BIH Noise Stress Test Database
//	record:PATH       a stretch of one signal of a WFDB record, resampled
package noise

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Stream names one draw of noise. Equal streams give equal noise, and streams
// that differ in any field are independent, except that the leads of a record
// share the frequency of mains and the weights of mix.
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
type Source struct {
	kind     kind
	recorded *recording
	mixed    *artefacts // of a mix; nil for the synthetic ones
}

type kind int

const (
	white kind = iota
	wander
	mains50
	mains60
	muscle
	mains
	mix
)

var kindNames = []string{"white", "wander", "mains50", "mains60", "muscle", "mains", "mix"}

const (
	recordPrefix = "record:"
	mixPrefix    = "mix:"
)

// Parse returns the named kind of noise. For "record:PATH" it reads the WFDB
// record at PATH, with or without ".hea", and for "mix:DIR" three records in DIR.
func Parse(name string) (Source, error) {
	if path, ok := strings.CutPrefix(name, recordPrefix); ok && path != "" {
		recorded, err := readRecording(path)
		if err != nil {
			return Source{}, fmt.Errorf("noise %s: %w", name, err)
		}
		return Source{recorded: recorded}, nil
	}
	if dir, ok := strings.CutPrefix(name, mixPrefix); ok && dir != "" {
		mixed, err := readArtefacts(dir)
		if err != nil {
			return Source{}, fmt.Errorf("noise %s: %w", name, err)
		}
		return Source{kind: mix, mixed: mixed}, nil
	}
	if i := slices.Index(kindNames, strings.ToLower(name)); i >= 0 {
		return Source{kind: kind(i)}, nil
	}
	return Source{}, fmt.Errorf("unknown noise %q; valid: %s, %sDIR, %sPATH",
		name, strings.Join(kindNames, ", "), mixPrefix, recordPrefix)
}

// String returns the name that Parse reads.
func (s Source) String() string {
	if s.recorded != nil {
		return recordPrefix + s.recorded.path
	}
	if s.mixed != nil {
		return mixPrefix + s.mixed.dir
	}
	return kindNames[s.kind]
}

// Digest identifies the content of a recorded noise, wherever its files lie. It
// is empty for the built-in kinds.
func (s Source) Digest() string {
	switch {
	case s.recorded != nil:
		return s.recorded.digest
	case s.mixed != nil:
		return s.mixed.digest
	}
	return ""
}

// Add sets dst to x, sampled at rate Hz, plus noise at stream.SNR. The two
// slices have one length and do not overlap.
func (s Source) Add(dst, x []float64, rate float64, stream Stream) error {
	return s.AddTo(dst, Measure(x), rate, stream)
}

// Signal is a clean signal whose power is known, so that it can take many draws of noise.
type Signal struct {
	samples []float64
	power   float64
}

// Measure returns x as a Signal. Its samples must not change afterwards.
func Measure(x []float64) Signal {
	if len(x) == 0 {
		return Signal{}
	}
	return Signal{x, variance(x)}
}

// AddTo is Add for a signal that has been measured.
func (s Source) AddTo(dst []float64, clean Signal, rate float64, stream Stream) error {
	x, power := clean.samples, clean.power
	if len(dst) != len(x) {
		return fmt.Errorf("noise: dst holds %d samples and the signal %d", len(dst), len(x))
	}
	if len(x) == 0 {
		return nil
	}
	random := newGenerator(stream.key())
	if err := s.draw(dst, rate, &random, stream); err != nil {
		return fmt.Errorf("noise %s: %w", s, err)
	}
	if power == 0 {
		copy(dst, x)
		return nil
	}
	gain := math.Sqrt(power/meanSquare(dst, 0)) * math.Pow(10, -stream.SNR/20)
	if math.IsNaN(gain) || math.IsInf(gain, 0) {
		return fmt.Errorf("noise: lead %s cannot be given an SNR of %g dB", stream.Lead, stream.SNR)
	}
	scaleOnto(dst, x, gain)
	return nil
}

// draw fills dst with noise of any strength.
func (s Source) draw(dst []float64, rate float64, random *generator, stream Stream) (err error) {
	switch {
	case s == Source{}:
		random.fillNormal(dst)
		return nil
	case !(rate >= 1 && rate <= 1e9):
		return fmt.Errorf("%g Hz is no sampling rate", rate)
	case s.recorded != nil:
		err = s.recorded.fill(dst, rate, random)
	case s.kind == wander:
		fillCurve(dst, wanderSeconds*rate, random)
	case s.kind == mains50:
		err = fillMains(dst, 50, rate, random)
	case s.kind == mains60:
		err = fillMains(dst, 60, rate, random)
	case s.kind == muscle:
		err = fillMuscle(dst, rate, random)
	case s.kind == mains:
		fillHum(dst, surroundingsOf(stream).mains, rate, random)
	case s.mixed != nil:
		err = s.mixed.fillMix(dst, rate, random, surroundingsOf(stream))
	case s.kind == mix:
		err = standIns().fillMix(dst, rate, random, surroundingsOf(stream))
	}
	// An offset would count towards the noise's power and disturb nothing.
	offset := mean(dst)
	for i := range dst {
		dst[i] -= offset
	}
	return err
}
