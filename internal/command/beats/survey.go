package beats

import (
	"context"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/stage/holter"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// mostWarnings bounds those about the samples, which may differ in their figures from block to block.
const mostWarnings = 10

// survey goes through a stretch of a recording once, and keeps count of what the rows do not show.
type survey struct {
	record    string
	recording *holter.Recording
	from, to  float64
	stderr    io.Writer

	found, unlabelled, missed int
	unreadable, firstLost     float64 // seconds
	warned                    []string
}

// beats yields the beats that were found, and no missed label.
func (s *survey) beats(ctx context.Context) iter.Seq2[holter.Beat, error] {
	return func(yield func(holter.Beat, error) bool) {
		// Each step's blocks are still at hand when its beats are asked for.
		for from := s.from; from < min(s.to, s.recording.Seconds()); from += holter.BlockSeconds {
			to := min(from+holter.BlockSeconds, s.to)
			if err := s.note(ctx, from, to); err != nil {
				yield(holter.Beat{}, fmt.Errorf("%s: %w", s.record, err))
				return
			}
			for beat, err := range s.recording.Beats(ctx, from, to) {
				if s.count(beat); !beat.Missed && !yield(beat, err) || err != nil {
					return
				}
			}
		}
	}
}

func (s *survey) count(beat holter.Beat) {
	if beat.Missed {
		s.missed++
	} else if s.found++; beat.Reference == "" {
		s.unlabelled++
	}
}

// note adds up the unreadable time of a stretch, and passes on its new warnings.
func (s *survey) note(ctx context.Context, from, to float64) error {
	episodes, err := s.recording.Episodes(ctx, from, to)
	if err != nil {
		return err
	}
	for _, e := range episodes {
		if e.Kind == heart.EpisodeUnreadable {
			if s.unreadable == 0 {
				s.firstLost = e.From
			}
			s.unreadable += e.To - e.From
		}
	}
	warnings, err := s.recording.Warnings(ctx, from, to)
	for _, warning := range warnings {
		if len(s.warned) < mostWarnings && !slices.Contains(s.warned, warning) {
			if s.warn("%s", text.Printable(warning)); len(s.warned) == mostWarnings-1 {
				s.warn("further warnings about the samples are left out")
			}
			s.warned = append(s.warned, warning)
		}
	}
	return err
}

func (s *survey) warn(format string, args ...any) {
	fmt.Fprintf(s.stderr, "warning: "+format+"\n", args...)
}

func (s *survey) report(labelled bool) {
	end := s.recording.Seconds()
	if s.to > end && !math.IsInf(s.to, 1) {
		s.warn("the record ends at %.3f s, before the span does", end)
	}
	if length := min(s.to, end) - s.from; s.unreadable > 0 {
		s.warn("%s of %s (%.3g%%) is unreadable, first at %.1f s; beats there may be missed or invented",
			text.Duration(s.unreadable), text.Duration(length), 100*s.unreadable/length, s.firstLost)
	}
	if labelled {
		fmt.Fprintf(s.stderr, "%s, %s of them with no label; %s with no beat\n",
			text.Count(s.found, "beat"), text.Thousands(s.unlabelled), text.Count(s.missed, "label"))
	}
}
