package format

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/dsp"
)

const (
	limbLeads = 6
	// Up to so many stretches are tried, long ones first, since an artefact can break the relations in some.
	orderProbes, longProbe, shortProbe = 5, 1000, 200 // frames
	// An order fits if its misfit is at most this. Leads that saturate all the time leave about 0.1.
	orderTolerance = 0.12
	// Another order beats the standard one if it fits this much better, and the misfit is more than rounding.
	clearlyBetter, roundingMisfit = 3, 0.01
)

var limbOrders = combin.Permutations(limbLeads, limbLeads)

// findOrder names twelve unnamed signals. The six limb leads are views of one plane, and add up in
// one order only. The chest leads' order cannot be checked, so they must stand together, as V1 to V6.
func findOrder(source ecg.Source, places []int) ([]string, error) {
	isBlank := true
	for from, to := range probes(source.Frames) {
		values, err := source.Decode(places, from, to)
		if err != nil {
			return nil, err
		}
		p := productsOf(source, places, values)
		standard, checked := p.misfit([limbLeads]int{0, 1, 2, 3, 4, 5})
		if checked < 3 {
			continue
		}
		if isBlank = false; standard <= roundingMisfit {
			return ecg.StandardLeads(), nil
		}
		if names, misfit := p.bestOrder(); misfit <= min(orderTolerance, standard/clearlyBetter) {
			return names, nil
		} else if standard <= orderTolerance {
			return ecg.StandardLeads(), nil
		}
	}
	if isBlank {
		return ecg.StandardLeads(), nil
	}
	return nil, fmt.Errorf("%w, and III = II − I fails, or an augmented lead's relation does, in every likely order",
		ecg.ErrNoLeadNames)
}

func probes(frames int64) iter.Seq2[int64, int64] {
	return func(yield func(from, to int64) bool) {
		for _, length := range []int64{longProbe, shortProbe} {
			count := min(orderProbes, (frames+length-1)/length)
			for i := range count {
				if from := i * frames / count; !yield(from, min(from+length, frames)) {
					return
				}
			}
		}
	}
}

// products holds the inner products of the signals' deviations from their means.
// Those of a flat or missing signal are 0.
type products [][]float64

func productsOf(source ecg.Source, places []int, values [][]float64) products {
	frames := len(values[0]) / max(1, source.Signals[places[0]].PerFrame)
	live := slices.DeleteFunc(slices.Clone(values), dsp.IsFlat)
	points := make([][]float64, len(values))
	for frame := range frames {
		at := func(x []float64) float64 { return x[frame*(len(x)/frames)] }
		if slices.ContainsFunc(live, func(x []float64) bool { return math.IsNaN(at(x)) }) {
			continue
		}
		for k, x := range values {
			points[k] = append(points[k], at(x))
		}
	}
	for k, x := range points {
		if dsp.IsFlat(x) {
			clear(x)
		} else if floats.AddConst(-floats.Sum(x)/float64(len(x)), x); source.Signals[places[k]].Gain != 0 {
			floats.Scale(1/source.Signals[places[k]].Gain, x)
		}
	}
	p := make(products, len(points))
	for i, x := range points {
		for _, y := range points {
			p[i] = append(p[i], floats.Dot(x, y))
		}
	}
	return p
}

var limbWeights = func() (weights [limbLeads][3]float64) {
	for i, lead := range ecg.StandardLeads()[:limbLeads] {
		weights[i], _ = ecg.LimbWeights(lead)
	}
	return weights
}()

// misfit takes the signals at these places for I to aVF. It returns the share of their size that
// the best-fitting I and II leave unexplained, and how many of them move.
func (p products) misfit(places [limbLeads]int) (share float64, checked int) {
	var total, aa, ab, bb, paa, pab, pbb float64
	for i, at := range places {
		if p[at][at] == 0 {
			continue
		}
		a, b := limbWeights[i][1], limbWeights[i][2]
		total, aa, ab, bb, checked = total+p[at][at], aa+a*a, ab+a*b, bb+b*b, checked+1
		for k, other := range places {
			c, d, product := limbWeights[k][1], limbWeights[k][2], p[at][other]
			paa, pab, pbb = paa+a*c*product, pab+a*d*product, pbb+b*d*product
		}
	}
	explained := (bb*paa - 2*ab*pab + aa*pbb) / (aa*bb - ab*ab)
	return math.Sqrt(max(0, 1-explained/total)), checked
}

// bestOrder tries every order of the limb leads around the chest leads, which come last if that fits.
func (p products) bestOrder() (names []string, least float64) {
	standard, least := ecg.StandardLeads(), math.Inf(1)
	for chest := limbLeads; chest >= 0 && least > roundingMisfit; chest-- {
		for _, order := range limbOrders {
			var places [limbLeads]int
			for i, at := range order {
				if places[i] = at; at >= chest {
					places[i] += len(standard) - limbLeads
				}
			}
			if misfit, checked := p.misfit(places); misfit < least && checked >= limbLeads-1 {
				names, least = make([]string, len(standard)), misfit
				copy(names[chest:], standard[limbLeads:])
				for i, at := range places {
					names[at] = standard[i]
				}
			}
		}
	}
	return names, least
}
