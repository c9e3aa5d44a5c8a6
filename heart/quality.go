package heart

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
	return a.quality.get(func() Quality {
		found := a.complexes()
		return withScratch(a, func(s *scratch, signals [][]float64) Quality {
			q := s.Assess(signals, a.recording.Rate, found)
			return Quality{q.Quality, q.Noisy, q.Paced, q.SNR, q.Kind}
		})
	})
}
