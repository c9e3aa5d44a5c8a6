// Package synth generates synthetic twelve-lead ECGs as WFDB files, for the
// demo cohort and for tests. A dipole with P, QRS and T waves is projected onto
// the leads, so the limb leads obey Einthoven's relations exactly.
package synth

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
)

const gain = 2000 // steps a millivolt

var leads = [...]string{"I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"}

// Spec describes a record. The same Spec always gives the same files.
type Spec struct {
	Name          string
	Patient       uint64 // seeds the shape of the beats
	Visit         uint64 // with Patient, seeds the rhythm and the noise
	Condition     Condition
	Rate, Seconds float64
	Comments      []string
}

// Generate returns the content of Name.hea and Name.dat.
func Generate(spec Spec) (header, samples []byte) {
	frames := make([][measured]float64, int(math.Round(spec.Rate*spec.Seconds)))
	heart := newHeart(rand.New(rand.NewPCG(spec.Patient, 0)), spec.Condition)
	random := rand.New(rand.NewPCG(spec.Patient, 1+spec.Visit))
	beat(frames, heart, spec.Rate, random)
	disturb(frames, spec.Rate, random)

	samples = make([]byte, 0, 2*len(leads)*len(frames))
	var first, sums [len(leads)]int16
	for i := range frames {
		steps := digitise(&frames[i])
		if i == 0 {
			first = steps
		}
		for lead, v := range steps {
			sums[lead] += v
			samples = binary.LittleEndian.AppendUint16(samples, uint16(v))
		}
	}
	header = fmt.Appendf(nil, "%s %d %g %d\n", spec.Name, len(leads), spec.Rate, len(frames))
	for i, lead := range leads {
		header = fmt.Appendf(header, "%s.dat 16 %d/mV 16 0 %d %d 0 %s\n", spec.Name, gain, first[i], sums[i], lead)
	}
	for _, comment := range spec.Comments {
		header = fmt.Appendf(header, "# %s\n", comment)
	}
	return header, samples
}

// digitise rounds I and II to even steps, so that the halves in the augmented leads are whole.
func digitise(mV *[measured]float64) [len(leads)]int16 {
	one, two := int16(math.RoundToEven(mV[0]*gain/2)), int16(math.RoundToEven(mV[1]*gain/2))
	steps := [len(leads)]int16{2 * one, 2 * two, 2 * (two - one), -one - two, 2*one - two, 2*two - one}
	for i, v := range mV[2:] {
		steps[6+i] = int16(math.RoundToEven(v * gain))
	}
	return steps
}

// WriteRecord writes name.hea and name.dat below dir, creating folders as
// needed. The seed picks the patient and their condition.
func WriteRecord(dir, name string, seed uint64, rate, seconds float64) error {
	if !(rate > 0 && seconds > 0 && rate*seconds < 1e9) {
		return fmt.Errorf("cannot generate %g s at %g Hz", seconds, rate)
	}
	path := filepath.Join(dir, filepath.FromSlash(name))
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	header, samples := Generate(Spec{
		Name: filepath.Base(path), Patient: seed, Condition: Condition(seed % uint64(conditions)),
		Rate: rate, Seconds: seconds,
	})
	if err := os.WriteFile(path+".dat", samples, 0o666); err != nil {
		return err
	}
	return os.WriteFile(path+".hea", header, 0o666)
}
