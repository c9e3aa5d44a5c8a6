package hrv

// The places of the measures in a vector.
const (
	MeanNN = iota
	SDNN
	SDANN
	RMSSD
	PNN50
	SD1
	SD2
	VLF
	LF
	HF
	LFToHF

	HeartRate
	RateLowest
	RateHighest
	FastestRun
	RRShortest
	RRLongest

	BeatsN
	BeatsS
	BeatsV
	BeatsQ
	Pauses
	VentricularRuns
	AFBurden
	NormalShare
	ReadableShare

	// Count is the number of measures.
	Count
)

// Vector holds the measures of a span. NaN is what cannot be measured.
type Vector [Count]float64

// Table lists the measures, in the order of a vector. docs/hrv.md defines them.
var Table = [Count]struct{ Name, Unit string }{
	MeanNN: {"mean_nn", "ms"},
	SDNN:   {"sdnn", "ms"},
	SDANN:  {"sdann", "ms"},
	RMSSD:  {"rmssd", "ms"},
	PNN50:  {"pnn50", "%"},
	SD1:    {"sd1", "ms"},
	SD2:    {"sd2", "ms"},
	VLF:    {"vlf", "ms^2"},
	LF:     {"lf", "ms^2"},
	HF:     {"hf", "ms^2"},
	LFToHF: {"lf_hf", ""},

	HeartRate:   {"heart_rate", "bpm"},
	RateLowest:  {"rate_lowest", "bpm"},
	RateHighest: {"rate_highest", "bpm"},
	FastestRun:  {"fastest_run", "bpm"},
	RRShortest:  {"rr_shortest", "ms"},
	RRLongest:   {"rr_longest", "ms"},

	BeatsN:          {"beats_n", ""},
	BeatsS:          {"beats_s", ""},
	BeatsV:          {"beats_v", ""},
	BeatsQ:          {"beats_q", ""},
	Pauses:          {"pauses", ""},
	VentricularRuns: {"ventricular_runs", ""},
	AFBurden:        {"af_burden", ""},
	NormalShare:     {"normal_share", ""},
	ReadableShare:   {"readable_share", ""},
}
