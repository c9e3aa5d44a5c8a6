package noise

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math"
	"path/filepath"
)

const (
	humOffset   = 0.1 // Hz: the most that the mains is off its nominal frequency
	humSeconds  = 4   // between the knots of the hum's phase and strength
	humWobble   = 0.3 // of the phase, in radians
	humSwing    = 0.2 // of the strength
	humHarmonic = 0.2 // the third harmonic, relative to the hum
)

// artefactNames are the records of the MIT-BIH Noise Stress Test Database: wander, muscle and electrode motion.
var artefactNames = [...]string{"bw", "ma", "em"}

// artefacts are the parts of a mix that are neither hum nor white.
type artefacts struct {
	dir, digest string
	parts       [len(artefactNames)]*recording
}

func readArtefacts(dir string) (a *artefacts, err error) {
	a = &artefacts{dir: dir}
	hash := sha256.New()
	for i, name := range artefactNames {
		if a.parts[i], err = readRecording(filepath.Join(dir, name)); err != nil {
			return nil, fmt.Errorf("its record %s: %w", name, err)
		}
		hash.Write([]byte(a.parts[i].digest))
	}
	a.digest = hex.EncodeToString(hash.Sum(nil))
	return a, nil
}

// surroundings are what all leads and electrodes of a record have in common.
type surroundings struct {
	mains      float64 // Hz
	artefacts  [len(artefactNames)]float64
	hum, white float64 // the parts' weights in a mix
}

func surroundingsOf(stream Stream) (s surroundings) {
	stream.Lead = "\x00surroundings"
	random := newGenerator(stream.key())
	s.mains = 50 + 10*float64(random.next()>>63) + humOffset*(2*random.uniform()-1)
	for i := range s.artefacts {
		s.artefacts[i] = random.uniform()
	}
	s.hum, s.white = random.uniform(), random.uniform()
	return s
}

// fillHum samples the hum as it is, so what lies above half the rate folds.
func fillHum(dst []float64, hz, rate float64, random *generator) {
	start := 2 * math.Pi * random.uniform()
	phase, strength := newCurve(humSeconds*rate, random), newCurve(humSeconds*rate, random)
	for i := range dst {
		sin := math.Sin(start + 2*math.Pi*hz*float64(i)/rate + humWobble*phase.next())
		dst[i] = (1 + humSwing*strength.next()) * (sin + humHarmonic*sin*(3-4*sin*sin))
	}
}

// fillMix gives each part a standard deviation of its weight.
func (a *artefacts) fillMix(dst []float64, rate float64, random *generator, around surroundings) error {
	clear(dst)
	part := make([]float64, len(dst))
	for i, recorded := range a.parts {
		if err := recorded.fill(part, rate, random); err != nil {
			return fmt.Errorf("its record %s: %w", artefactNames[i], err)
		}
		addScaled(dst, around.artefacts[i]*unitGain(part), part)
	}
	fillHum(part, around.mains, rate, random)
	addScaled(dst, around.hum*unitGain(part), part)
	random.fillNormal(part)
	addScaled(dst, around.white*unitGain(part), part)
	return nil
}
