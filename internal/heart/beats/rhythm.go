package beats

import (
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// link is a place that may hold a beat.
type link struct {
	row      int
	total    float64 // the log odds of this place alone, and then of the best chain that ends in it
	previous int     // in that chain, or -1
	leader   int     // the link with the highest total up to this one
}

// usualInterval returns the lag, in rows, at which the peaks of the score repeat.
func (f *Finder) usualInterval() float64 {
	b := &f.band
	peaks := linalg.Resize(&f.sorted, b.to-b.from)
	for i := range peaks {
		peaks[i] = max(0, min(f.score[b.from+i], repeatCeiling)-repeatFloor)
	}
	repeats := linalg.Resize(&f.window, min(b.rows(longestRR), len(peaks)))
	clear(repeats)
	shortest := b.rows(shortestRR)
	for i, v := range peaks {
		if lags := min(len(repeats), len(peaks)-i); v > 0 && lags > shortest { // few are above zero
			linalg.AddScaled(repeats[shortest:lags], repeats[shortest:], v, peaks[i+shortest:])
		}
	}
	// Multiples of the interval repeat as well, so the first high peak is taken.
	high := repeatShare * slices.Max(repeats)
	lag := slices.IndexFunc(repeats, func(v float64) bool { return v >= high })
	for lag+1 < len(repeats) && repeats[lag+1] > repeats[lag] {
		lag++
	}
	return float64(max(1, lag))
}

// chain sets peaks to the likeliest series of links. The odds of timing are small, so they decide only the places
// that the noise leaves in doubt: a clear beat is never dropped, and a clear pause never filled.
func (f *Finder) chain() {
	links, usual := f.links, f.usualInterval()
	refractory, soon := f.band.rows(refractorySeconds), min(float64(f.band.rows(soonSeconds)), soonShare*usual)
	far := max(refractory, int(pauseShare*usual))
	for i := range links {
		l, best := &links[i], 0.0
		l.previous, l.leader = -1, i
		if l.row-f.band.from > far {
			best = offTime
		}
		for j := i - 1; j >= 0; j-- {
			gap, from, odds := l.row-links[j].row, j, offTime
			if gap <= refractory {
				continue
			}
			if gap > far {
				from = links[j].leader
			} else if late := (float64(gap)/usual - 1) / timingSpread; float64(gap) < soon {
				odds += tooSoon
			} else {
				odds = max(odds, onTime-late*late/2)
			}
			if total := links[from].total + odds; total > best {
				best, l.previous = total, from
			}
			if gap > far {
				break
			}
		}
		l.total += best
		if i > 0 && links[links[i-1].leader].total > l.total {
			l.leader = links[i-1].leader
		}
	}
	f.peaks = f.peaks[:0]
	if len(links) > 0 {
		for i := links[len(links)-1].leader; i >= 0; i = links[i].previous {
			f.peaks = append(f.peaks, links[i].row)
		}
	}
	slices.Reverse(f.peaks)
}
