package ecg

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/wfdb"
)

var standardLeads = []string{"I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"}

// StandardLeads returns the twelve leads in their usual order.
func StandardLeads() []string { return slices.Clone(standardLeads) }

// ParseLeads gives standard leads their usual spelling ("avr" becomes "aVR",
// "MLII" becomes "II") and refuses duplicates. Any other name, such as "vx",
// stays as it is and is looked for among a record's signals. No names at all
// means the standard leads.
func ParseLeads(names []string) ([]string, error) {
	if len(names) == 0 {
		return StandardLeads(), nil
	}
	leads := make([]string, len(names))
	seen := make(map[string]bool, len(names))
	for i, name := range names {
		key := leadKey(name)
		if key == "" {
			return nil, errors.New("a lead's name is empty; the standard leads are " + strings.Join(standardLeads, ", "))
		}
		leads[i] = strings.TrimSpace(name)
		if at := slices.IndexFunc(standardLeads, func(lead string) bool { return strings.EqualFold(lead, key) }); at >= 0 {
			leads[i] = standardLeads[at]
		}
		if seen[key] {
			return nil, fmt.Errorf("lead %s is named twice", leads[i])
		}
		seen[key] = true
	}
	return leads, nil
}

// leadKey is the same for all spellings of one lead.
func leadKey(name string) string {
	whole := strings.ToUpper(strings.TrimSpace(name))
	key := whole
	for _, prefix := range []string{"ECG", "EKG", "LEAD"} {
		if rest, ok := strings.CutPrefix(key, prefix); ok {
			// A hyphen joins, but after a space it is the minus of "-aVR".
			key = strings.TrimLeft(strings.TrimPrefix(rest, "-"), " _:.")
		}
	}
	if key == "" {
		return whole
	}
	key = strings.ReplaceAll(key, " ", "")
	// "ECG 1" is a channel's number, not lead I, so only Roman numerals count.
	switch numeral := strings.TrimPrefix(strings.TrimPrefix(key, "ML"), "D"); numeral {
	case "I", "II", "III":
		return numeral
	}
	return key
}

// limbWeights gives a limb lead as a·I + b·II, after Einthoven and Goldberger.
var limbWeights = map[string][2]float64{"III": {-1, 1}, "aVR": {-0.5, -0.5}, "aVL": {1, -0.5}, "aVF": {-0.5, 1}}

const derived = -1

// leadPlan says where each lead comes from.
type leadPlan struct {
	leads   []string
	signals []int // the record's signals to read
	sources []int // for each lead, a place in signals, or derived
	limbs   [2]int
	gain    float64 // that I and II share, or 0
}

func (p *leadPlan) derives() bool { return slices.Contains(p.sources, derived) }

// use returns the place of a signal among those to read.
func (p *leadPlan) use(signal int) int {
	if !slices.Contains(p.signals, signal) {
		p.signals = append(p.signals, signal)
	}
	return slices.Index(p.signals, signal)
}

func planLeads(signals []wfdb.Signal, leads []string) (*leadPlan, error) {
	candidates := make(map[string][]int, len(signals))
	for i := range signals {
		key := leadKey(signalName(signals, i))
		candidates[key] = append(candidates[key], i)
	}
	p := &leadPlan{leads: leads}
	var absent []string
	needed := slices.Clone(leads)
	for _, lead := range leads {
		_, isLimb := limbWeights[lead]
		if found := candidates[leadKey(lead)]; found != nil {
			p.sources = append(p.sources, p.use(found[0]))
		} else if isLimb && candidates["I"] != nil && candidates["II"] != nil {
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
		// Units that are no voltage are reported when the signals are read.
		gainOne, _ := signals[one].GainIn("mV")
		if gainTwo, _ := signals[two].GainIn("mV"); gainOne == gainTwo {
			p.gain = gainOne
		}
	}
	for _, lead := range needed {
		if found := candidates[leadKey(lead)]; len(found) > 1 {
			return nil, fmt.Errorf("lead %s is ambiguous: it could be signal %d (%q) or signal %d (%q)",
				lead, found[0], signals[found[0]].Description, found[1], signals[found[1]].Description)
		}
	}
	return p, nil
}

// signalName lets a signal without a description be asked for too.
func signalName(signals []wfdb.Signal, i int) string {
	if name := signals[i].Description; name != "" {
		return name
	}
	return "signal" + strconv.Itoa(i)
}

func absentLeadsError(signals []wfdb.Signal, absent []string) error {
	const shown = 32
	var names []string
	for i := range min(len(signals), shown) {
		names = append(names, fmt.Sprintf("%.40s", signalName(signals, i)))
	}
	has := strings.Join(names, ", ")
	if len(signals) == 0 {
		has = "no signals"
	} else if len(signals) > shown {
		has += fmt.Sprintf(" and %d more", len(signals)-shown)
	}
	return fmt.Errorf("no lead %s: the record has %s; choose leads with --leads", strings.Join(absent, ", "), has)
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
		if stepsA, stepsB := math.RoundToEven(a*gain), math.RoundToEven(b*gain); gain != 0 && stepsA/gain == a && stepsB/gain == b {
			a, b, scale = stepsA, stepsB, gain
		}
		lead[i] = (weights[0]*a + weights[1]*b) / scale
	}
	return lead
}
