// Package text formats values for people to read in a terminal.
package text

import (
	"strconv"
	"strings"
	"unicode"
)

// Printable replaces control and direction-override characters, so that text
// from a file cannot drive the terminal. Line breaks and tabs become spaces.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\n' || r == '\r' || r == '\t':
			return ' '
		case unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r):
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// PrintableLines is Printable for a message whose line breaks are meant.
func PrintableLines(s string) string {
	lines := strings.Split(s, "\n")
	for i, line := range lines {
		lines[i] = Printable(line)
	}
	return strings.Join(lines, "\n")
}

// Thousands writes 115200 as "115,200".
func Thousands[T int | int64](n T) string {
	digits := strconv.FormatInt(int64(n), 10)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Count writes "1 record" or "1,200 records".
func Count[T int | int64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Thousands(n) + " " + noun
}

// Number writes a value with the digits that it needs and no exponent.
func Number(v float64) string {
	return strconv.FormatFloat(v, 'f', -1, 64)
}

// Bytes writes a size in decimal units, such as "1.5 GB".
func Bytes(n float64) string {
	units := []string{"B", "kB", "MB", "GB", "TB", "PB"}
	for n >= 1000 && len(units) > 1 {
		n, units = n/1000, units[1:]
	}
	return strings.TrimSuffix(strconv.FormatFloat(n, 'f', 1, 64), ".0") + " " + units[0]
}

// Duration writes seconds to about three digits, such as "90 s", "30.1 min" or "24 h".
func Duration(seconds float64) string {
	value, unit := seconds, "s"
	if seconds >= 2*3600 {
		value, unit = seconds/3600, "h"
	} else if seconds >= 120 {
		value, unit = seconds/60, "min"
	}
	return strings.TrimSuffix(strconv.FormatFloat(value, 'f', 1, 64), ".0") + " " + unit
}
