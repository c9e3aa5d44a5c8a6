package channel

import (
	"slices"
	"strings"
)

// Volts returns V, mV, uV or nV for any spelling of them, and "" for what is no voltage.
func Volts(unit string) string {
	unit = strings.ToLower(strings.ReplaceAll(unit, " ", ""))
	for _, word := range []string{"volts", "volt", "v"} {
		if prefix, ok := strings.CutSuffix(unit, word); ok {
			return voltsByPrefix[prefix]
		}
	}
	return ""
}

var voltsByPrefix = map[string]string{
	"": "V", "m": "mV", "milli": "mV", "n": "nV", "nano": "nV",
	"u": "uV", "\u00b5": "uV", "\u03bc": "uV", "micro": "uV", "mikro": "uV",
}

// IsCount reports whether a unit stands for the steps of a converter.
func IsCount(unit string) bool {
	return slices.Contains(counts, strings.ToLower(strings.ReplaceAll(unit, ".", "")))
}

var counts = strings.Fields("nu au adu adc lsb bit bits count counts unit units raw")

// Unit gives a voltage its usual spelling, and returns "" for every way of stating no unit.
func Unit(written string) string {
	if volts := Volts(written); volts != "" {
		return volts
	}
	if slices.Contains(unstated, strings.ToLower(written)) {
		return ""
	}
	return written
}

var unstated = strings.Fields("none unknown na n/a ? - x 1")
