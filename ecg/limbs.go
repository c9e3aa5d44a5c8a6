package ecg

import (
	"fmt"
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

const (
	limbPoints  = 256 // of a span are compared
	limbSeconds = 10  // are read of limb leads that were not asked for
	// A relation fails if it leaves this much of its terms' size unexplained.
	limbTolerance = 0.06
)

// limb is a limb lead at some points of the span, in mV about its mean.
type limb struct {
	values  []float64
	gain    float64
	samples []float64 // all of them
}

func (l limb) norm() float64 { return math.Sqrt(dot(l.values, l.values)) }

// limbSet has the limb leads in their standard order. One that is absent or flat has no values.
type limbSet [limbCount]limb

// misfit returns what the relation of the lead at a place to I and II leaves unexplained, or 0 if it holds.
func (l *limbSet) misfit(at int) float64 {
	lead, one, two, weights := l[at], l[0], l[1], limbWeights[standardLeads[at]]
	if lead.values == nil || one.values == nil || two.values == nil {
		return 0
	}
	size := math.Hypot(lead.norm(), math.Hypot(weights[0]*one.norm(), weights[1]*two.norm()))
	rest := residue(lead, one, two, weights[0], weights[1])
	if rest <= limbTolerance*size {
		return 0
	}
	// The converter's step is read from the samples, since a gain of 1 says nothing of it.
	step := max(smallestStep(lead.samples), smallestStep(one.samples), smallestStep(two.samples))
	if rounding := 2 * step * math.Sqrt(float64(len(lead.values))); rest <= rounding {
		return 0
	}
	return rest
}

func (l *limbSet) agree() bool { return l.misfit(2)+l.misfit(3)+l.misfit(4)+l.misfit(5) == 0 }

// swapWarning names two leads whose exchange restores every relation. It takes all six to be sure.
func (l *limbSet) swapWarning() string {
	if l.agree() || slices.ContainsFunc(l[:], func(lead limb) bool { return lead.values == nil }) {
		return ""
	}
	// From the end, since aVL and aVF are the usual pair.
	for i := limbCount - 2; i >= 0; i-- {
		for k := i + 1; k < limbCount; k++ {
			swapped := *l
			if swapped[i], swapped[k] = l[k], l[i]; swapped.agree() {
				return fmt.Sprintf("the file seems to swap the names of %s and %s: the limb leads add up only "+
					"the other way round. They are read as named", standardLeads[i], standardLeads[k])
			}
		}
	}
	return ""
}

// scaleWarning says which relation fails. Noise and leads taken in turn break
// them too, so it speaks only where other factors restore one.
func (l *limbSet) scaleWarning() string {
	for at := 2; at < limbCount; at++ {
		lead, one, two, weights, wrong := l[at], l[0], l[1], limbWeights[standardLeads[at]], l.misfit(at)
		if wrong == 0 {
			continue
		}
		holds := func(a, b float64) bool {
			return residue(lead, one, two, a, b) < min(wrong/3, 2*limbTolerance*lead.norm())
		}
		relation := limbRelations[at-2]
		if holds(weights[0]*one.gain/lead.gain, weights[1]*two.gain/lead.gain) {
			return relation + " holds in the stored integers and fails in mV, so the header's gains are wrong: " +
				l.gainAdvice()
		}
		if holds(bestWeights(lead, one, two)) {
			return relation + " holds only with other factors, so a limb lead has a wrong gain, sign or name, " +
				"or each was rescaled on its own"
		}
	}
	return ""
}

var limbRelations = []string{"III = II − I", "aVR = −(I + II)/2", "aVL = I − II/2", "aVF = II − I/2"}

// gainAdvice proposes 1000 a mV only where it gives the limb leads a usual size.
func (l *limbSet) gainAdvice() string {
	var gains []float64
	steps := 0.0
	for _, lead := range l {
		if lead.values != nil {
			gains = append(gains, lead.gain)
			steps = max(steps, (slices.Max(lead.values)-slices.Min(lead.values))*math.Abs(lead.gain))
		}
	}
	if distinct(gains) >= min(len(gains), 4) && steps > 150 && steps < 6000 {
		return "each lead has its own, as in LUDB. A gain of 1000 a mV looks right, " +
			"but that is our inference and is not applied unasked"
	}
	return "the limb leads should share one"
}

func distinct(values []float64) int { return len(slices.Compact(slices.Sorted(slices.Values(values)))) }

// residue returns the norm of lead − a·one − b·two.
func residue(lead, one, two limb, a, b float64) float64 {
	sum := 0.0
	for i, v := range lead.values {
		rest := v - a*one.values[i] - b*two.values[i]
		sum += rest * rest
	}
	return math.Sqrt(sum)
}

// bestWeights are those of least squares. The ridge settles an I and II of one shape.
func bestWeights(lead, one, two limb) (a, b float64) {
	const ridge = 1 + 1e-9
	xx, yy, xy := ridge*dot(one.values, one.values), ridge*dot(two.values, two.values), dot(one.values, two.values)
	xz, yz := dot(one.values, lead.values), dot(two.values, lead.values)
	return (xz*yy - yz*xy) / (xx*yy - xy*xy), (yz*xx - xz*xy) / (xx*yy - xy*xy)
}

// sampleLimbs returns the recorded limb leads that move, in their standard order.
func sampleLimbs(record *Source, plan *leadPlan, s span, gain float64, values [][]float64) *limbSet {
	var recorded []int
	var gains []float64
	inUse := 0
	for i, key := range plan.keys {
		at, g := standardIndex(key), gainOf(&record.Signals[i], gain)
		if at >= 0 && at < limbCount && g != 0 && !record.Signals[i].Empty && slices.Index(plan.keys, key) == i {
			recorded, gains = append(recorded, i), append(gains, g)
			if slices.Contains(plan.signals, i) {
				inUse++
			}
		}
	}
	// A limb lead is checked against the others, asked for or not. Where all gains differ, so may the chest leads'.
	signals := plan.signals
	if inUse < len(recorded) && len(recorded) > 2 && (inUse > 0 || distinct(gains) > 2) {
		to := min(s.to, s.from+int64(min(math.Ceil(limbSeconds*record.Rate), 1<<16)))
		more, err := record.Read(wfdb.Span{From: s.from, To: to, Signals: recorded, Units: "mV", Gain: gain})
		if err == nil { // Leads that were not asked for fail no record.
			signals, values = recorded, more.Values
		}
	}
	limbs := new(limbSet)
	for k, i := range recorded {
		if source := slices.Index(signals, i); source >= 0 {
			limbs[standardIndex(plan.keys[i])] = limb{centredPoints(values[source]), gains[k], values[source]}
		}
	}
	return limbs
}

// centredPoints returns nil for a lead that is flat at the points.
func centredPoints(x []float64) []float64 {
	points := make([]float64, min(limbPoints, len(x)))
	sum, known := 0.0, 0.0
	for i := range points {
		if points[i] = x[int64(i)*int64(len(x))/int64(len(points))]; !math.IsNaN(points[i]) {
			sum, known = sum+points[i], known+1
		}
	}
	if dsp.IsFlat(points) {
		return nil
	}
	mean := sum / known
	for i, v := range points {
		if points[i] = v - mean; math.IsNaN(v) {
			points[i] = 0
		}
	}
	return points
}
