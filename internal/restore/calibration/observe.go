// Package calibration learns the clean features of a lead from what can be seen
// of a noisy one, and holds the file format of what it has learnt.
//
// Every lead and window is one example of a regression that all leads share.
// Features enter and leave it as square roots, which evens out their spread.
package calibration

import (
	"math"

	"github.com/ecgpipe/ecgpipe/features"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/restore/leadwiener"
	"github.com/ecgpipe/ecgpipe/tensor"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// A column's inputs start with these sets of features. A window has one more.
const (
	filteredSet = iota // after leadwiener
	beatSet            // of the average beat alone, which any kind of noise leaves nearly clean
	wholeSets
	meanSet     = wholeSets // the filtered set, averaged over the lead's windows
	windowsSets = wholeSets + 1
)

const (
	// After the features come the band levels, four measures of shared noise with
	// their reliability, and whether the lead is a limb lead.
	extraInputs = leadwiener.Bands + 4*(leadwiener.SharedBands+1) + 1
)

// View is all that a model sees of one signal. It is computed from the noisy
// samples alone. Each layout has a column for each lead, or lead and window.
type View struct{ whole, windows []column }

type column struct {
	input  []float64 // nil if the lead is flat there
	levels [leadwiener.Bands]float64
}

// Observer filters signals and describes them. It is not safe for concurrent use.
type Observer struct {
	filter      leadwiener.Filter
	evidence    leadwiener.Evidence
	builder     *tensorize.Builder
	beatBuilder *tensorize.Builder
	beats       []float64
	filtered    [][]float64
}

// NewObserver returns an observer for the tensors in spec.
func NewObserver(spec tensorize.Spec) (*Observer, error) {
	builder, err := tensorize.New(spec)
	if err != nil {
		return nil, err
	}
	beatBuilder, err := tensorize.New(tensorize.Spec{Epsilons: spec.Epsilons, Whole: true})
	return &Observer{builder: builder, beatBuilder: beatBuilder}, err
}

// Filter returns the tensors of the filtered signal. noisy may be empty. If it
// holds the tensors of the samples, they serve for the leads that need no filtering.
func (o *Observer) Filter(samples [][]float64, rate float64, noisy tensorize.Tensors) (tensorize.Tensors, error) {
	return o.build(o.filter.Apply(samples, rate, nil, nil), samples, noisy)
}

// Filtered returns the leads of the last call, which are valid until the next.
func (o *Observer) Filtered() [][]float64 { return o.filtered }

func (o *Observer) build(filtered, samples [][]float64, noisy tensorize.Tensors) (tensorize.Tensors, error) {
	o.filtered = filtered
	out := o.builder.Blank(len(filtered))
	for l, x := range filtered {
		if &x[0] == &samples[l][0] && noisy != (tensorize.Tensors{}) {
			out.CopyLead(noisy, l)
		} else if err := o.builder.SetLead(out, l, x); err != nil {
			return tensorize.Tensors{}, err
		}
	}
	return out, nil
}

// Observe returns what Filter does, and a view.
func (o *Observer) Observe(
	samples [][]float64, rate float64, leads []string, noisy tensorize.Tensors,
) (tensorize.Tensors, View, error) {
	filtered, err := o.build(o.filter.Apply(samples, rate, leads, &o.evidence), samples, noisy)
	if err != nil {
		return filtered, View{}, err
	}
	beats := o.beatBuilder.Blank(len(samples))
	for l, lead := range o.evidence.Leads {
		if lead.Beat == nil {
			continue
		}
		o.beats = o.beats[:0]
		for range beatRepeats {
			o.beats = append(o.beats, lead.Beat...)
		}
		if err := o.beatBuilder.SetLead(beats, l, o.beats); err != nil {
			return filtered, View{}, err
		}
	}
	linalg.Scale(beats.Whole.Data(), o.evidence.Cover, beats.Whole.Data())
	return filtered, View{o.columns(filtered.Whole, beats.Whole), o.columns(filtered.Windows, beats.Whole)}, nil
}

// columns describes one layout, which may be absent.
func (o *Observer) columns(filtered, beats *tensor.Dense) []column {
	if filtered == nil {
		return nil
	}
	size, count := tableShape(filtered)
	perLead := count / len(o.evidence.Leads)
	columns := make([]column, count)
	for c := range columns {
		lead := c / perLead
		input := appendRoots(make([]float64, 0, windowsSets*size+extraInputs), filtered, c, 1)
		if linalg.LargestMagnitude(input) == 0 {
			continue
		}
		if o.evidence.Cover > 0 {
			input = appendRoots(input, beats, lead, 1)
		} else {
			input = appendRoots(input, filtered, lead*perLead, perLead)
		}
		if len(filtered.Shape()) == 4 {
			input = appendRoots(input, filtered, lead*perLead, perLead)
		}
		columns[c] = column{o.appendExtra(input, lead), o.evidence.Leads[lead].Levels}
	}
	return columns
}

// tableShape views a tensor as (epsilon and feature) × (lead and window).
func tableShape(t *tensor.Dense) (rows, columns int) {
	rows = t.Shape()[0] * features.Count
	return rows, len(t.Data()) / rows
}

// appendRoots appends the square roots of the mean of some neighbouring columns.
func appendRoots(dst []float64, t *tensor.Dense, first, count int) []float64 {
	rows, columns := tableShape(t)
	for r := range rows {
		sum := 0.0
		for _, v := range t.Data()[r*columns+first:][:count] {
			sum += v
		}
		dst = append(dst, math.Sqrt(sum/float64(count)))
	}
	return dst
}

// appendExtra appends what is known of a lead's noise. Limb and chest leads get
// inputs of their own, and so weights of their own.
func (o *Observer) appendExtra(dst []float64, l int) []float64 {
	lead := &o.evidence.Leads[l]
	for _, level := range lead.Levels {
		dst = append(dst, math.Log(level))
	}
	var none leadwiener.Shared
	if lead.Limb {
		return append(appendShared(dst, o.evidence.Limbs, lead.Own, none, none), 1)
	}
	return append(appendShared(dst, none, none, o.evidence.Limbs, o.evidence.Chest), 0)
}

// appendShared appends each band's amplitude, scaled by its reliability,
// and the mean reliability, through which the regression supplies the rest.
func appendShared(dst []float64, measures ...leadwiener.Shared) []float64 {
	for _, bands := range measures {
		mean := 0.0
		for b, estimate := range bands {
			reliability := 1 - 1/(1+estimate.Precision*typicalShared[b]*typicalShared[b])
			dst = append(dst, reliability*math.Sqrt(max(estimate.Variance, 0)/typicalShared[b]))
			mean += reliability / leadwiener.SharedBands
		}
		dst = append(dst, mean)
	}
	return dst
}
