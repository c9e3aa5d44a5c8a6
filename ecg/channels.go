package ecg

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// FindECGs returns the places of a record's ECG signals. If the names of some say that they
// are an ECG, as "V5", "EKG" and "CM5" do, it returns those alone, and named is true. Otherwise
// it returns every voltage that is not known as something else, as "RESP" and "C3-A2" are.
func FindECGs(signals []Signal) (places []int, named bool) {
	var sure, possible []int
	keys, fastest := signalKeys(signals), 1
	for i := range signals {
		s, isStandard := &signals[i], standardIndex(keys[i]) >= 0
		switch words := wordsOf(s.Name); {
		case s.Empty, gainOf(s, 0) == 0 && !isUnitless(s):
		case isStandard, saysECG(s.Name, words):
			sure, fastest = append(sure, i), max(fastest, s.perFrame())
		case !saysOther(s.Name, words):
			possible = append(possible, i)
		}
	}
	if sure == nil {
		return possible, false
	}
	// Whatever a recorder calls the channel that watches an ECG, it samples it far more slowly.
	const slower = 16
	return slices.DeleteFunc(sure, func(i int) bool {
		return standardIndex(keys[i]) < 0 && slower*signals[i].perFrame() <= fastest
	}), true
}

// AllLeads names the signals that [FindECGs] finds. Standard leads come first, in their usual
// spelling and order. A signal whose name is absent or repeated goes by its position, such as "#1".
func AllLeads(record Source) []string {
	keys, count := signalKeys(record.Signals), map[string]int{}
	for _, key := range keys {
		count[key]++
	}
	standard := make([]string, len(standardLeads))
	var others []string
	places, named := FindECGs(record.Signals)
	for _, i := range places {
		signal, at := &record.Signals[i], standardIndex(keys[i])
		switch {
		case !named && signal.Units != "" && gainOf(signal, 0) == 0: // neither its name nor its unit suggests an ECG
		case signal.Name == "" || count[keys[i]] > 1 || keys[i] == "":
			others = append(others, positionName(i))
		case at >= 0:
			standard[at] = standardLeads[at]
		default:
			others = append(others, signal.Name)
		}
	}
	return append(slices.DeleteFunc(standard, func(lead string) bool { return lead == "" }), others...)
}

var (
	// furtherLead matches the leads of Frank, Nehb and EASI, of the back and the right chest, and of
	// monitors and Holters, and standard leads that are changed, as in "mod.V1", "V2-V3" and "II (inverted)".
	furtherLead = regexp.MustCompile(`(?i)^((mod\w*|lead)[ _.(]*)?-?(` +
		`V[XYZ]|V\dR?|MV\d|MCL\d?|C[BCMRS]\d|ML\d|aV[RLF]|(ML)?I{1,3}|NASA|NEHB)([^\pL\d]|$)|` +
		`^(V|E-?S|A-?S|A-?I|lead[ _]?\w)$`)
	// scalpElectrode matches the 10-20 system and the eyes, as in Fp1, C3-A2, "Cz.." and E1-M2.
	scalpElectrode = regexp.MustCompile(`(?i)^(Fp|AF|F[CT]?|CP?|TP?|PO?|O|E|M)(\d\d?|z)([^a-z\d]|$)`)
	innerCapital   = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	apart          = strings.NewReplacer("ECG", " ECG ", "EKG", " ECG ")

	// aboutWords name what is derived from a signal, or describes it.
	aboutWords = strings.Fields(`ID HR RR RRI IBI BPM RATE PULSE DATE TIME TIMESTAMP PATH FILE NAME QUALITY SQI STATUS
		LABEL PEAK PEAKS ONSETS OFFSETS PHASE OFF LEADOFF LOD CONTACT IMP IMPEDANCE OHM KOHM MARKER TRIGGER EVENT
		ANNOTATIONS BATTERY RESP RESPIRATION EDR`)
	otherSignals = strings.Fields(`EEG EMG EOG LOC ROC CHIN LEG EDA GSR EHG PCG SCG BCG PPG BVP PLETH SPO SAO SO CO ETCO
		TEMP TEMPERATURE RSP THOR THORAX ABD ABDO FLOW AIRFLOW NASAL THERM SNORE SOUND LIGHT POSITION BP ABP NBP NIBP ART
		PAP CVP ICP LAP RAP PRESSURE ACC ACCEL GYRO`)
)

// wordsOf parts a name at all but letters, and as in "HeartRate" and "ECGstatus".
func wordsOf(name string) []string {
	name = apart.Replace(strings.ToUpper(innerCapital.ReplaceAllString(name, "$1 $2")))
	return strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) })
}

func hasAny(words, list []string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(list, word) })
}

func saysECG(name string, words []string) bool {
	if hasAny(words, aboutWords) {
		return false
	}
	return slices.Contains(words, "ECG") || furtherLead.MatchString(name) && !hasAny(words, otherSignals)
}

// saysOther tells signals that are no ECG, yet are in volts or have no units.
func saysOther(name string, words []string) bool {
	return hasAny(words, aboutWords) || hasAny(words, otherSignals) || scalpElectrode.MatchString(name)
}
