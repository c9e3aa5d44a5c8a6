package column

import "math"

// The names of the columns that the analysis of the heart gives.
const (
	Quality      = "quality"
	EstimatedSNR = "estimated_snr_db"
	NoiseKind    = "noise_kind"
	HeartRate    = "heart_rate_bpm"
	BadLeads     = "bad_leads"
)

var qualityScore = Column{Name: Quality, Type: Number, Get: func(r *Record) any { return r.Heart.Quality().Score }}

var estimatedSNR = Column{Name: EstimatedSNR, Type: Number,
	Get: func(r *Record) any { return number(r.Heart.Quality().SNR) }}

var noiseKind = Column{Name: NoiseKind, Type: Text, Get: func(r *Record) any { return word(r.Heart.Quality().Noise) }}

var heartRate = Column{Name: HeartRate, Type: Number, Get: func(r *Record) any { return number(r.Heart.Rate()) }}

var badLeads = Column{Name: BadLeads, Type: TextList, Get: func(r *Record) any {
	names := []string{}
	for _, lead := range r.Heart.BadLeads() {
		names = append(names, r.Leads[lead])
	}
	return names
}}

func number(v float64) any {
	if math.IsNaN(v) {
		return nil
	}
	return v
}

func word(text string) any {
	if text == "" {
		return nil
	}
	return text
}
