// Package robust takes real noise out of an ECG, knowing nothing but the samples.
//
// It removes mains hum as a line. It then splits the leads into an average beat for each
// shape of beat, and what is left. In each octave, that rest is held against what clean
// recordings leave there. What the leads share, as they do a heart's waves, stays; what sits
// at single electrodes is turned down to the level of a good recording. Each step acts only
// as far as the measured noise calls for, so a clean recording comes back as it is.
package robust

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/restore/leadwiener"
)

// Filter owns the scratch space of Apply. The zero value is ready to use, by one goroutine at a time.
type Filter struct {
	work    linalg.Workspace
	beats   []heart.Beat // of the piece
	wiring  wiring
	hum     humRemover
	shapes  shapes
	rest    pyramid
	noise   noiseEstimate
	spatial spatial
	gains   gains
	white   leadwiener.Filter

	channels padded // less the hum, and then less the beats
	removed  padded
	out      linalg.Matrix
	piece    [][]float64
	cleaned  [][]float64
}

// Share makes the filter keep its largest scratch space in spare, which others may use between calls, and while
// [Filter.ApplyBeside] asks for leadwiener's result.
func (f *Filter) Share(spare *[]float64) { f.rest.values, f.white.Spare = spare, spare }

// Apply returns the cleaned leads of a recording, which are valid until the next call and may be the recording's own.
// The leads' names tell how they share electrodes.
func (f *Filter) Apply(analysis *heart.Analysis) [][]float64 {
	r := analysis.Recording()
	return f.ApplyBeside(analysis, func() [][]float64 { return f.white.Apply(r.Signals, r.Rate, nil, nil) })
}

// ApplyBeside is Apply for a caller that runs leadwiener on the same samples. It asks
// for that result, and returns it, where it would come to the same.
func (f *Filter) ApplyBeside(analysis *heart.Analysis, white func() [][]float64) [][]float64 {
	return f.clean(analysis.Recording(), analysis.Beats, white)
}

// clean asks for the beats only if the recording can be cleaned.
func (f *Filter) clean(r *ecg.Recording, beats func() []heart.Beat, white func() [][]float64) [][]float64 {
	samples, rate, names := r.Signals, r.Rate, r.Leads
	n := len(samples[0])
	f.cleaned = append(f.cleaned[:0], samples...)
	if n < leastSamples || rate < leastRateHz {
		return f.cleaned
	}
	pieces, overlap := int(math.Ceil(float64(n)/rate/pieceSeconds)), int(overlapSeconds*rate)
	for p := range pieces {
		from, to := max(0, p*n/pieces-overlap/2), min(n, (p+1)*n/pieces+overlap/2)
		f.piece = f.piece[:0]
		for _, x := range samples {
			f.piece = append(f.piece, x[from:to])
		}
		f.takeBeats(beats(), float64(from), float64(to), rate)
		switch found := f.findNoise(f.piece, rate, names); {
		case found == noNoise:
			continue
		case found == whiteNoise && pieces == 1 && len(f.wiring.leads) == len(samples):
			return white()
		case found == whiteNoise:
			f.findWhite(f.piece, rate)
		}
		for c := range f.removed.Rows {
			fade(f.removed.Row(c), overlap/2*2*min(p, 1), overlap/2*2*min(pieces-1-p, 1))
		}
		f.subtract(samples, from)
	}
	return f.cleaned
}

// takeBeats keeps the beats whose complex reaches into a piece, and numbers their shapes without gaps.
func (f *Filter) takeBeats(all []heart.Beat, from, to, rate float64) {
	f.beats = f.beats[:0]
	var shapes []int
	for _, b := range all {
		if b.Centre -= from; b.Centre > -qrsSeconds*rate && b.Centre < to-from+qrsSeconds*rate {
			f.beats, shapes = append(f.beats, b), append(shapes, b.Shape)
		}
	}
	slices.Sort(shapes)
	shapes = slices.Compact(shapes)
	for i := range f.beats {
		f.beats[i].Shape = slices.Index(shapes, f.beats[i].Shape)
	}
}

// subtract takes the piece's noise off the leads that it touches.
func (f *Filter) subtract(samples [][]float64, from int) {
	f.out.Resize(len(samples), len(samples[0]))
	for l, x := range samples {
		for c, weight := range f.wiring.expand.Row(l) {
			if weight == 0 {
				continue
			}
			if &f.cleaned[l][0] == &x[0] {
				f.cleaned[l] = f.out.Row(l)
				copy(f.cleaned[l], x)
			}
			part := f.cleaned[l][from:][:f.removed.Cols]
			linalg.AddScaled(part, part, -weight, f.removed.Row(c))
		}
	}
}

// finding is what a piece has to be cleaned of.
type finding int

const (
	noNoise    finding = iota
	whiteNoise         // each lead has it to itself, which is leadwiener's own case
	otherNoise         // removed holds it, by channel
)

// findWhite sets removed to what leadwiener takes out of each channel.
func (f *Filter) findWhite(leads [][]float64, rate float64) {
	f.removed.resize(len(f.wiring.leads), len(leads[0]), rate)
	for c, clean := range f.white.Apply(f.wiring.pick(leads), rate, nil, nil) {
		linalg.AddScaled(f.removed.Row(c), leads[f.wiring.leads[c]], -1, clean)
	}
}

func (f *Filter) findNoise(leads [][]float64, rate float64, names []string) finding {
	w := &f.work
	f.wiring.choose(leads, names)
	if len(f.wiring.leads) == 0 {
		return noNoise
	}
	f.channels.resize(len(f.wiring.leads), len(leads[0]), rate)
	for c, l := range f.wiring.leads {
		copy(f.channels.Row(c), leads[l])
	}
	hummed := f.hum.remove(w, f.channels.Matrix, &f.removed, rate)

	f.shapes.takeOut(&f.channels, f.beats, rate)
	f.rest.split(f.channels.Matrix, octavesAbove(baselineHz, rate))
	f.noise.measure(w, &f.rest, &f.shapes, &f.wiring, rate)
	if !hummed && f.wiring.limbsDisagree() && f.noise.onlyWhite {
		return whiteNoise
	}
	noisy := false
	for b := range f.noise.bands {
		noisy = f.gains.keepNoise(w, f.rest.bands[b], &f.noise.bands[b], &f.shapes, &f.spatial) || noisy
	}
	if !hummed && !noisy {
		return noNoise
	}
	if !hummed {
		f.removed.blank(f.channels.Rows, f.channels.Cols, rate)
	}
	if noisy {
		f.rest.addTo(f.removed.Matrix)
		f.shapes.addNoiseTo(w, &f.removed, &f.noise, &f.spatial)
	}
	return otherNoise
}

// fade tapers both ends of x, so that overlapping pieces add up to one.
func fade(x []float64, in, out int) {
	for i := range in {
		x[i] *= rise((float64(i) + 0.5) / float64(in))
	}
	for i := range out {
		x[len(x)-1-i] *= rise((float64(i) + 0.5) / float64(out))
	}
}

// rise goes smoothly from 0 to 1 as t does, and stays level beyond.
func rise(t float64) float64 {
	t = min(max(t, 0), 1)
	return t * t * (3 - 2*t)
}

// ramp rises as an amplitude grows from low to high, given its square.
func ramp(power, low, high float64) float64 {
	if !(power > low*low) {
		return 0
	}
	return rise(math.Log(power/(low*low)) / (2 * math.Log(high/low)))
}

// padded is a matrix with room on both sides, for beats that reach past its ends.
type padded struct {
	linalg.Matrix
	all    linalg.Matrix
	margin int
}

func (p *padded) resize(rows, cols int, rate float64) {
	p.margin = int(2*longestBeatSeconds*rate) + 2*mostTaps
	p.Matrix = p.all.Resize(rows, cols+2*p.margin).Block(0, p.margin, rows, cols)
}

// blank is resize, with zeros.
func (p *padded) blank(rows, cols int, rate float64) {
	p.resize(rows, cols, rate)
	clear(p.all.Data)
}

// holdEnds fills the margins with the first and last values.
func (p *padded) holdEnds() {
	for r := range p.Rows {
		x, all := p.Row(r), p.all.Row(r)
		for i := range p.margin {
			all[i], all[len(all)-1-i] = x[0], x[len(x)-1]
		}
	}
}
