// Package spanname names the spans of a recording as name@START, in seconds.
package spanname

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

// Join returns the name of a recording's span.
func Join(recording string, start float64) string { return recording + "@" + text.Number(start) }

// Split undoes Join. Any other name is its own recording.
func Split(name string) (recording string, start float64, isSpan bool) {
	at := strings.LastIndexByte(name, '@')
	start, err := strconv.ParseFloat(name[at+1:], 64)
	if at < 0 || err != nil || text.Number(start) != name[at+1:] {
		return name, 0, false
	}
	return name[:at], start, true
}

// Compare orders names by recording, and a recording's spans by time.
func Compare(a, b string) int {
	first, from, _ := Split(a)
	second, to, _ := Split(b)
	return cmp.Or(strings.Compare(first, second), cmp.Compare(from, to))
}

// Overlap reports whether two spans of at most so many seconds share a stretch of one recording.
func Overlap(a, b string, seconds float64) bool {
	first, from, _ := Split(a)
	second, to, _ := Split(b)
	return first == second && max(from, to) < min(from, to)+seconds
}
