package text

import (
	"cmp"
	"strconv"
	"strings"
)

// SpanName returns the name of a recording's span: name@START, in seconds.
func SpanName(recording string, start float64) string { return recording + "@" + Number(start) }

// SplitSpanName undoes SpanName. Any other name is its own recording.
func SplitSpanName(name string) (recording string, start float64, isSpan bool) {
	at := strings.LastIndexByte(name, '@')
	start, err := strconv.ParseFloat(name[at+1:], 64)
	if at < 0 || err != nil || Number(start) != name[at+1:] {
		return name, 0, false
	}
	return name[:at], start, true
}

// CompareSpanNames orders names by recording, and a recording's spans by time.
func CompareSpanNames(a, b string) int {
	first, from, _ := SplitSpanName(a)
	second, to, _ := SplitSpanName(b)
	return cmp.Or(strings.Compare(first, second), cmp.Compare(from, to))
}

// SpansOverlap reports whether two spans of at most so many seconds share a stretch of one recording.
func SpansOverlap(a, b string, seconds float64) bool {
	first, from, _ := SplitSpanName(a)
	second, to, _ := SplitSpanName(b)
	return first == second && max(from, to) < min(from, to)+seconds
}
