package ecg

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
)

// limbWeights gives a limb lead as a·I + b·II, after Einthoven and Goldberger.
var limbWeights = map[string][2]float64{
	"I": {1, 0}, "II": {0, 1}, "III": {-1, 1}, "aVR": {-0.5, -0.5}, "aVL": {1, -0.5}, "aVF": {-0.5, 1},
}

// LimbWeights returns a limb lead's weights on the electrodes of the right arm, the left arm and the left leg.
// The last two are also the factors that give it from I and II. For any other lead it returns false.
func LimbWeights(lead string) (weights [3]float64, isLimb bool) {
	at := standardIndex(lead)
	if at < 0 || at >= limbCount {
		return weights, false
	}
	factors := limbWeights[standardLeads[at]]
	return [3]float64{-factors[0] - factors[1], factors[0], factors[1]}, true
}

const derived = -1

// leadPlan says where each lead comes from.
type leadPlan struct {
	leads   []string
	keys    []string // of all the record's signals
	signals []int    // the record's signals to read
	sources []int    // for each lead, a place in signals, or derived
	limbs   [2]int
	gain    float64 // that I and II share, or 0
}

func (p *leadPlan) derives() bool { return p.derivedCount() > 0 }

func (p *leadPlan) derivedCount() (n int) {
	for _, source := range p.sources {
		if source == derived {
			n++
		}
	}
	return n
}

func (p *leadPlan) canDerive(lead string) bool {
	at := standardIndex(lead)
	return at >= 2 && at < limbCount && slices.Contains(p.keys, "I") && slices.Contains(p.keys, "II")
}

// lostLimbs returns the signals that lack too many samples to bridge, and can be derived instead.
func (p *leadPlan) lostLimbs(surveys []extremes, length int) (signals []int) {
	for i, source := range p.sources {
		if source != derived && p.canDerive(p.leads[i]) && !surveys[source].canBridge(length) {
			signals = append(signals, p.signals[source])
		}
	}
	return signals
}

// use returns the place of a signal among those to read.
func (p *leadPlan) use(signal int) int {
	if !slices.Contains(p.signals, signal) {
		p.signals = append(p.signals, signal)
	}
	return slices.Index(p.signals, signal)
}

// planLeads takes a gain in place of the headers', or 0.
func planLeads(signals []Signal, leads []string, gain float64) (*leadPlan, error) {
	p := &leadPlan{leads: leads, keys: signalKeys(signals)}
	candidates := make(map[string][]int, len(signals))
	for i, key := range p.keys {
		candidates[key] = append(candidates[key], i)
	}
	for _, lead := range leads {
		if at, ok := position(lead); ok && at < len(signals) {
			candidates[lead] = []int{at}
		}
	}
	var absent []string
	needed := slices.Clone(leads)
	for _, lead := range leads {
		found, derivable := candidates[leadKey(lead)], p.canDerive(lead)
		if found != nil && (!derivable || !signals[found[0]].Empty) {
			p.sources = append(p.sources, p.use(found[0]))
		} else if derivable {
			p.sources = append(p.sources, derived)
		} else {
			absent = append(absent, lead)
		}
	}
	if absent != nil {
		return nil, absentLeadsError(signals, absent)
	}
	if p.derives() {
		one, two := candidates["I"][0], candidates["II"][0]
		p.limbs, needed = [2]int{p.use(one), p.use(two)}, append(needed, "I", "II")
		if gainOne := gainOf(&signals[one], gain); gainOne == gainOf(&signals[two], gain) {
			p.gain = gainOne
		}
	}
	for _, lead := range needed {
		if found := candidates[leadKey(lead)]; len(found) > 1 {
			return nil, fmt.Errorf("lead %s is ambiguous: it could be signal %d (%q) or signal %d (%q); "+
				"name one by its position, as #%[2]d",
				lead, found[0], signals[found[0]].Name, found[1], signals[found[1]].Name)
		}
	}
	return p, p.check(signals, gain)
}

// check refuses one signal under two names, and a gain in mV for what is no voltage.
func (p *leadPlan) check(signals []Signal, gain float64) error {
	for i, source := range p.sources {
		if first := slices.Index(p.sources, source); source != derived && first < i {
			return fmt.Errorf("leads %s and %s are the same signal", p.leads[first], p.leads[i])
		}
	}
	for _, i := range p.signals {
		if _, err := signals[i].gainIn("mV"); err != nil && (gain == 0 || !isUnitless(&signals[i])) {
			return err
		}
	}
	return nil
}

// gainOf returns a signal's steps in a mV, or 0 if it is no voltage.
func gainOf(signal *Signal, given float64) float64 {
	if given != 0 {
		return math.Copysign(given, signal.Gain)
	}
	gain, _ := signal.gainIn("mV")
	return gain
}

// isUnitless reports whether a signal's units say only that it is not calibrated.
func isUnitless(signal *Signal) bool {
	return signal.Units == "" || slices.Contains(noUnits, strings.ToLower(strings.ReplaceAll(signal.Units, ".", "")))
}

var noUnits = strings.Fields("nu au adu adc lsb bit bits count counts unit units raw none unknown na n/a ? - 1")

// independent picks, from the signals that were read, those that every copy of
// a record has: I, II and the chest leads, or else all of them.
func (p *leadPlan) independent(values [][]float64) [][]float64 {
	var picked [][]float64
	for source, signal := range p.signals {
		at := standardIndex(p.keys[signal])
		if at >= 0 && (at < 2 || at >= limbCount) && !dsp.IsFlat(values[source]) {
			picked = append(picked, values[source])
		}
	}
	if picked == nil {
		return values
	}
	return picked
}

// LeadError says that a record lacks leads that were asked for, and that they cannot be derived.
type LeadError struct {
	Absent []string
	Has    []string // the names of the record's signals
}

func (e *LeadError) Error() string {
	const shown = 32
	var names []string
	for _, name := range e.Has[:min(len(e.Has), shown)] {
		names = append(names, fmt.Sprintf("%.40s", name))
	}
	has := strings.Join(names, ", ")
	if len(e.Has) == 0 {
		has = "no signals"
	} else if len(e.Has) > shown {
		has += fmt.Sprintf(" and %d more", len(e.Has)-shown)
	}
	return fmt.Sprintf("no lead %s: the record has %s", strings.Join(e.Absent, ", "), has)
}

func absentLeadsError(signals []Signal, absent []string) error {
	err := &LeadError{Absent: absent}
	for i := range signals {
		err.Has = append(err.Has, signalName(signals, i))
	}
	return err
}

// assemble puts the signals that were read in the order of the leads.
func (p *leadPlan) assemble(values [][]float64) [][]float64 {
	signals := make([][]float64, len(p.leads))
	for i, source := range p.sources {
		if source == derived {
			signals[i] = deriveLimb(values[p.limbs[0]], values[p.limbs[1]], limbWeights[p.leads[i]], p.gain)
		} else {
			signals[i] = values[source]
		}
	}
	return signals
}

// deriveLimb works in the converter's whole steps where I and II share a gain.
// Rounding would otherwise part equal values, and ripple a flat lead.
func deriveLimb(one, two []float64, weights [2]float64, gain float64) []float64 {
	lead := make([]float64, len(one))
	for i := range lead {
		a, b, scale := one[i], two[i], 1.0
		stepsA, stepsB := math.RoundToEven(a*gain), math.RoundToEven(b*gain)
		if gain != 0 && stepsA/gain == a && stepsB/gain == b {
			a, b, scale = stepsA, stepsB, gain
		}
		lead[i] = (weights[0]*a + weights[1]*b) / scale
	}
	return lead
}
