package layout

import (
	"math"
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
)

// steadyBeats draws a beat a second into each lead.
func steadyBeats(leads []string, seconds int, size float64) *Signal {
	const rate = 250
	s := SignalOf(&ecg.Recording{Rate: rate, Leads: leads, Signals: make([][]float64, len(leads))})
	bump := func(t, at, width float64) float64 { return math.Exp(-(t - at) * (t - at) / (2 * width * width)) }
	for l := range leads {
		for i := range seconds * rate {
			t := float64(i%rate)/rate - 0.4
			s.Samples[l] = append(s.Samples[l],
				size*(0.15*bump(t, -0.16, 0.022)+bump(t, 0.008*float64(l), 0.012)+0.3*bump(t, 0.27, 0.04)))
		}
	}
	return s
}

func TestRhythmFlagsWhatIsNaN(t *testing.T) {
	limbs := []string{"I", "II"}
	for _, c := range []struct {
		signal *Signal
		flags  []string
		rate   float64
	}{
		{steadyBeats(limbs, 10, 1), nil, 60},
		{steadyBeats([]string{"#0"}, 10, 1), []string{ecg.FlagNoAxis}, 60},
		{steadyBeats(limbs, 2, 1), []string{ecg.FlagFewBeats}, 60},
		{steadyBeats(limbs, 10, 0), []string{ecg.FlagNoBeats}, math.NaN()},
	} {
		s, setup := c.signal, Setup{Names: []string{Rhythm}, Leads: c.signal.Leads}
		builder, err := NewBuilder(setup)
		if err == nil {
			err = builder.Build(s, nil, nil)
		}
		if err != nil {
			t.Fatal(err)
		}
		values, axes := s.Tensors[Rhythm], setup.Describe()[Rhythm].Axes
		names, units := rhythmLayout.EntryNames(axes), rhythmLayout.EntryUnits(axes)
		if len(values) != len(names) || names[0] != "rhythm_heart_rate" || units[0] != "bpm" {
			t.Fatalf("%d values of %v in %v", len(values), names, units)
		}
		if !slices.Equal(s.Flags, c.flags) || slices.ContainsFunc(values, math.IsNaN) != (c.flags != nil) {
			t.Errorf("flags %v, want %v, for %v", s.Flags, c.flags, values)
		}
		if math.Abs(values[0]-c.rate) > 0.1 || math.IsNaN(values[0]) != math.IsNaN(c.rate) {
			t.Errorf("%g bpm, want %g", values[0], c.rate)
		}
	}
}
