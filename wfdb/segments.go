package wfdb

import (
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

const gapName = "~"

// adoptLayout takes the signals from the first segment that is no gap, which is
// the layout segment where there is one.
func (r *Record) adoptLayout() error {
	var total int64
	for _, segment := range r.Segments {
		total += segment.Frames
	}
	if total > maxFrames {
		return fmt.Errorf("%s.hea: the segments are over the limit of %s frames", r.Name, text.Thousands(int64(maxFrames)))
	}
	if r.Frames != 0 && r.Frames != total {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s.hea declares %s, but its segments hold %s",
			r.Name, text.Count(r.Frames, "frame"), text.Thousands(total)))
	}
	r.Frames = total
	at := slices.IndexFunc(r.Segments, func(s Segment) bool { return s.Name != gapName })
	if at < 0 {
		return fmt.Errorf("%s.hea: every segment is a gap", r.Name)
	}
	layout, err := r.openSegment(r.Segments[at])
	if err != nil {
		return err
	}
	if len(layout.Signals) != r.signalCount {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s.hea declares %s, but %s.hea describes %d",
			r.Name, text.Count(r.signalCount, "signal"), layout.Name, len(layout.Signals)))
	}
	r.Signals = layout.Signals
	return nil
}

func (r *Record) openSegment(segment Segment) (*Record, error) {
	file := segment.Name
	if !strings.EqualFold(path.Ext(file), headerExt) {
		file += headerExt
	}
	place, err := r.locate(file)
	if err != nil {
		return nil, err
	}
	part, err := openHeader(r.fsys, place)
	switch {
	case err != nil:
		return nil, fmt.Errorf("segment %w", err)
	case len(part.Segments) > 0:
		return nil, fmt.Errorf("segment %s has segments of its own", part.Name)
	case segment.Frames == 0:
		return part, nil
	case math.Abs(part.Rate-r.Rate) > 1e-6*r.Rate:
		return nil, fmt.Errorf("segment %s is at %g Hz, but the record at %g Hz", part.Name, part.Rate, r.Rate)
	case part.Frames == 0:
		part.Frames = segment.Frames
	case part.Frames < segment.Frames:
		return nil, fmt.Errorf("segment %s has %s, but %s.hea lists it with %s",
			part.Name, text.Count(part.Frames, "frame"), r.Name, text.Thousands(segment.Frames))
	}
	return part, nil
}

// readSegments opens only the segments that the span touches.
func (j *job) readSegments(r *Record, outputs []output, from, to int64) error {
	for _, out := range outputs {
		fillMissing(out.values)
	}
	var end int64
	for _, segment := range r.Segments {
		start := end
		end += segment.Frames
		low, high := max(from, start), min(to, end)
		if low >= high || segment.Name == gapName {
			continue
		}
		part, err := r.openSegment(segment)
		if err != nil {
			return err
		}
		j.Warnings, part.recall = append(j.Warnings, part.Warnings...), r.recall
		var present []output
		for _, out := range outputs {
			if out.signal, err = counterpart(r.Signals, out.signal, part.Signals); err != nil {
				return fmt.Errorf("segment %s %w", part.Name, err)
			} else if out.signal >= 0 {
				out.values = out.values[(low-from)*int64(j.perFrame) : (high-from)*int64(j.perFrame)]
				present = append(present, out)
			} else if hasLayout := r.Segments[0].Frames == 0; !hasLayout {
				j.Warnings = append(j.Warnings, fmt.Sprintf("segment %s lacks signal %s, which counts as missing there",
					part.Name, quote(out.as.Description)))
			}
		}
		if err := j.readFiles(part, present, low-start, high-start); err != nil {
			return err
		}
	}
	return nil
}

// counterpart finds the layout's signal i in a segment by its description, or
// returns -1. Signals of one description pair up in order, if all are there.
func counterpart(layout []Signal, i int, segment []Signal) (int, error) {
	name := layout[i].Description
	namesakes := func(signals []Signal, same func(a, b string) bool) (found []int) {
		for k := range signals {
			if same(signals[k].Description, name) {
				found = append(found, k)
			}
		}
		return found
	}
	exactly := func(a, b string) bool { return a == b }
	ours, theirs := namesakes(layout, exactly), namesakes(segment, exactly)
	if theirs == nil && len(namesakes(layout, strings.EqualFold)) == len(ours) {
		theirs = namesakes(segment, strings.EqualFold)
	}
	switch {
	case theirs == nil:
		return -1, nil
	case len(theirs) != len(ours):
		return -1, fmt.Errorf("has %s called %s and the record has %d, so they cannot be paired",
			text.Count(len(theirs), "signal"), quote(name), len(ours))
	}
	return theirs[slices.Index(ours, i)], nil
}
