package export

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"

	"github.com/ecgpipe/ecgpipe/internal/store"
)

// Beats is the table whose rows get an RR context and a window of samples.
const Beats = "beats"

const (
	timeColumn    = "time_s"
	rrColumn      = "rr_ms"
	nextRRColumn  = "next_rr_ms"
	localRRColumn = "local_rr_ms"
	meanRRColumn  = "mean_rr_ms"

	localIntervals = 5  // on each side of a beat
	localSeconds   = 15 // keeps out those across a gap, and admits five at 20 beats a minute
)

func (s *storedRows) addRRContext() {
	s.columns = slices.Insert(s.columns, s.place(nextRRColumn)+1,
		store.Measure{Name: localRRColumn, Type: store.Number}, store.Measure{Name: meanRRColumn, Type: store.Number})
}

// intervals are a recording's known RR intervals, in the order of the beats that end them.
type intervals struct{ seconds, ms []float64 }

// add passes over a beat that an overlapping span has given already.
func (v *intervals) add(seconds, ms float64) {
	if n := len(v.ms); !math.IsNaN(ms) && (n == 0 || seconds > v.seconds[n-1]) {
		v.seconds, v.ms = append(v.seconds, seconds), append(v.ms, ms)
	}
}

func (v *intervals) around(seconds float64) []float64 {
	after := func(moment float64) int {
		return sort.Search(len(v.seconds), func(i int) bool { return v.seconds[i] > moment })
	}
	next := after(seconds)
	first := max(next-localIntervals, after(seconds-localSeconds))
	return v.ms[first:min(next+localIntervals, after(seconds+localSeconds))]
}

// mean is NaN for no values. It adds in order, so that every processor gives the same digits.
func mean(values []float64) (sum float64) {
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}

// fillRRContext works on all spans of a recording together, so that a beat's context does not end with its span.
func (t *table) fillRRContext(ctx context.Context) error {
	byRecording := map[string][]*record{}
	for _, r := range t.records {
		byRecording[t.recordingOf(r)] = append(byRecording[t.recordingOf(r)], r)
	}
	s := t.stored
	time, rr, local, whole := s.place(timeColumn), s.place(rrColumn), s.place(localRRColumn), s.place(meanRRColumn)
	if time < 0 || rr < 0 {
		return &store.DamageError{Path: t.run.Dir, Cause: "its table of beats lacks " + timeColumn + " or " + rrColumn}
	}
	for _, spans := range byRecording {
		slices.SortFunc(spans, bySpan)
		var known intervals
		if err := s.update(spans, func(cells []float64) { known.add(cells[time], cells[rr]) }); err != nil {
			return err
		}
		overall := mean(known.ms)
		err := s.update(spans, func(cells []float64) {
			cells[local], cells[whole] = mean(known.around(cells[time])), overall
		})
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// update visits the rows of some records, and keeps what visit makes of them.
func (s *storedRows) update(records []*record, visit func(cells []float64)) error {
	for _, r := range records {
		for left := s.extents[r.index]; left.count > 0; left = (extent{left.first + blockRows, left.count - blockRows}) {
			block, err := s.read(left)
			if err != nil {
				return err
			}
			for cells := range slices.Chunk(block, len(s.columns)) {
				visit(cells)
			}
			if err := s.write(left.first, block); err != nil {
				return err
			}
		}
	}
	return nil
}
