package noise

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
)

const strengthSpread = 0.4 // the standard deviation of the logarithm of an electrode's strength

// tap is an electrode's share in a lead.
type tap struct {
	electrode string
	weight    float64
}

// wiring returns the electrodes of a lead.
func wiring(lead string) []tap {
	if weights, isLimb := ecg.LimbWeights(lead); isLimb {
		taps := []tap{{"RA", weights[0]}, {"LA", weights[1]}, {"LL", weights[2]}}
		return slices.DeleteFunc(taps, func(t tap) bool { return t.weight == 0 })
	}
	if name := strings.ToUpper(lead); slices.Contains(ecg.StandardLeads(), name) {
		return []tap{{"C" + name[1:], 1}, {"RA", -1.0 / 3}, {"LA", -1.0 / 3}, {"LL", -1.0 / 3}}
	}
	return []tap{{"+" + lead, 1}, {"-" + lead, -1}}
}

// AddAtElectrodes sets dst to the named leads, sampled at rate Hz, plus noise that enters where real
// noise does. Each electrode has its own draw and a log-normal strength, and the leads share them as
// they share the signal: I = LA − RA, and so on. A lead that is not one of the twelve has two
// electrodes of its own.
//
// stream.SNR holds over the record: it compares the sum of the leads' variances with the sum of their
// noises' powers. So a flat lead gets noise too, the order of the leads changes nothing, and a subset
// gets the same noise but for one factor. stream.Lead is ignored. All slices of dst and leads have one
// length, and do not overlap.
func (s Source) AddAtElectrodes(dst, leads [][]float64, names []string, rate float64, stream Stream) error {
	if len(dst) != len(leads) || len(names) != len(leads) {
		return fmt.Errorf("noise: dst holds %d leads and the signal %d, with %d names", len(dst), len(leads), len(names))
	}
	for l, x := range leads {
		if n := len(leads[0]); len(x) != n || len(dst[l]) != n {
			return fmt.Errorf("noise: lead %s holds %d samples and its dst %d, not %d", names[l], len(x), len(dst[l]), n)
		}
	}
	if len(leads) == 0 || len(leads[0]) == 0 {
		return nil
	}
	if err := s.wire(dst, names, rate, stream); err != nil {
		return fmt.Errorf("noise %s: %w", s, err)
	}
	gain := 0.0
	if power := total(leads, variance); power != 0 {
		gain = math.Sqrt(power / total(dst, func(w []float64) float64 { return meanSquare(w, 0) }))
		gain *= math.Pow(10, -stream.SNR/20)
	}
	if math.IsNaN(gain) || math.IsInf(gain, 0) {
		return fmt.Errorf("noise: the record cannot be given an SNR of %g dB", stream.SNR)
	}
	for l, x := range leads {
		scaleOnto(dst[l], x, gain)
	}
	return nil
}

// wire fills the leads of dst with their electrodes' noise, at any common strength.
func (s Source) wire(dst [][]float64, names []string, rate float64, stream Stream) error {
	var electrodes []string
	for l, name := range names {
		clear(dst[l])
		for _, t := range wiring(name) {
			electrodes = append(electrodes, t.electrode)
		}
	}
	slices.Sort(electrodes) // so that the sums round alike for any order of leads
	drawn := make([]float64, len(dst[0]))
	for _, electrode := range slices.Compact(electrodes) {
		stream.Lead = "\x00electrode " + electrode // which is no lead's name
		random := newGenerator(stream.key())
		strength := math.Exp(strengthSpread * random.normal())
		if err := s.draw(drawn, rate, &random, stream); err != nil {
			return err
		}
		strength *= unitGain(drawn)
		for l, name := range names {
			for _, t := range wiring(name) {
				if t.electrode == electrode {
					addScaled(dst[l], t.weight*strength, drawn)
				}
			}
		}
	}
	return nil
}

// total sums a measure of the leads from the smallest up, so that their order does not matter.
func total(leads [][]float64, measure func([]float64) float64) (sum float64) {
	values := make([]float64, len(leads))
	for l, x := range leads {
		values[l] = measure(x)
	}
	slices.Sort(values)
	for _, v := range values {
		sum += v
	}
	return sum
}
