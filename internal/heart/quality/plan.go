package quality

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// use says what a block can tell of the noise.
type use uint8

const (
	quiet   use = iota // everything
	oddWave            // only fast noise: it may hold a P or T wave that the average beat lacks
	inQRS              // nothing: a beat's own variation outweighs the noise
)

// plan is where the beats lie, which is the same for all leads. Leads are cut into blocks, and those into cells.
type plan struct {
	block, blocksPerCell int
	uses                 []use // by block
	cycle                int   // samples of the average beat
	starts, whole        []int // of the dominant beats' cycles, and of those that lie inside the recording
	count                int   // of all beats
	intervals            []float64
}

// lay reports whether the recording is long enough to measure.
func (p *plan) lay(samples int, rate float64, found []beats.Beat) bool {
	p.block = max(3, int(math.Round(blockSeconds*rate)))
	p.blocksPerCell = max(2, int(math.Round(rate/float64(p.block))))
	if samples < p.block*p.blocksPerCell {
		return false
	}
	clear(linalg.Resize(&p.uses, samples/p.block))
	cycle := p.shortInterval(found, longestCycle*rate)
	before := min(pReach*rate, pShare*cycle)
	p.count = len(found)
	p.cycle, p.starts, p.whole = max(4, int(cycle)), p.starts[:0], p.whole[:0]
	for _, b := range found {
		if start := int(math.Round(b.At - before)); b.Kind == 0 {
			if p.starts = append(p.starts, start); start >= 0 && start+p.cycle <= samples {
				p.whole = append(p.whole, start)
			}
		}
	}
	if len(p.whole) < 2 {
		p.starts, p.whole = p.starts[:0], p.whole[:0]
	}
	for _, b := range found {
		reach := qrsReach * rate
		if b.Kind != 0 || len(p.whole) == 0 {
			reach = wideQRSReach * rate
			p.mark(b.At-before, b.At+min(tReach*rate, cycle), oddWave)
		}
		p.mark(b.At-reach, b.At+reach, inQRS)
	}
	// Beats just outside the recording reach into it.
	end := float64(samples)
	p.mark(0, min(tReach*rate, found[0].At-before), oddWave)
	p.mark(end-before, end, oddWave)
	p.mark(0, wideQRSReach*rate, inQRS)
	p.mark(end-wideQRSReach*rate, end, inQRS)
	p.preferQuiet()
	return true
}

// preferQuiet gives up the odd waves, whose slopes pass for noise, if enough else is left.
func (p *plan) preferQuiet() {
	left := 0
	for _, u := range p.uses {
		if u == quiet {
			left++
		}
	}
	for i, u := range p.uses {
		if u == oddWave && quietOneIn*left >= len(p.uses) {
			p.uses[i] = inQRS
		}
	}
}

// shortInterval is the lower quartile of the intervals after dominant beats, so that few cycles reach the next beat.
func (p *plan) shortInterval(found []beats.Beat, longest float64) float64 {
	p.intervals = p.intervals[:0]
	for i, b := range found[1:] {
		if found[i].Kind == 0 {
			p.intervals = append(p.intervals, b.At-found[i].At)
		}
	}
	if len(p.intervals) == 0 {
		return longest
	}
	return min(longest, dsp.Select(p.intervals, len(p.intervals)/4))
}

func (p *plan) mark(from, to float64, u use) {
	for i := max(0, int(from)/p.block); i < len(p.uses) && float64(i*p.block) < to; i++ {
		p.uses[i] = max(p.uses[i], u)
	}
}
