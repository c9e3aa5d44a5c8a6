package format

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
)

const (
	limbLeads = 6
	// A span of fewer frames is checked with its surroundings. Of a longer one, so many are compared.
	orderFrames = 1000
	// A relation fails if it leaves this much of its terms' size unexplained.
	orderTolerance = 0.1
)

// limbRelations give the third to sixth lead as a·I + b·II.
var limbRelations = []struct {
	text string
	a, b float64
}{{"III = II − I", -1, 1}, {"aVR = −(I + II)/2", -0.5, -0.5}, {"aVL = I − II/2", 1, -0.5}, {"aVF = II − I/2", -0.5, 1}}

// checkingOrder returns a Decode that refuses a span in which the signals taken for the limb leads do not add up.
func checkingOrder(source ecg.Source, limbs []int) func([]int, int64, int64) ([][]float64, error) {
	return func(signals []int, from, to int64) ([][]float64, error) {
		read := slices.Clone(signals)
		for _, i := range limbs {
			if !slices.Contains(read, i) {
				read = append(read, i)
			}
		}
		values, err := source.Decode(read, from, to)
		checked := values
		if err == nil && to-from < min(orderFrames, source.Frames) {
			from = max(0, min(from, source.Frames-orderFrames))
			checked, err = source.Decode(read, from, min(from+orderFrames, source.Frames))
		}
		if err != nil {
			return nil, err
		}
		var points [limbLeads][]float64
		for k, i := range limbs {
			points[k] = pointsOf(checked[slices.Index(read, i)], source.Signals[i])
		}
		// The Challenge of 2011 has aVF before aVL. Given all six, package ecg warns of that, as it does for a header.
		if len(read) == len(signals) && brokenRelation([...][]float64{
			points[0], points[1], points[2], points[3], points[5], points[4]}) == "" {
			return values, nil
		}
		return values[:len(signals)], checkOrder(points)
	}
}

func pointsOf(stored []float64, signal ecg.Signal) []float64 {
	perFrame := max(1, signal.PerFrame)
	frames := len(stored) / perFrame
	points := make([]float64, min(frames, orderFrames))
	for i := range points {
		points[i] = stored[i*frames/len(points)*perFrame] / cmp.Or(signal.Gain, 1)
	}
	return points
}

func checkOrder(limbs [limbLeads][]float64) error {
	broken := brokenRelation(limbs)
	if broken == "" {
		return nil
	}
	// An exchange of two is the usual cause, and that of aVL and aVF the most usual.
	for i := limbLeads - 2; i >= 0; i-- {
		for k := i + 1; k < limbLeads; k++ {
			swapped, names := limbs, ecg.StandardLeads()
			swapped[i], swapped[k], names[i], names[k] = limbs[k], limbs[i], names[k], names[i]
			if brokenRelation(swapped) == "" {
				return fmt.Errorf("%w, and %s fails in the standard order; the limb leads add up as %s",
					ecg.ErrNoLeadNames, broken, strings.Join(names, ","))
			}
		}
	}
	return fmt.Errorf("%w, and %s fails in the standard order", ecg.ErrNoLeadNames, broken)
}

// brokenRelation returns "" if all hold.
func brokenRelation(limbs [limbLeads][]float64) string {
	one, two := limbs[0], limbs[1]
	spreadOne, spreadTwo, rest := spreadOf(one), spreadOf(two), make([]float64, len(one))
	for k, relation := range limbRelations {
		lead := limbs[2+k]
		for i := range rest {
			rest[i] = lead[i] - relation.a*one[i] - relation.b*two[i]
		}
		size := spreadOf(lead) + math.Abs(relation.a)*spreadOne + math.Abs(relation.b)*spreadTwo
		if spreadOf(rest) > orderTolerance*size {
			return relation.text
		}
	}
	return ""
}

// spreadOf returns the mean distance from the median, which an offset does not change and an artefact hardly does.
func spreadOf(values []float64) (spread float64) {
	values = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(values)
	for _, v := range values {
		spread += math.Abs(v-values[len(values)/2]) / float64(len(values))
	}
	return spread
}
