package holter

import (
	"context"
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
)

// BlockSeconds is the step of the grid. The last block has from half to one and a half times this length.
const BlockSeconds = 300

// Times in seconds.
const (
	margin     = 30   // is analysed on each side of a block, so that its first and last beats have their context
	joinReach  = 1    // how far a join may lie from its place on the grid
	quietReach = 0.15 // on each side of a join, in which the signal should be still
)

// block is what is known of the time between two joins. It keeps no samples.
type block struct {
	ecg.Stretch
	beats    []Beat
	episodes []heart.Episode
	warnings []string
}

func (r *Recording) blockCount() int { return max(1, int(math.Round(r.Seconds()/BlockSeconds))) }

// blockAt returns the block that has a moment by the grid, whatever its joins.
func (r *Recording) blockAt(seconds float64) int {
	return int(max(0, min(seconds/BlockSeconds, float64(r.blockCount()-1))))
}

// eachBlock visits the blocks that have time in a stretch, until visit returns false.
func (r *Recording) eachBlock(ctx context.Context, from, to float64, visit func(*block) bool) error {
	if !(from < to && from < r.Seconds()) {
		return nil
	}
	for k, last := r.blockAt(from-joinReach), r.blockAt(to+joinReach); k <= last; k++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		b, err := r.block(k, r.given)
		if err != nil || b.To > from && !visit(b) || b.To >= to {
			return err
		}
	}
	return nil
}

// block returns a block with the given beats, which are the recording's own, or with nil those that the signal shows.
func (r *Recording) block(k int, given []label) (*block, error) {
	key := k
	if given != nil {
		key = ^k
	}
	return r.blocks.get(key, func() (*block, error) { return r.analyse(k, given) })
}

// read loads a stretch in whole frames, and returns the second at which it truly starts.
func (r *Recording) read(opts ecg.Options, from, to float64) (*ecg.Recording, float64, error) {
	first, end := max(0, math.Floor(from*r.rate)), min(float64(r.frames), math.Ceil(to*r.rate))
	opts.Start, opts.Seconds = first/r.rate, (end-first)/r.rate
	recording, err := ecg.LoadSource(r.source, opts)
	return recording, opts.Start, err
}

// join returns the second at which a block starts. Two blocks time a beat a little differently, so they meet where
// the signal is quietest and no beat is near. The samples are read apart, since a filter would give each block its own.
func (r *Recording) join(k int) (float64, error) {
	if k == 0 {
		return 0, nil
	} else if k == r.blockCount() {
		return r.Seconds(), nil
	}
	nominal, opts := float64(k)*BlockSeconds, r.load
	opts.Rate, opts.Filter = 0, ecg.Filter{}
	near, start, err := r.read(opts, nominal-joinReach-quietReach, nominal+joinReach+quietReach)
	if err != nil {
		return 0, err
	}
	at := start + float64(quietest(near.Signals, near.Rate))/near.Rate
	return max(nominal-joinReach, min(at, nominal+joinReach)), nil
}

// quietest returns the sample around which the leads change least.
func quietest(signals [][]float64, rate float64) (best int) {
	const slopeSeconds = 0.02 // a QRS complex changes much in this time, and 50 Hz hum not at all
	lag, reach := max(1, int(math.Round(slopeSeconds*rate))), int(quietReach*rate)
	sums := make([]float64, len(signals[0])+1) // of the squared changes before each sample
	for i := range signals[0] {
		sums[i+1] = sums[i]
		for _, x := range signals {
			change := x[i] - x[max(0, i-lag)]
			sums[i+1] += change * change
		}
	}
	least := math.Inf(1)
	for i := reach; i+reach+1 < len(sums); i++ {
		if energy := sums[i+reach+1] - sums[i-reach]; energy < least {
			best, least = i, energy
		}
	}
	return best
}

func (r *Recording) analyse(k int, given []label) (b *block, err error) {
	b = &block{}
	if b.From, err = r.join(k); err != nil {
		return nil, err
	}
	from, to := float64(k)*BlockSeconds-margin, float64(k+1)*BlockSeconds+margin
	if k == r.blockCount()-1 {
		to = math.Inf(1)
	}
	recording, start, err := r.read(r.load, from, to)
	if err != nil {
		return nil, err
	}
	if b.To, err = r.join(k + 1); err != nil {
		return nil, err
	}
	if err := checkRate(recording.Rate); err != nil {
		return nil, err
	}
	analysis := heart.Analyse(recording)
	if given != nil {
		var times []float64
		for _, l := range between(given, start, to) {
			times = append(times, l.seconds-start)
		}
		analysis = heart.AnalyseBeats(recording, times)
	}
	b.beats, b.warnings = r.beatsOf(analysis, start, b.Stretch), recording.Warnings
	for _, e := range analysis.Episodes() {
		if e.From, e.To = max(start+e.From, b.From), min(start+e.To, b.To); e.From < e.To {
			b.episodes = append(b.episodes, e)
		}
	}
	return b, nil
}

// beatsOf returns those beats of an analysis from some second on that lie in a stretch.
func (r *Recording) beatsOf(analysis *heart.Analysis, start float64, within ecg.Stretch) (beats []Beat) {
	intervals := append(slices.Clip(analysis.Intervals()), math.NaN())
	for i, found := range analysis.Beats() {
		if seconds := r.inside(start + found.Seconds); seconds >= within.From && seconds < within.To {
			beats = append(beats, Beat{
				Seconds: seconds, Sample: r.frameAt(seconds), RR: intervals[i], NextRR: intervals[i+1],
				Class: analysis.Classes()[i], Shape: found.Shape, AF: analysis.Fibrillation()[i],
				Readable: !heart.Overlaps(analysis.Unreadable(), found.Seconds, found.Seconds),
			})
		}
	}
	return beats
}

// inside moves the time of a beat that an end cuts into the recording, so that some stretch has it.
func (r *Recording) inside(seconds float64) float64 {
	return max(0, min(seconds, float64(r.frames-1)/r.rate))
}

func (r *Recording) frameAt(seconds float64) int64 { return int64(math.Round(seconds * r.rate)) }
