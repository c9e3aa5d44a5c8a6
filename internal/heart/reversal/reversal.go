// Package reversal tells from a median beat whether the electrodes of the arms were exchanged.
//
// The exchange mirrors the frontal plane: lead I is negated, while aVF and the chest leads stay. As a rule the P wave
// is then negative in I, and I runs against V6. Right axis deviation, a lateral infarct or pacing can each mimic a
// part of that, so a small net weighs the signs.
package reversal

import (
	_ "embed"
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/perceptron"
	"github.com/ecgpipe/ecgpipe/internal/heart/waves"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

//go:embed reversal.json
var fitted []byte

var nets = perceptron.MustParse(fitted)

// View is a median beat as seen from three sides, each of [waves.Points] values in mV.
type View struct {
	Left, Down   []float64 // I and aVF
	Chest        []float64 // V6, or else V5; nil without them
	POnset, PEnd float64   // seconds from the beat's centre; NaN without a P wave
}

// See finds the leads of a median beat by name. It reports false without two limb leads that were measured.
func See(names []string, leads [][]float64, pOnset, pEnd float64) (v View, ok bool) {
	byName := map[string][]float64{}
	for i, name := range names[:min(len(names), len(leads))] {
		if parsed, err := ecg.ParseLeads([]string{name}); err == nil && len(parsed) == 1 &&
			!math.IsNaN(leads[i][waves.Centre]) {
			byName[parsed[0]] = leads[i]
		}
	}
	limbs := slices.DeleteFunc(ecg.StandardLeads()[:6], func(name string) bool { return byName[name] == nil })
	if len(limbs) < 2 {
		return v, false
	}
	v = View{make([]float64, waves.Points), make([]float64, waves.Points), byName["V6"], pOnset, pEnd}
	if v.Chest == nil {
		v.Chest = byName["V5"]
	}
	// Any two limb leads give I and II.
	a, _ := ecg.LimbWeights(limbs[0])
	b, _ := ecg.LimbWeights(limbs[1])
	determinant := a[1]*b[2] - a[2]*b[1]
	for p := range v.Left {
		x, y := byName[limbs[0]][p], byName[limbs[1]][p]
		one, two := (b[2]*x-a[2]*y)/determinant, (a[1]*y-b[1]*x)/determinant
		v.Left[p], v.Down[p] = one, two-one/2
	}
	return v, true
}

// Mirrored returns the view with the arms exchanged.
func (v View) Mirrored() View {
	v.Left = slices.Clone(v.Left)
	linalg.Scale(v.Left, -1, v.Left)
	return v
}

// Reversed reports whether the view is far likelier to be the mirror of a heart's than a heart's own.
func (v View) Reversed() bool {
	var evaluator perceptron.Evaluator
	both := slices.Concat(v.Features(), v.Mirrored().Features())
	logOdds := 0.0
	for _, net := range nets {
		out := evaluator.Evaluate(net, linalg.View(both, 2, len(both)/2))
		logOdds += (out.At(0, 0) - out.At(1, 0)) / 2 / float64(len(nets))
	}
	return logOdds > leastLogOdds
}

// Features returns what the nets see: each side's QRS complex, T wave and P wave, and how the sides agree.
func (v View) Features() (features []float64) {
	var complexes [3][]float64
	var sizes [3]float64
	for i, x := range [][]float64{v.Left, v.Down, v.Chest} {
		if x == nil {
			x = make([]float64, waves.Points)
		}
		qrs := finite(x[waves.Centre-qrsPoints : waves.Centre+qrsPoints+1])
		sizes[i] = math.Sqrt(linalg.Dot(qrs, qrs)) + faintQRS
		linalg.Scale(qrs, 1/sizes[i], qrs)
		complexes[i], features = qrs, append(features, qrs...)
		for part := range tParts {
			from := tFrom + tPart*float64(part)
			features = append(features, math.Tanh(meanOf(x, from, from+tPart)/usualT))
		}
		// Measured from the level around it, P needs only rough marks.
		middle := (v.POnset + v.PEnd) / 2
		level := (meanOf(x, v.POnset-pMargin, v.POnset) + meanOf(x, v.PEnd, v.PEnd+pMargin)) / 2
		features = append(features, math.Tanh((meanOf(x, v.POnset, middle)-level)/usualP),
			math.Tanh((meanOf(x, middle, v.PEnd)-level)/usualP))
	}
	return append(features, linalg.Dot(complexes[0], complexes[2]), linalg.Dot(complexes[1], complexes[2]),
		linalg.Dot(complexes[0], complexes[1]), sizes[0]/(sizes[0]+sizes[1]), oneIf(v.Chest != nil), oneIf(v.POnset < v.PEnd))
}

func oneIf(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// finite returns a copy with 0 for each point that no beat covers.
func finite(x []float64) []float64 {
	x = slices.Clone(x)
	for i, v := range x {
		if math.IsNaN(v) {
			x[i] = 0
		}
	}
	return x
}

// meanOf returns a lead's mean between two times, or 0 if they are unknown.
func meanOf(x []float64, from, to float64) float64 {
	first, last := max(0, math.Round(waves.Position(from))), min(waves.Points-1, math.Round(waves.Position(to)))
	if !(first <= last) {
		return 0
	}
	return dsp.Mean(finite(x[int(first) : int(last)+1]))
}
