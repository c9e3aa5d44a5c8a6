package robust

import (
	"math"
	"math/cmplx"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/kernel/series"
)

// humRemover follows a line of the spectrum as a slowly changing complex amplitude.
type humRemover struct {
	basis, sums, coefficients linalg.Matrix
	seen, smooth              [][]complex128 // by channel and hop
	weights                   []float64
}

// remove reports whether x has mains hum. If so, it moves that to removed, which then holds nothing else.
func (h *humRemover) remove(w *linalg.Workspace, x linalg.Matrix, removed *padded, rate float64) (found bool) {
	hop := int(math.Round(humHopSeconds * rate))
	if x.Cols < leastHumHops*hop {
		return false
	}
	for _, mains := range []float64{50, 60} {
		for harmonic := 1.0; harmonic <= humHarmonics; harmonic++ {
			hz := math.Abs(math.Remainder(harmonic*mains, rate))
			if hz < lowestHumHz || hz < qrsBandTopHz && harmonic > lowHarmonics {
				continue
			}
			power, prominence := h.measure(x, hz/rate, hop)
			if hz < qrsBandTopHz {
				prominence *= lowLineBoost
			}
			share := rise(prominence/humProminence - 1)
			if harmonic > 1 && hz >= qrsBandTopHz {
				share *= ramp(power, harmonicLowMV, harmonicHighMV)
			} else {
				share *= ramp(power, humLowMV, humHighMV)
			}
			if harmonic == 1 && share == 0 {
				break
			}
			if share > 0 {
				if !found {
					removed.blank(x.Rows, x.Cols, rate)
				}
				h.move(w, x, removed.Matrix, hz/rate, hop, share)
				found = true
			}
		}
	}
	return found
}

// measure sets smooth to a line's amplitude at the end of each hop, and returns its mean square
// and how far it stands above its neighbourhood. The frequency is in cycles a sample.
func (h *humRemover) measure(x linalg.Matrix, frequency float64, hop int) (power, prominence float64) {
	// At half the rate a line is its own mirror image, and has no phase to follow.
	folded := frequency > 0.5-1e-4
	scale := 2 / float64(hop)
	if folded {
		scale /= 2
	}
	h.basis.Resize(2, 2*hop)
	for i := range 2 * hop {
		sin, cos := math.Sincos(2 * math.Pi * frequency * float64(i-hop))
		window := scale * (1 - math.Cos(math.Pi*float64(i)/float64(hop))) / 2
		h.basis.Set(0, i, window*cos)
		h.basis.Set(1, i, -window*sin)
	}
	frames := x.Cols/hop - 1
	linalg.Resize(&h.seen, x.Rows)
	linalg.Resize(&h.smooth, x.Rows)
	turn := cmplx.Rect(1, -2*math.Pi*frequency*float64(hop))
	var drift complex128
	const lag = 3 // hops, so that the frames share no noise
	for c := range x.Rows {
		h.sumFrames(x.Row(c), frames, hop)
		seen, phase := linalg.Resize(&h.seen[c], frames), complex(1, 0)
		for k := range seen {
			phase *= turn
			if seen[k] = complex(h.sums.Data[k], h.sums.Data[frames+k]) * phase; k >= lag {
				drift += seen[k] * cmplx.Conj(seen[k-lag])
			}
		}
	}
	step, seconds := cmplx.Rect(1, cmplx.Phase(drift)/lag), humFitSeconds
	if folded {
		step, seconds = 1, nyquistFitSeconds
	}
	h.follow(step, frames, int(seconds/humHopSeconds))
	rest := 0.0
	for c, seen := range h.seen {
		for k, z := range seen {
			line, miss := h.smooth[c][k+1], z-h.smooth[c][k+1]
			power, rest = power+real(line*cmplx.Conj(line)), rest+real(miss*cmplx.Conj(miss))
		}
	}
	passed := 2 * humHopSeconds / min(seconds, float64(frames)*humHopSeconds/2)
	return power / float64(frames*x.Rows), power / (rest*passed + math.SmallestNonzeroFloat64)
}

// sumFrames sets the two rows of sums to each frame's product with those of the basis.
func (h *humRemover) sumFrames(x []float64, frames, hop int) {
	const chunk = 16 // frames, which stay in the cache for the second row
	h.sums.Resize(2, frames)
	for from := 0; from < frames; from += chunk {
		for part := range 2 {
			series.Slide(h.sums.Row(part)[from:min(from+chunk, frames)], x[from*hop:], hop, h.basis.Row(part))
		}
	}
}

// follow fits a parabola around each hop, to amplitudes that turn by step from one to the next.
// It reaches one hop before the first frame and two past the last.
func (h *humRemover) follow(step complex128, frames, span int) {
	// A row is a hop, so that one filter serves the real and imaginary parts of all channels.
	parts, fitted := h.sums.Resize(frames, 2*len(h.seen)), h.coefficients.Resize(frames+3, 2*len(h.seen))
	for c, seen := range h.seen {
		phase := complex(1, 0)
		for k, z := range seen {
			z, phase = z*phase, phase*cmplx.Conj(step)
			parts.Data[k*parts.Cols+2*c], parts.Data[k*parts.Cols+2*c+1] = real(z), imag(z)
		}
	}
	for k := -1; k < frames+2; k++ {
		// Near an end the window slides inward, so that it stays as wide.
		from := max(0, min(k-span, frames-1-2*span))
		if k <= span || k+span >= frames {
			parabolaWeights(linalg.Resize(&h.weights, min(frames-from, 2*span+1)), k-from)
		}
		series.Filter(fitted.Row(k+1), parts.Data[from*parts.Cols:], parts.Cols, h.weights)
	}
	for c := range h.seen {
		smooth, phase := linalg.Resize(&h.smooth[c], fitted.Rows), cmplx.Conj(step)
		for k := range smooth {
			at := k*fitted.Cols + 2*c
			smooth[k], phase = complex(fitted.Data[at], fitted.Data[at+1])*phase, phase*step
		}
	}
}

// parabolaWeights gives the value, at one place, of the parabola that best fits some samples.
func parabolaWeights(weights []float64, at int) {
	middle := float64(len(weights)-1) / 2
	var m0, m2, m4 float64
	for i := range weights {
		t := (float64(i) - middle) / (middle + 1)
		weights[i] = 1 - t*t
		m0, m2, m4 = m0+weights[i], m2+weights[i]*t*t, m4+weights[i]*t*t*t*t
	}
	u := (float64(at) - middle) / (middle + 1)
	for i := range weights {
		t := (float64(i) - middle) / (middle + 1)
		weights[i] *= 1/m0 + t*u/m2 + (t*t-m2/m0)*(u*u-m2/m0)/(m4-m2*m2/m0)
	}
}

// move takes a share of the line that was last measured from x to removed.
func (h *humRemover) move(w *linalg.Workspace, x, removed linalg.Matrix, frequency float64, hop int, share float64) {
	h.basis.Resize(4, hop)
	for i := range hop {
		sin, cos := math.Sincos(2 * math.Pi * frequency * float64(i))
		t := float64(i) / float64(hop)
		for row, v := range []float64{(1 - t) * cos, (t - 1) * sin, t * cos, -t * sin} {
			h.basis.Set(row, i, share*v)
		}
	}
	hops, turn := (x.Cols+hop-1)/hop, cmplx.Rect(1, 2*math.Pi*frequency*float64(hop))
	for c, smooth := range h.smooth {
		h.coefficients.Resize(hops, 4)
		phase := complex(1, 0)
		for k := range hops {
			start, end := smooth[k]*phase, smooth[k+1]*phase
			copy(h.coefficients.Row(k), []float64{real(start), imag(start), real(end), imag(end)})
			phase *= turn
		}
		w.Mul(h.sums.Resize(hops, hop), h.coefficients, h.basis)
		linalg.AddScaled(x.Row(c), x.Row(c), -1, h.sums.Data)
		linalg.AddScaled(removed.Row(c), removed.Row(c), 1, h.sums.Data)
	}
}
