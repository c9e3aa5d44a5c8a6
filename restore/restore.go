// Package restore recovers the feature tensors of a clean ECG from a noisy one.
package restore

import (
	"errors"

	"github.com/ecgpipe/ecgpipe/tensorize"
)

// Signal is all that a method sees. It has no place for an SNR, a seed or a clean value.
type Signal struct {
	Rate    float64 // Hz
	Leads   []string
	Samples [][]float64 // mV, one slice a lead
}

// Result holds new tensors from each method. Calibrated is empty without a model.
type Result struct{ LeadWiener, Calibrated tensorize.Tensors }

// Restorer owns the scratch space of Restore. It is not safe for concurrent use.
type Restorer struct {
	builder *tensorize.Builder
	filter  leadFilter
}

// New returns a restorer of the tensors in spec. model may be nil.
func New(spec tensorize.Spec, model *Model) (*Restorer, error) {
	builder, err := tensorize.New(spec)
	return &Restorer{builder: builder}, err
}

// Restore estimates the tensors that signal would have without its noise.
func (r *Restorer) Restore(signal Signal, observed tensorize.Tensors) (Result, error) {
	if len(signal.Samples) == 0 {
		return Result{}, errors.New("restore: no leads")
	}
	filtered := r.filter.run(signal.Samples, signal.Rate)
	out := r.builder.Blank(filtered.Rows)
	for l := range filtered.Rows {
		if err := r.builder.SetLead(out, l, filtered.Row(l)); err != nil {
			return Result{}, err
		}
	}
	return Result{LeadWiener: out}, nil
}
