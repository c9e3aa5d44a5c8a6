package layout

import (
	"slices"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// Signal is a recording, as it is or with noise added or removed, and the tensors made of it.
type Signal struct {
	Rate    float64
	Leads   []string
	Samples [][]float64     // in mV
	Heart   *heart.Analysis // of the samples

	Strings tensorize.Tensors    // what the layouts of taut strings share
	Tensors map[string][]float64 // by layout
	Flags   []string             // what the layouts could not measure, each once
}

// SignalOf returns a recording as it is.
func SignalOf(r *ecg.Recording) *Signal {
	return &Signal{Rate: r.Rate, Leads: r.Leads, Samples: r.Signals, Heart: heart.Analyse(r)}
}

// With returns a signal of the same rate, leads and gaps, with other samples.
func (s *Signal) With(samples [][]float64) *Signal {
	return SignalOf(&ecg.Recording{Rate: s.Rate, Leads: s.Leads, Signals: samples, Gaps: s.Heart.Recording().Gaps})
}

// SharesSamples reports whether every lead is the very slice of another signal's.
func (s *Signal) SharesSamples(other *Signal) bool {
	return other != nil && slices.EqualFunc(s.Samples, other.Samples, func(x, y []float64) bool {
		return len(x) == len(y) && len(x) > 0 && &x[0] == &y[0]
	})
}

// Spec returns what the setup needs of the taut strings, and whether it needs anything.
func (s Setup) Spec() (spec tensorize.Spec, needed bool) {
	spec = tensorize.Spec{Epsilons: s.Epsilons, Whole: slices.Contains(s.Names, Whole)}
	if slices.Contains(s.Names, Windows) {
		spec.Windows = s.Windows
	}
	return spec, spec.Whole || spec.Windows > 0
}

// LeadByLead reports whether no layout looks at two leads at once.
func (s Setup) LeadByLead() bool {
	return !slices.ContainsFunc(s.Names, func(name string) bool { return !Named(name).Strings })
}

// SetsFlags reports whether any layout may flag a record.
func (s Setup) SetsFlags() bool {
	return slices.ContainsFunc(s.Names, func(name string) bool { return Named(name).Flags != nil })
}

// Builder owns the scratch space of Build. It is not safe for concurrent use.
type Builder struct {
	setup   Setup
	strings *tensorize.Builder // nil if no layout needs it
}

// NewBuilder returns a builder of the chosen layouts.
func NewBuilder(setup Setup) (b *Builder, err error) {
	b = &Builder{setup: setup}
	if spec, needed := setup.Spec(); needed {
		b.strings, err = tensorize.New(spec)
	}
	return b, err
}

// Build makes the tensors that a signal lacks. prepare, unless nil, fills each lead just before
// it is read, and so while it is in the cache. A lead that is the very slice of like's is not fitted again.
func (b *Builder) Build(s *Signal, prepare func(lead int) error, like *Signal) error {
	fit := b.strings != nil && s.Strings == tensorize.Tensors{}
	if fit {
		s.Strings = b.strings.Blank(len(s.Samples))
	}
	for lead := range s.Samples {
		var err error
		if prepare != nil {
			err = prepare(lead)
		}
		switch {
		case err != nil || !fit:
		case like != nil && &like.Samples[lead][0] == &s.Samples[lead][0]:
			s.Strings.CopyLead(like.Strings, lead)
		default:
			err = b.strings.SetLead(s.Strings, lead, s.Samples[lead])
		}
		if err != nil {
			return err
		}
	}
	if s.SharesSamples(like) {
		s.Heart = like.Heart
	}
	return b.measure(s)
}

// measure sets a signal's tensors and flags.
func (b *Builder) measure(s *Signal) error {
	s.Tensors, s.Flags = map[string][]float64{}, nil
	for _, name := range b.setup.Names {
		if l := Named(name); l.Strings || s.Samples != nil {
			values, err := l.Values(s)
			if err != nil {
				return err
			}
			s.Tensors[name] = values
			s.addFlags(l)
		}
	}
	return nil
}

func (s *Signal) addFlags(l Layout) {
	if l.Flags == nil {
		return
	}
	for _, flag := range l.Flags(s) {
		if !slices.Contains(s.Flags, flag) {
			s.Flags = append(s.Flags, flag)
		}
	}
}
