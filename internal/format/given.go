package format

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/format/channel"
)

// Given is what the user says of files that do not say it themselves. The zero value says nothing.
type Given struct {
	Rate  float64
	Unit  string
	Leads []string
}

// The range of a given rate, in Hz.
const LowestRate, HighestRate = 1, 1_000_000

// CheckRate accepts 0, which gives no rate.
func CheckRate(rate float64) error {
	if rate != 0 && !(rate >= LowestRate && rate <= HighestRate) {
		return errors.New("want a rate from 1 to 1,000,000 Hz")
	}
	return nil
}

// ParseUnit returns mV, uV or V for any spelling of them, and "" for "".
func ParseUnit(unit string) (string, error) {
	volts := channel.Volts(unit)
	if unit != "" && (volts == "" || volts == "nV") {
		return "", fmt.Errorf("want mV, uV or V, not %q", unit)
	}
	return volts, nil
}

// ParseLeads gives standard leads their usual spelling, and returns nil for no names.
func ParseLeads(names []string) ([]string, error) {
	if len(names) == 0 {
		return nil, nil
	}
	if slices.ContainsFunc(names, func(name string) bool { return strings.ContainsAny(name, ",#") }) {
		return nil, errors.New("want the leads' names in the file's order, without # or a comma in any")
	}
	return ecg.ParseLeads(names)
}
