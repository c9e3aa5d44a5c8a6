package rhythm

// Entry names one measure. Shares and ratios have no unit.
type Entry struct{ Name, Unit string }

// The places of the measures in a vector.
const (
	heartRate = iota
	rrMedian
	rrShortest
	rrLongest
	fastestRun
	rrSD
	rrRMSSD
	rrVariation
	rrStep
	rrStep2
	rrStep3
	rrNearest
	rrCorrelation
	rrPNN50
	rrUneven
	under50
	under60
	over100
	over140
	nnRate
	nnSD
	nnRMSSD
	nnRange

	prInterval
	pDuration
	qrsDuration
	qtInterval
	qtcBazett
	qtcFridericia
	tPeakToEnd

	pAxis
	pOffAxis
	qrsAxis
	tAxis
	qrsTAngle

	earlyUsual
	earlyOther
	timelyOther
	pauses
	runs
	bigeminy
	trigeminy
	prematurity
	shapeAlternation
	qrsMostUnlike

	pAmplitude
	pConsistency
	pClarity
	pPresent
	pAbsent
	pLeast
	pShift
	pUpright

	fAmplitude
	fFrequency
	fRegularity
	fToP
	flutterAmplitude
	flutterRegularity

	spikeSharpness
	spikeShare
	spikeHeight

	// Count is the number of measures.
	Count
)

// Table lists the measures, in the order of a vector. docs/rhythm.md defines them.
var Table = [Count]Entry{
	heartRate:     {"heart_rate", "bpm"},
	rrMedian:      {"rr_median", "ms"},
	rrShortest:    {"rr_shortest", "ms"},
	rrLongest:     {"rr_longest", "ms"},
	fastestRun:    {"fastest_run", "bpm"},
	rrSD:          {"rr_sd", "ms"},
	rrRMSSD:       {"rr_rmssd", "ms"},
	rrVariation:   {"rr_variation", ""},
	rrStep:        {"rr_step", ""},
	rrStep2:       {"rr_step_2", ""},
	rrStep3:       {"rr_step_3", ""},
	rrNearest:     {"rr_nearest", ""},
	rrCorrelation: {"rr_correlation", ""},
	rrPNN50:       {"rr_pnn50", ""},
	rrUneven:      {"rr_uneven", ""},
	under50:       {"rate_under_50", ""},
	under60:       {"rate_under_60", ""},
	over100:       {"rate_over_100", ""},
	over140:       {"run_over_140", ""},
	nnRate:        {"nn_rate", "bpm"},
	nnSD:          {"nn_sd", "ms"},
	nnRMSSD:       {"nn_rmssd", "ms"},
	nnRange:       {"nn_range", ""},

	prInterval:    {"pr", "ms"},
	pDuration:     {"p_duration", "ms"},
	qrsDuration:   {"qrs", "ms"},
	qtInterval:    {"qt", "ms"},
	qtcBazett:     {"qtc_bazett", "ms"},
	qtcFridericia: {"qtc_fridericia", "ms"},
	tPeakToEnd:    {"t_peak_to_end", "ms"},

	pAxis:     {"p_axis", "deg"},
	pOffAxis:  {"p_axis_deviation", "deg"},
	qrsAxis:   {"qrs_axis", "deg"},
	tAxis:     {"t_axis", "deg"},
	qrsTAngle: {"qrs_t_angle", "deg"},

	earlyUsual:       {"early_usual", ""},
	earlyOther:       {"early_other", ""},
	timelyOther:      {"timely_other", ""},
	pauses:           {"pauses", ""},
	runs:             {"early_runs", ""},
	bigeminy:         {"bigeminy", ""},
	trigeminy:        {"trigeminy", ""},
	prematurity:      {"prematurity", ""},
	shapeAlternation: {"shape_alternation", ""},
	qrsMostUnlike:    {"qrs_most_unlike", ""},

	pAmplitude:   {"p_amplitude", "mV"},
	pConsistency: {"p_consistency", ""},
	pClarity:     {"p_clarity", ""},
	pPresent:     {"p_present", ""},
	pAbsent:      {"p_absent", ""},
	pLeast:       {"p_least_like", ""},
	pShift:       {"p_shift", "ms"},
	pUpright:     {"p_in_ii", "mV"},

	fAmplitude:        {"f_amplitude", "mV"},
	fFrequency:        {"f_frequency", "Hz"},
	fRegularity:       {"f_regularity", ""},
	fToP:              {"f_to_p", ""},
	flutterAmplitude:  {"flutter_amplitude", "mV"},
	flutterRegularity: {"flutter_regularity", ""},

	spikeSharpness: {"spike_sharpness", ""},
	spikeShare:     {"spiked_beats", ""},
	spikeHeight:    {"spike_height", "mV"},
}
