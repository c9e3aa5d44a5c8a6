package restore

import (
	"fmt"
	"slices"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/restore/leadwiener"
	"github.com/ecgpipe/ecgpipe/internal/restore/robust"
)

// LeadWiener returns a signal's leads, newly allocated, without their white noise.
func LeadWiener(signal Signal) ([][]float64, error) {
	return signal.cleaned(func() [][]float64 {
		return new(leadwiener.Filter).Apply(signal.Samples, signal.Rate, nil, nil)
	})
}

// Robust returns a signal's leads, newly allocated, without real noise: hum, muscles, moving electrodes and
// white noise. The leads' names, if there are any, tell it which share electrodes. A clean signal comes back as it is.
func Robust(signal Signal) ([][]float64, error) {
	return signal.cleaned(func() [][]float64 {
		recording := &ecg.Recording{Rate: signal.Rate, Leads: signal.Leads, Signals: signal.Samples}
		return new(robust.Filter).Apply(heart.Analyse(recording))
	})
}

func (s Signal) cleaned(clean func() [][]float64) (leads [][]float64, err error) {
	if err := s.check(); err != nil {
		return nil, fmt.Errorf("restore: %w", err)
	}
	for _, x := range clean() {
		leads = append(leads, slices.Clone(x))
	}
	return leads, nil
}
