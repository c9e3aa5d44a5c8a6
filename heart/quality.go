package heart

import (
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/heart/quality"
)

// Quality says how fit a recording is to read.
type Quality struct {
	Score float64 // from 0 to 1; higher is better
	Noisy bool    // unfit to read, from noise, a flat lead or no heartbeat
	Paced bool    // pacing spikes lead many beats
	SNR   float64 // dB over all leads; NaN where no heartbeat stands out
	// Noise is the kind that harms most: wander, motion, muscle, mains or white. It is "" if there is too little.
	Noise string
}

// Quality returns the recording's quality.
func (a *Analysis) Quality() Quality {
	q := a.assessment()
	return Quality{q.Quality, q.Noisy, q.Paced, q.SNR, q.Kind}
}

func (a *Analysis) assessment() quality.Assessment {
	return a.assessed.get(func() quality.Assessment {
		found := a.complexes()
		return withScratch(a, func(s *scratch, signals [][]float64) quality.Assessment {
			return s.Assess(signals, a.recording.Rate, found)
		})
	})
}

// BadLeads returns the places of the leads that are flat, absent or too noisy to measure.
func (a *Analysis) BadLeads() (leads []int) {
	for lead, bad := range a.assessment().Bad {
		if bad {
			leads = append(leads, lead)
		}
	}
	return leads
}

// Doubtful reports whether beats may well have been missed or invented, or the bounds of the waves are uncertain.
func (a *Analysis) Doubtful() bool { return a.read().doubtful || a.Median().doubtful }

// Flags returns those of [ecg.FlagNoisy], [ecg.FlagPaced], [ecg.FlagSilence], [ecg.FlagDoubtful] and
// [ecg.FlagReversal] that apply.
func (a *Analysis) Flags() (flags []string) {
	flag := func(name string, applies bool) {
		if applies {
			flags = append(flags, name)
		}
	}
	flag(ecg.FlagNoisy, a.Quality().Noisy)
	flag(ecg.FlagPaced, a.Quality().Paced)
	flag(ecg.FlagSilence, a.Silences() != nil)
	flag(ecg.FlagDoubtful, a.Doubtful())
	flag(ecg.FlagReversal, a.Reversed())
	return flags
}
