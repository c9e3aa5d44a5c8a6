package ecg

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

var standardLeads = []string{"I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"}

const limbCount = 6 // the first of the standard leads

// StandardLeads returns the twelve leads in their usual order.
func StandardLeads() []string { return slices.Clone(standardLeads) }

// standardIndex returns the place of a key among the standard leads, or -1.
func standardIndex(key string) int {
	return slices.IndexFunc(standardLeads, func(lead string) bool { return strings.EqualFold(lead, key) })
}

// ParseLeads gives standard leads their usual spelling ("avr" becomes "aVR",
// "MLII" becomes "II") and refuses duplicates. "#0", "#1" and so on are a
// record's signals by position. Any other name, such as "vx", stays as it is and
// is looked for among a record's signals. No names at all means the standard leads.
func ParseLeads(names []string) ([]string, error) {
	if len(names) == 0 {
		return StandardLeads(), nil
	}
	leads := make([]string, len(names))
	seen := make(map[string]bool, len(names))
	for i, name := range names {
		leads[i] = strings.TrimSpace(name)
		if at, ok := position(leads[i]); ok {
			leads[i] = positionName(at)
		}
		key := leadKey(leads[i])
		if key == "" {
			return nil, errors.New("a lead's name is empty; the standard leads are " + strings.Join(standardLeads, ", "))
		}
		if at := standardIndex(key); at >= 0 {
			leads[i] = standardLeads[at]
		}
		if seen[key] {
			return nil, fmt.Errorf("lead %s is named twice", leads[i])
		}
		seen[key] = true
	}
	return leads, nil
}

func position(name string) (int, bool) {
	digits, ok := strings.CutPrefix(name, "#")
	if !ok {
		return 0, false
	}
	at, err := strconv.ParseUint(digits, 10, 31)
	return int(at), err == nil
}

func positionName(at int) string { return "#" + strconv.Itoa(at) }

// FindSignal returns the places of the signals that answer to a name in any of its
// spellings, as "II" finds "ECG II" and "MLII", or to a position such as "#1".
func FindSignal(signals []Signal, name string) (places []int) {
	if at, ok := position(name); ok && at < len(signals) {
		return []int{at}
	}
	wanted := leadKey(name)
	for i, key := range signalKeys(signals) {
		if key == wanted && key != "" {
			places = append(places, i)
		}
	}
	return places
}

// signalName lets a signal without a description be asked for too.
func signalName(signals []Signal, i int) string {
	return cmp.Or(signals[i].Name, "signal"+strconv.Itoa(i))
}

// signalKeys returns the leadKey of each signal, or "" where only its position can name it.
func signalKeys(signals []Signal) []string {
	keys := make([]string, len(signals))
	for i := range signals {
		if _, ok := position(signals[i].Name); !ok {
			keys[i] = leadKey(signalName(signals, i))
		}
	}
	// Beside a D0 or a D4, D1 to D3 number channels and are no limb leads.
	if slices.Contains(keys, "D0") || slices.Contains(keys, "D4") {
		for i, key := range keys {
			if standardIndex(key) >= 0 && strings.ContainsAny(signals[i].Name, "123") && key[0] == 'I' {
				keys[i] = ""
			}
		}
	}
	return keys
}

func namesStandardLead(signals []Signal) bool {
	return slices.ContainsFunc(signalKeys(signals), func(key string) bool { return standardIndex(key) >= 0 })
}

// leadKey is the same for all spellings of one lead.
func leadKey(name string) string {
	whole := strings.ToUpper(strings.TrimSpace(name))
	if standardIndex(whole) >= 0 {
		return whole
	}
	if key := standardKey(withoutFiller(whole)); key != "" {
		return key
	}
	key := whole
	for _, prefix := range []string{"ECG", "EKG", "LEAD"} {
		if rest, ok := strings.CutPrefix(key, prefix); ok {
			// A hyphen joins, but after a space it is the minus of "-aVR".
			key = strings.TrimLeft(strings.TrimPrefix(rest, "-"), " _:.")
		}
	}
	key = strings.ReplaceAll(key, " ", "")
	return cmp.Or(standardKey(key), key, whole)
}

// standardKey returns "" for any but a standard lead.
func standardKey(key string) string {
	// "ECG 1" is a channel's number, not lead I, so digits count only after the D of "dérivation".
	switch numeral := strings.TrimPrefix(strings.TrimPrefix(key, "ML"), "D"); {
	case numeral == "I" || numeral == "II" || numeral == "III":
		return numeral
	case key == "D1" || key == "D2" || key == "D3":
		return standardLeads[key[1]-'1']
	case standardIndex(key) >= 0:
		return key
	}
	return ""
}

// withoutFiller drops the punctuation and words that leave a lead what it is.
// Any other remark, as in "II (inverted)" or "V1 right", makes another signal.
func withoutFiller(name string) string {
	var kept []string
	isBreak := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`_:.,;/()[]"`, r) }
	for word := range strings.FieldsFuncSeq(norm.NFKC.String(name), isBreak) {
		// A hyphen between two words joins them; any other is a minus.
		parts := strings.Split(word, "-")
		parts = slices.DeleteFunc(parts, func(part string) bool { return slices.Contains(fillerWords, part) })
		if rest := strings.Join(parts, "-"); rest != "" {
			kept = append(kept, rest)
		}
	}
	// Words stay apart, or "I/II" would become III.
	return strings.Join(kept, " ")
}

var fillerWords = strings.Fields(`ECG EKG MDC LEAD LIMB CHEST PRECORDIAL STANDARD EINTHOVEN GOLDBERGER WILSON
	ABLEITUNG DERIVATION DÉRIVATION DERIVACIÓN DERIVAÇÃO DERIVAZIONE MV UV ΜV`)
