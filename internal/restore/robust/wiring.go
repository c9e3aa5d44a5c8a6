package robust

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

var (
	standardLeads = ecg.StandardLeads() // what twelve leads without names are taken for
	limbLeads     = standardLeads[:6]
	chestLeads    = standardLeads[6:]
)

// wiring says which leads are worked on, as channels, and how noise gets into them.
type wiring struct {
	leads      []int         // of each channel
	limb       []bool        // by channel
	expand     linalg.Matrix // lead × channel
	electrodes linalg.Matrix // electrode × channel
}

// choose leaves out flat leads, and limb leads that follow from two others. Their weights are
// fitted, since headers misname leads, and a lead that others predict would hide all their noise.
func (w *wiring) choose(leads [][]float64, names []string) {
	pair := limbPair(leads, names)
	if len(pair) == 0 && len(leads) == len(standardLeads) {
		names = standardLeads
		pair = limbPair(leads, names)
	}
	w.leads, w.limb = w.leads[:0], w.limb[:0]
	derived := map[int][2]float64{}
	for l, x := range leads {
		if dsp.IsFlat(x) {
			continue
		}
		if len(pair) == 2 && !slices.Contains(pair, l) && !slices.Contains(chestLeads, nameAt(names, l)) {
			if weights, ok := follows(x, leads[pair[0]], leads[pair[1]]); ok {
				derived[l] = weights
				continue
			}
		}
		_, limb := ecg.LimbWeights(nameAt(names, l))
		w.leads, w.limb = append(w.leads, l), append(w.limb, limb)
	}
	clear(w.expand.Resize(len(leads), len(w.leads)).Data)
	for c, l := range w.leads {
		w.expand.Set(l, c, 1)
	}
	for l, weights := range derived {
		for i, weight := range weights {
			w.expand.Set(l, slices.Index(w.leads, pair[i]), weight)
		}
	}
	w.connect(names, len(pair) == 2 && !w.limbsDisagree())
}

// limbPair returns two limb leads that are not flat, I and II for choice.
func limbPair(leads [][]float64, names []string) (pair []int) {
	for _, name := range limbLeads {
		if l := slices.Index(names, name); l >= 0 && len(pair) < 2 && !dsp.IsFlat(leads[l]) {
			pair = append(pair, l)
		}
	}
	return pair
}

// connect gives each channel an electrode of its own, unless two leads stand for all the limbs.
func (w *wiring) connect(names []string, shareLimbs bool) {
	channels, used := len(w.leads), 0
	if shareLimbs {
		used = 3
	}
	clear(w.electrodes.Resize(channels+3, channels).Data)
	for c, l := range w.leads {
		name := nameAt(names, l)
		weights, _ := ecg.LimbWeights(name)
		for e := 0; e < 3 && shareLimbs; e++ {
			if w.electrodes.Set(e, c, weights[e]); slices.Contains(chestLeads, name) {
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

// follows returns the weights of one and two that give x, but for an offset, and whether they do.
// It judges by a sample. Wiring gives multiples of a half, which are tried first.
func follows(x, one, two []float64) (weights [2]float64, ok bool) {
	var count float64
	var sum [3]float64
	var cov [3][3]float64
	for i := 0; i < len(x); i += len(x)/wiringFitCount + 1 {
		count++
		values := [3]float64{one[i] - one[0], two[i] - two[0], x[i] - x[0]}
		for j, v := range values {
			sum[j] += v
			for k := range values {
				cov[j][k] += v * values[k]
			}
		}
	}
	for j := range cov {
		for k := range cov {
			cov[j][k] = (cov[j][k] - sum[j]*sum[k]/count) / count
		}
	}
	// The ridge settles the weights of two leads that are alike.
	first, second := cov[0][0]*(1+1e-9), cov[1][1]*(1+1e-9)
	determinant := first*second - cov[0][1]*cov[0][1]
	a, b := (cov[0][2]*second-cov[1][2]*cov[0][1])/determinant, (cov[1][2]*first-cov[0][2]*cov[0][1])/determinant
	for _, weights = range [][2]float64{{math.Round(2*a) / 2, math.Round(2*b) / 2}, {a, b}} {
		a, b := weights[0], weights[1]
		miss := cov[2][2] + a*a*cov[0][0] + b*b*cov[1][1] + 2*(a*b*cov[0][1]-a*cov[0][2]-b*cov[1][2])
		if miss < roundingMV*roundingMV && miss < mostMissShare*cov[2][2] {
			return weights, true
		}
	}
	return weights, false
}
