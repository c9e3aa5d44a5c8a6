package rhythm

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/signal/waves"
)

const (
	spikeLead, spikeLag = 30, 4 // rows before and after a complex's centre
)

// rowPowers sets dst to the mean square of each row.
func (m *Meter) rowPowers(dst *[]float64, x linalg.Matrix) []float64 {
	out := linalg.Resize(dst, x.Rows)
	for i := range out {
		sum := 0.0
		for _, v := range span(x, i, 1) {
			sum += v * v
		}
		out[i] = sum / float64(x.Cols)
	}
	return out
}

// measurePacing looks before each beat for a moment that is sharper than a heart's waves are.
func (m *Meter) measurePacing(v *Vector) {
	x := m.grid.Matrix
	// These taps pass 30 to 45 Hz, and no hum at 50.
	filter(&m.atria.spare, x, 1, 1./70, -8./70, 28./70, -56./70, 1, -56./70, 28./70, -8./70, 1./70)
	sharp := m.rowPowers(&m.window, m.atria.spare)
	filter(&m.atria.spare, x, 1, -1, 0, 1)
	slopes := m.rowPowers(&m.other, m.atria.spare)
	m.list = m.list[:0]
	for i := margin; i < x.Rows-margin; i += 3 {
		m.list = append(m.list, sharp[i])
	}
	noise := waves.Middle(m.list)
	var heights, ratios, befores []float64
	for _, b := range m.beats {
		if !b.whole {
			continue
		}
		at := int(math.Round(b.at))
		peak := max(0, slices.Max(sharp[at-spikeLead:at+spikeLag+1])-8*noise)
		heights = append(heights, math.Sqrt(peak))
		ratios = append(ratios, math.Sqrt(peak/(slices.Max(slopes[at-spikeLead:at+qrsHalf+1])+tiny)))
		befores = append(befores, math.Sqrt(max(0, slices.Max(sharp[at-spikeLead:at-8])-8*noise)))
	}
	if len(heights) == 0 {
		return
	}
	slices.Sort(ratios)
	v[spikeHeight], v[spikeAtrial] = mean(heights), waves.Middle(befores)
	v[spikeSharpness], v[spikeSharpest] = ratios[len(ratios)/2], ratios[max(0, len(ratios)-2)]
	v[spikeShare] = meanOf(ratios, func(r float64) float64 { return ramp(r, 0.8, 1.4) })
}
