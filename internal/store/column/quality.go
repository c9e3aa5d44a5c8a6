package column

import "math"

// The names of the columns of a recording's quality.
const (
	Quality      = "quality"
	EstimatedSNR = "estimated_snr_db"
	NoiseKind    = "noise_kind"
)

var qualityScore = Column{Name: Quality, Type: Number, Get: func(r *Record) any { return r.Quality.Quality }}

var estimatedSNR = Column{Name: EstimatedSNR, Type: Number, Get: func(r *Record) any {
	if math.IsNaN(r.Quality.SNR) {
		return nil
	}
	return r.Quality.SNR
}}

var noiseKind = Column{Name: NoiseKind, Type: Text, Get: func(r *Record) any {
	if r.Quality.Kind == "" {
		return nil
	}
	return r.Quality.Kind
}}
