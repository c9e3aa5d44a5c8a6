package rhythm

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// measurePacing looks before each beat for a moment that is sharper than a heart's waves are.
func (m *Meter) measurePacing(v *Vector) {
	// The eighth difference passes little below 35 Hz, and leaves a single sample at its height.
	high := &m.atria.spare
	filter(high, m.grid.Matrix, 1, 1./70, -8./70, 28./70, -56./70, 1, -56./70, 28./70, -8./70, 1./70)
	m.list = m.list[:0]
	for i := margin; i < high.Rows-margin; i += 5 {
		m.list = append(m.list, rowPower(*high, i))
	}
	noise := chancePeak * dsp.Median(m.list)

	var spiked, heights float64
	m.list = m.list[:0]
	for _, b := range m.beats {
		if b.whole {
			sharpness, height := m.findSpike(int(math.Round(b.at)), noise)
			sure := dsp.Ramp(sharpness, spikeFrom, spikeTo)
			m.list, spiked, heights = append(m.list, sharpness), spiked+sure, heights+sure*height
		}
	}
	if n := len(m.list); n > 0 {
		slices.Sort(m.list)
		// The second highest, since one may be an electrode's pop.
		v[spikeSharpness] = m.list[max(0, n-2)]
		v[spikeShare], v[spikeHeight] = spiked/float64(n), heights/float64(n)
	}
}

// findSpike returns the sharpest of the high peaks near a beat: its height over the slopes around it, and in mV.
func (m *Meter) findSpike(centre int, noise float64) (sharpness, height float64) {
	var powers [spikeLead + spikeLag + 3]float64
	first := centre - spikeLead - 1
	for i := range powers {
		powers[i] = rowPower(m.atria.spare, first+i)
	}
	least := max(noise, rivalPeak*slices.Max(powers[:]))
	for i := 1; i < len(powers)-1; i++ {
		if power := powers[i]; power > least && power >= max(powers[i-1], powers[i+1]) {
			x := m.grid.Matrix
			steps := linalg.Resize(&m.window, 4*x.Cols)
			linalg.AddScaled(steps, span(x, first+i-1, 4), -1, span(x, first+i-2, 4))
			slopes := linalg.Dot(steps, steps)/float64(x.Cols) + leastSlopes
			if ratio := math.Sqrt((power - noise) / slopes); ratio > sharpness {
				sharpness, height = ratio, math.Sqrt(power-noise)
			}
		}
	}
	return sharpness, height
}

func rowPower(x linalg.Matrix, row int) (sum float64) {
	for _, v := range x.Data[row*x.Cols:][:x.Cols] {
		sum += v * v
	}
	return sum / float64(x.Cols)
}
