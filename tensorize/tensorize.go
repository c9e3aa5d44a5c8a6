// Package tensorize turns the leads of a recording into feature tensors.
//
// Each lead is fitted with a taut string at each epsilon, and each string gives
// six features. The whole layout, epsilon × feature × lead, uses all samples.
// The windows layout, epsilon × feature × lead × window, cuts the same samples
// into equal parts and drops the remainder.
package tensorize

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/features"
	"github.com/ecgpipe/ecgpipe/tautstring"
	"github.com/ecgpipe/ecgpipe/tensor"
)

// Spec says which tensors to build.
type Spec struct {
	Epsilons []float64 // half-widths of the tube, in the signals' unit
	Whole    bool
	Windows  int // 0 for no windows layout
}

// PaperSpec returns the paper's five epsilons, in mV, with both layouts.
func PaperSpec() Spec {
	return Spec{Epsilons: []float64{0.01, 0.1575, 0.305, 0.4525, 0.6}, Whole: true, Windows: 3}
}

// Tensors holds the layouts of one recording. One that was not asked for is nil.
type Tensors struct {
	Whole, Windows *tensor.Dense
}

// CopyLead sets one lead to that of other tensors of the same shapes.
func (t Tensors) CopyLead(from Tensors, lead int) {
	for _, pair := range [][2]*tensor.Dense{{t.Whole, from.Whole}, {t.Windows, from.Windows}} {
		if dst, src := pair[0], pair[1]; dst != nil {
			columns := len(dst.Data()) / (dst.Shape()[0] * features.Count)
			perLead := columns / dst.Shape()[2]
			for at := lead * perLead; at < len(dst.Data()); at += columns {
				copy(dst.Data()[at:at+perLead], src.Data()[at:])
			}
		}
	}
}

// Builder owns the scratch space of Build. It is not safe for concurrent use.
type Builder struct {
	spec      Spec
	ascending []int // indices of spec.Epsilons
	whole     tautstring.Ladder
	windows   []tautstring.Ladder
	extractor features.Extractor
}

// mostLadders is the number of windows up to which each has a ladder that follows the whole signal's.
// More would take much memory to spare little time.
const mostLadders = 16

// New returns a builder of the tensors in spec.
func New(spec Spec) (*Builder, error) {
	if len(spec.Epsilons) == 0 {
		return nil, errors.New("tensorize: no epsilons")
	}
	if spec.Windows < 0 || (!spec.Whole && spec.Windows == 0) {
		return nil, errors.New("tensorize: want the whole layout or at least one window")
	}
	spec.Epsilons = slices.Clone(spec.Epsilons)
	b := &Builder{spec: spec}
	if spec.Windows <= mostLadders {
		b.windows = make([]tautstring.Ladder, spec.Windows)
	}
	for e, eps := range spec.Epsilons {
		if !(eps > 0) || math.IsInf(eps, 0) {
			return nil, fmt.Errorf("tensorize: epsilon %g is not a positive number", eps)
		}
		b.ascending = append(b.ascending, e)
	}
	slices.SortFunc(b.ascending, func(i, j int) int { return cmp.Compare(spec.Epsilons[i], spec.Epsilons[j]) })
	return b, nil
}

// Build returns new tensors for the signals, one a lead.
func (b *Builder) Build(signals [][]float64) (Tensors, error) {
	if len(signals) == 0 {
		return Tensors{}, errors.New("tensorize: no leads")
	}
	out := b.Blank(len(signals))
	for lead, x := range signals {
		if err := b.SetLead(out, lead, x); err != nil {
			return Tensors{}, err
		}
	}
	return out, nil
}

// Blank returns tensors of zeros for SetLead to fill.
func (b *Builder) Blank(leads int) Tensors {
	var out Tensors
	if b.spec.Whole {
		out.Whole = tensor.New(len(b.spec.Epsilons), features.Count, leads)
	}
	if b.spec.Windows > 0 {
		out.Windows = tensor.New(len(b.spec.Epsilons), features.Count, leads, b.spec.Windows)
	}
	return out
}

// SetLead fills one lead of tensors from Blank, for callers that make their
// signals one at a time.
func (b *Builder) SetLead(dst Tensors, lead int, x []float64) error {
	if need := 2 * max(1, b.spec.Windows); len(x) < need {
		return fmt.Errorf("tensorize: %d samples are too few: each window needs 2, so %d in all", len(x), need)
	}
	if len(x) > math.MaxInt32 {
		return fmt.Errorf("tensorize: %d samples are too many", len(x))
	}
	b.whole.Reset(x)
	size := len(x) / max(1, b.spec.Windows)
	for w := range b.windows {
		b.windows[w].Reset(x[w*size:][:size])
	}
	for _, e := range b.ascending {
		whole := b.extractor.Extract(x, b.whole.Fit(b.spec.Epsilons[e]))
		// Any NaN or infinity among the samples shows in the sums of their steps.
		if slices.ContainsFunc(whole[:], func(v float64) bool { return v-v != 0 }) {
			return fmt.Errorf("tensorize: lead %d holds a value that is not finite or is too large", lead+1)
		}
		if dst.Whole != nil {
			put(dst.Whole, e, lead, whole)
		}
		for w := range b.windows {
			put(dst.Windows, e, lead*len(b.windows)+w, b.extractor.ExtractWindow(b.windows[w].FitWindow(&b.whole, w*size)))
		}
	}
	if b.spec.Windows > mostLadders {
		b.fitAlone(dst.Windows, lead, x)
	}
	return nil
}

// fitAlone takes a lead's windows in turn, each as a signal of its own.
func (b *Builder) fitAlone(dst *tensor.Dense, lead int, x []float64) {
	size := len(x) / b.spec.Windows
	for w := range b.spec.Windows {
		window := x[w*size:][:size]
		b.whole.Reset(window)
		for _, e := range b.ascending {
			put(dst, e, lead*b.spec.Windows+w, b.extractor.Extract(window, b.whole.Fit(b.spec.Epsilons[e])))
		}
	}
}

// put stores the features of one epsilon in a column, which is the index over the remaining axes.
func put(dst *tensor.Dense, epsilon, column int, values [features.Count]float64) {
	data := dst.Data()
	columns := len(data) / (dst.Shape()[0] * features.Count)
	for f, v := range values {
		data[(epsilon*features.Count+f)*columns+column] = v
	}
}
