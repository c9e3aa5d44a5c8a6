// Package restore recovers the feature tensors of a clean ECG from a noisy one.
//
// Noise on a signal adds bends to its taut strings. That biases the features,
// and no method that sees only the tensor can tell bias from signal. These
// work from the signal:
//
//   - leadwiener filters it and builds the tensors again. It averages the
//     beats, and applies a Wiener filter across time, frequency and leads to the
//     average and to what is left. It needs no training, and is for white noise.
//   - robust is for real noise. [Robust] and [LeadWiener] return the cleaned leads,
//     of which package tensorize makes tensors.
//   - calibrated removes the bias that remains, by a regression that
//     "ecgpipe calibrate" fits to clean records with noise of a chosen kind.
//
// All are blind: they measure the noise in the signal that they are given. So
// they also serve recordings that were noisy to begin with.
package restore

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/features"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/restore/calibration"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// mostEnergy, in mV², is far beyond any ECG, and leaves room for the filter's products.
const mostEnergy = 1e60

// Signal is all that a method sees. It has no place for an SNR, a seed or a clean value.
type Signal struct {
	Rate    float64     // Hz
	Leads   []string    // names, as package ecg spells them; a model needs them, and robust uses them
	Samples [][]float64 // mV, one slice a lead, all of one length
}

// Result holds new tensors from each method. Calibrated is empty without a model.
type Result struct{ LeadWiener, Calibrated tensorize.Tensors }

// Restorer owns the scratch space of Restore. It is not safe for concurrent use.
type Restorer struct {
	spec     tensorize.Spec
	model    *Model
	observer *calibration.Observer
}

// New returns a restorer of the tensors in spec. model may be nil.
func New(spec tensorize.Spec, model *Model) (*Restorer, error) {
	observer, err := calibration.NewObserver(spec)
	if err != nil {
		return nil, err
	}
	spec.Epsilons = slices.Clone(spec.Epsilons)
	r := &Restorer{spec, model, observer}
	if model != nil {
		if err := r.checkModel(0, model.content.Leads); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// Restore estimates the tensors that a signal would have without its noise, and
// leaves the signal unchanged. observed is empty, or holds the tensors of that
// same noisy signal under the restorer's spec, which saves building them again
// for a lead that needs no filtering.
//
// The signal should have passed through the filter that the model was fitted
// with. Restore cannot see that; [Model.Check] compares it.
func (r *Restorer) Restore(signal Signal, observed tensorize.Tensors) (Result, error) {
	if err := signal.check(); err != nil {
		return Result{}, fmt.Errorf("restore: %w", err)
	}
	if observed != (tensorize.Tensors{}) && !r.fits(observed, len(signal.Samples)) {
		return Result{}, errors.New("restore: the observed tensors are not those of this signal and spec")
	}
	if r.model == nil {
		filtered, err := r.observer.Filter(signal.Samples, signal.Rate, observed)
		return Result{LeadWiener: filtered}, err
	}
	if err := r.checkModel(signal.Rate, signal.Leads); err != nil {
		return Result{}, err
	}
	if len(signal.Leads) != len(signal.Samples) {
		return Result{}, fmt.Errorf("restore: %d names for %d leads", len(signal.Leads), len(signal.Samples))
	}
	filtered, view, err := r.observer.Observe(signal.Samples, signal.Rate, signal.Leads, observed)
	if err != nil {
		return Result{}, err
	}
	calibrated, err := r.model.content.Predict(view)
	if err != nil {
		return Result{}, fmt.Errorf("restore: %w", err)
	}
	return Result{filtered, calibrated}, nil
}

// Filtered returns the leads as leadwiener left them in the last call of Restore. They are valid until the next.
func (r *Restorer) Filtered() [][]float64 { return r.observer.Filtered() }

func (r *Restorer) checkModel(rate float64, leads []string) error {
	err := r.model.Check(Setup{rate, leads, r.spec.Epsilons, r.model.content.Filter, r.spec.Windows})
	if err != nil {
		return fmt.Errorf("restore: %w", err)
	}
	return nil
}

// fits reports whether tensors have the shapes of the restorer's spec.
func (r *Restorer) fits(t tensorize.Tensors, leads int) bool {
	shape := []int{len(r.spec.Epsilons), features.Count, leads, r.spec.Windows}
	return (!r.spec.Whole || t.Whole != nil && slices.Equal(t.Whole.Shape(), shape[:3])) &&
		(r.spec.Windows == 0 || t.Windows != nil && slices.Equal(t.Windows.Shape(), shape))
}

func (s Signal) check() error {
	if !(s.Rate > 0) || math.IsInf(s.Rate, 0) {
		return fmt.Errorf("%g Hz is no sampling rate", s.Rate)
	}
	if len(s.Samples) == 0 || len(s.Samples[0]) == 0 {
		return errors.New("no samples")
	}
	for l, x := range s.Samples {
		if len(x) != len(s.Samples[0]) {
			return fmt.Errorf("lead %d holds %d samples and lead 1 holds %d", l+1, len(x), len(s.Samples[0]))
		}
		if !(linalg.Dot(x, x) < mostEnergy) {
			return fmt.Errorf("lead %d holds a value that is not finite or is too large", l+1)
		}
	}
	return nil
}
