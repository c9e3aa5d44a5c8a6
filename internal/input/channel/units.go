package channel

import "strings"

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
