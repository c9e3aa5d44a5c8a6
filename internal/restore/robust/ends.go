package robust

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// Less is known of the beats at the ends of a recording, and whatever the averages miss would pass for noise.

// separateOddEnds gives the first or last beat a shape of its own if it does not fit the one that it came with.
// It was sorted against the noise on one side only. x is without its beats, and stays so.
func (s *shapes) separateOddEnds(x *padded, found []heart.Beat) {
	for _, beat := range []heart.Beat{found[0], found[len(found)-1]} {
		kind := &s.kinds[beat.Shape]
		i := slices.IndexFunc(kind.members, func(m member) bool { return m.at == beat.Centre-float64(s.before) })
		if len(kind.members) <= leastWeighedBeats || !s.isOdd(x, kind, i) {
			continue
		}
		odd := []member{kind.members[i]}
		for c := range x.Rows {
			s.place(x, c, odd, 1, kind.mean.Row(c))
		}
		kind.members = slices.Delete(kind.members, i, i+1)
		s.kinds = append(s.kinds, shape{members: odd})
		s.subtractMean(x, &s.kinds[len(s.kinds)-1])
	}
}

// isOdd reports whether far more is left of a member's QRS complex than of the others', and than lies beside it.
func (s *shapes) isOdd(x *padded, kind *shape, i int) bool {
	half := int(qrsSeconds * s.rate)
	left := func(m member, shift int) (power float64) {
		centre := int(m.at) + s.before + shift
		from, to := max(0, centre-half), min(x.Cols, centre+half+1)
		for c := 0; c < x.Rows && to-from > 1; c++ {
			power += stat.Variance(x.Row(c)[from:to], nil)
		}
		return power
	}
	m := kind.members[i]
	if left(m, 0) <= oddBeatRatio*max(left(m, -2*half), left(m, 2*half)) {
		return false
	}
	s.total = s.total[:0]
	for _, other := range kind.members {
		s.total = append(s.total, left(other, 0))
	}
	return left(m, 0) > oddBeatRatio*dsp.Median(s.total)
}

// takeOutUnseen subtracts the waves of the beats whose QRS complex lies just outside the recording:
// a T wave at its start, and a P wave at its end. Each is the shape and place that explain most there.
func (s *shapes) takeOutUnseen(x *padded, found []heart.Beat) {
	gap, last := shortestBeatSeconds*s.rate, float64(x.Cols-1)
	for _, centres := range [][2]float64{
		{float64(s.before - s.length), min(0, found[0].Centre-gap)},
		{max(last, found[len(found)-1].Centre+gap), last + float64(s.before)},
	} {
		kind, at := s.bestFit(x, int(centres[0])-s.before, int(centres[1])-s.before)
		if kind == nil {
			continue
		}
		unseen := []member{{at: float64(at)}}
		for c := range x.Rows {
			s.place(x, c, unseen, -1, kind.mean.Row(c))
		}
		kind.members = append(kind.members, unseen...)
	}
}

// bestFit returns the repeated shape, and its start between two samples, that takes most power out of x.
// The shape is nil if none takes enough. It compares slopes, which wander hardly has.
func (s *shapes) bestFit(x *padded, first, last int) (best *shape, start int) {
	step := max(1, int(s.rate/unseenRateHz))
	lag, most := max(1, int(unseenSlopeSeconds*s.rate)/step), 0.0
	// The grid runs through first, so that each start is a whole number of steps from the stretch.
	from, to := max(first, (first%step+step)%step), min(x.Cols, last+s.length)
	if first > last || from >= to {
		return nil, 0
	}
	seen := slopes(&s.means[0], x.Block(0, from, x.Rows, to-from), step, lag)
	for k := range s.kinds {
		kind := &s.kinds[k]
		if len(kind.members) < 2 {
			continue
		}
		waves := slopes(&s.means[1], kind.mean, step, lag)
		for at := first; at <= last; at += step {
			if gain, power := explained(seen, waves, (at-from)/step); gain > max(most, unseenShare*power) {
				best, start, most = kind, at, gain
			}
		}
	}
	return best, start
}

// slopes returns, in space, how much each row rises over lag steps, at every step.
func slopes(space *linalg.Matrix, x linalg.Matrix, step, lag int) linalg.Matrix {
	out := space.Resize(x.Rows, max(0, (x.Cols+step-1)/step-lag))
	for c := range x.Rows {
		for i := range out.Cols {
			out.Set(c, i, x.At(c, (i+lag)*step)-x.At(c, i*step))
		}
	}
	return out
}

// explained returns by how much the energy of x falls if waves are subtracted from a column on, and that
// energy. Both count only where the two overlap.
func explained(x, waves linalg.Matrix, at int) (fall, energy float64) {
	from, to := max(0, at), min(x.Cols, at+waves.Cols)
	for c := 0; c < x.Rows && from < to; c++ {
		seen, wave := x.Row(c)[from:to], waves.Row(c)[from-at:to-at]
		fall, energy = fall+2*linalg.Dot(seen, wave)-linalg.Dot(wave, wave), energy+linalg.Dot(seen, seen)
	}
	return fall, energy
}
