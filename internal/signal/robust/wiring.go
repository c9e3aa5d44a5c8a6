package robust

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// limbWeights gives each limb lead's weights on the right arm, left arm and left leg.
var limbWeights = map[string][3]float64{
	"I": {-1, 1, 0}, "II": {-1, 0, 1}, "III": {0, -1, 1},
	"aVR": {1, -0.5, -0.5}, "aVL": {-0.5, 1, -0.5}, "aVF": {-0.5, -0.5, 1},
}

var chestLeads = []string{"V1", "V2", "V3", "V4", "V5", "V6"}

// roundingMV is how far a recorder's limb leads may miss their sums.
const roundingMV = 0.006

// wiring says which leads are worked on, as channels, and how noise gets into them.
type wiring struct {
	leads      []int         // of each channel
	limb       []bool        // by channel
	expand     linalg.Matrix // lead × channel
	electrodes linalg.Matrix // electrode × channel
}

// choose leaves out flat leads, and limb leads that follow from I and II.
func (w *wiring) choose(leads [][]float64, names []string) {
	one, two := slices.Index(names, "I"), slices.Index(names, "II")
	paired := one >= 0 && two >= 0 && !isFlat(leads[one]) && !isFlat(leads[two])
	w.leads, w.limb = w.leads[:0], w.limb[:0]
	var derived []int
	for l, x := range leads {
		weights, limb := limbWeights[nameAt(names, l)]
		switch {
		case isFlat(x):
		case limb && paired && l != one && l != two && follows(x, leads[one], leads[two], weights[1], weights[2]):
			derived = append(derived, l)
		default:
			w.leads, w.limb = append(w.leads, l), append(w.limb, limb)
		}
	}
	clear(w.expand.Resize(len(leads), len(w.leads)).Data)
	for c, l := range w.leads {
		w.expand.Set(l, c, 1)
	}
	for _, l := range derived {
		w.expand.Set(l, slices.Index(w.leads, one), limbWeights[names[l]][1])
		w.expand.Set(l, slices.Index(w.leads, two), limbWeights[names[l]][2])
	}
	w.connect(names, paired && !w.limbsDisagree())
}

// connect gives each channel an electrode of its own, unless I and II stand for all the limbs.
func (w *wiring) connect(names []string, shareLimbs bool) {
	channels, used := len(w.leads), 0
	if shareLimbs {
		used = 3
	}
	clear(w.electrodes.Resize(channels+3, channels).Data)
	for c, l := range w.leads {
		name := nameAt(names, l)
		for e := 0; e < 3 && shareLimbs; e++ {
			if w.electrodes.Set(e, c, limbWeights[name][e]); slices.Contains(chestLeads, name) {
				w.electrodes.Set(e, c, -1.0/3)
			}
		}
		if !shareLimbs || !w.limb[c] {
			w.electrodes.Set(used, c, 1)
			used++
		}
	}
	w.electrodes = w.electrodes.Top(used)
}

// limbsDisagree reports whether more limb leads are worked on than three electrodes can give.
func (w *wiring) limbsDisagree() bool {
	limbs := 0
	for _, limb := range w.limb {
		if limb {
			limbs++
		}
	}
	return limbs > 2
}

func (w *wiring) pick(leads [][]float64) (channels [][]float64) {
	for _, l := range w.leads {
		channels = append(channels, leads[l])
	}
	return channels
}

func nameAt(names []string, lead int) string {
	if lead < len(names) {
		return names[lead]
	}
	return ""
}

func isFlat(x []float64) bool {
	return !slices.ContainsFunc(x, func(v float64) bool { return v != x[0] })
}

// follows reports whether x is a·one + b·two, but for an offset, judged by a sample.
func follows(x, one, two []float64, a, b float64) bool {
	var count, sum, squares float64
	for i := 0; i < len(x); i += len(x)/500 + 1 {
		miss := x[i] - a*one[i] - b*two[i]
		count, sum, squares = count+1, sum+miss, squares+miss*miss
	}
	return math.Sqrt(max(0, squares-sum*sum/count)/count) < roundingMV
}
