package data

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/sys/pool"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

const (
	maxSpans     = 1_000_000 // of a recording
	leastSeconds = 2         // that make a span, as in package ecg
)

// Spans says how [Catalog.Split] cuts recordings, in seconds.
type Spans struct {
	Start   float64 // of the first
	Every   float64 // from one start to the next
	Seconds float64 // the length of each
}

// Split replaces each record by its spans, named ID@START, which have its [Info]. They end with the
// first that reaches the recording's end, and a remainder under 2 s makes none. A record that is
// shorter, or cannot be opened, has its first span alone, which then gives the error.
//
// Split reads every header. Afterwards, the entries are in the order of their recordings and then of
// time, in which they are also read the fastest. Spans read one after another share one look at the header.
func (c *Catalog) Split(ctx context.Context, spans Spans) error {
	if sum := spans.Start + spans.Every + spans.Seconds; !(spans.Start >= 0 && spans.Every >= 1e-3 &&
		spans.Seconds > 0) || math.IsInf(sum, 0) {
		return errors.New("spans need a start from 0, a length above 0, and at least 0.001 s between their starts")
	}
	cut := func(ctx context.Context, e Entry) *[]Entry {
		if ctx.Err() != nil {
			return nil
		}
		return new(e.cut(spans))
	}
	all := make([]Entry, 0, len(c.entries))
	err := pool.Each(ctx, runtime.GOMAXPROCS(0), c.entries, cut, func(spans *[]Entry) error {
		all = append(all, *spans...)
		return nil
	})
	if err == nil {
		c.spans = all
	}
	return err
}

// Start returns where in its recording a span from [Catalog.Split] starts, in seconds.
func (e Entry) Start() (seconds float64, isSpan bool) {
	if e.spanOf != nil {
		_, seconds, isSpan = text.SplitSpanName(e.ID)
	}
	return seconds, isSpan
}

// NextStart returns where the span after this one starts, in seconds, or +Inf if there is none.
func (e Entry) NextStart() float64 {
	if start, isSpan := e.Start(); isSpan {
		if at, _ := slices.BinarySearch(e.spanOf.starts, start); at+1 < len(e.spanOf.starts) {
			return e.spanOf.starts[at+1]
		}
	}
	return math.Inf(1)
}

// recording is a record that is cut into spans.
type recording struct {
	Entry
	starts  []float64
	refusal error
}

func (e Entry) cut(spans Spans) (entries []Entry) {
	whole := &recording{Entry: e, starts: []float64{spans.Start}}
	_ = pool.Guard(func() error { // loading the first span reports what is broken
		record, err := e.open()
		if err == nil {
			whole.starts, whole.refusal = spans.starts(record.Rate, float64(record.Frames))
		}
		return err
	})
	for _, start := range whole.starts {
		entries = append(entries, Entry{ID: text.SpanName(e.ID, start), spanOf: whole})
	}
	return entries
}

// starts rounds to frames as package ecg does. Even with an error, it gives the first.
func (s Spans) starts(rate, frames float64) ([]float64, error) {
	starts := []float64{s.Start}
	if count := (frames/rate - s.Start - s.Seconds) / s.Every; count >= maxSpans {
		return starts, fmt.Errorf("it would have %.3g spans, over the limit of %s", count, text.Thousands(maxSpans))
	}
	for len(starts) <= maxSpans && math.Round(starts[len(starts)-1]*rate)+math.Round(s.Seconds*rate) < frames {
		// Whole microseconds keep the third of 0.1 s from being named 0.30000000000000004.
		next := math.Round(1e6*(s.Start+float64(float64(len(starts))*s.Every))) / 1e6
		left := frames - math.Round(next*rate)
		if !(next > starts[len(starts)-1]) || left < min(leastSeconds*rate, math.Round(s.Seconds*rate)) {
			break
		}
		starts = append(starts, next)
	}
	return starts, nil
}

// opened is what the spans of a recording share. A header of many segments is too slow to read for each.
type opened struct {
	of     *recording
	once   sync.Once
	stamp  uint64
	source ecg.Source
	info   Info
	err    error
}

// openRecordings holds the few recordings that are being worked on, the latest last.
type openRecordings struct {
	mu     sync.Mutex
	latest []*opened
}

func (r *recording) opened() *opened {
	o := r.source.catalog.open.take(r)
	o.once.Do(func() {
		o.err = pool.Guard(func() (err error) {
			o.stamp = r.Stamp() // first, so that a file that changes meanwhile is read again
			if o.source, o.info, err = r.Source(); err == nil {
				err = r.refusal
			}
			return err
		})
		o.source.Warnings = slices.Clip(o.source.Warnings)
	})
	return o
}

func (c *openRecordings) take(r *recording) *opened {
	c.mu.Lock()
	defer c.mu.Unlock()
	o := &opened{of: r}
	if at := slices.IndexFunc(c.latest, func(o *opened) bool { return o.of == r }); at >= 0 {
		o = c.latest[at]
		c.latest = slices.Delete(c.latest, at, at+1)
	} else if len(c.latest) > 2*runtime.NumCPU() {
		c.latest = slices.Delete(c.latest, 0, 1)
	}
	c.latest = append(c.latest, o)
	return o
}
