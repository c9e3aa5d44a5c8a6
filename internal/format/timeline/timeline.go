// Package timeline places a file's stored frames in time, where it has gaps.
package timeline

import (
	"fmt"
	"iter"
	"math"
	"sort"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

const (
	// MaxGaps bounds the memory of a timeline.
	MaxGaps = 100_000
	// MaxSeconds is a year. A longer recording comes of a broken clock.
	MaxSeconds = 366 * 24 * 3600
)

// The errors of a file that is over a limit.
var (
	ErrManyGaps = fmt.Errorf("it has over %s gaps, which is the limit", text.Thousands(MaxGaps))
	ErrTooLong  = fmt.Errorf("it would last over %d days, which is the limit", MaxSeconds/24/3600)
)

// Run is a stretch of frames with no gap in it.
type Run struct {
	Frame  int64 // where it starts in time
	Stored int64 // and among the file's frames
	Length int64
}

// Timeline lists the runs in order.
type Timeline []Run

// Frames returns the length with the gaps.
func (t Timeline) Frames() int64 {
	if len(t) == 0 {
		return 0
	}
	return t[len(t)-1].Frame + t[len(t)-1].Length
}

// Add appends the file's next frames at a time, or at the end if that is later.
func (t *Timeline) Add(frame, length int64) error {
	stored := int64(0)
	if n := len(*t); n > 0 {
		last := &(*t)[n-1]
		if frame <= t.Frames() {
			last.Length += length
			return nil
		}
		stored = last.Stored + last.Length
	}
	if len(*t) > MaxGaps {
		return ErrManyGaps
	}
	*t = append(*t, Run{frame, stored, length})
	return nil
}

// Within yields the runs that reach into a span, cut to it.
func (t Timeline) Within(from, to int64) iter.Seq[Run] {
	return func(yield func(Run) bool) {
		first := sort.Search(len(t), func(i int) bool { return t[i].Frame+t[i].Length > from })
		for _, run := range t[first:] {
			start, end := max(from, run.Frame), min(to, run.Frame+run.Length)
			if start >= end || !yield(Run{start, run.Stored + start - run.Frame, end - start}) {
				return
			}
		}
	}
}

// Missing returns so many missing samples.
func Missing(n int64) []float64 {
	samples := make([]float64, n)
	for i := range samples {
		samples[i] = math.NaN()
	}
	return samples
}
