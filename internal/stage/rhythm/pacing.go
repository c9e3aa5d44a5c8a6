package rhythm

import "slices"

// measurePacing sums up the spikes of the stretch's own beats.
func (m *Meter) measurePacing(v *Vector) {
	var spiked, heights float64
	m.list = m.list[:0]
	for _, b := range m.beats {
		if s := b.spike; b.whole {
			m.list, spiked, heights = append(m.list, s.Sharpness), spiked+s.Share, heights+s.Share*s.Height
		}
	}
	if n := len(m.list); n > 0 {
		slices.Sort(m.list)
		// The second highest, since one may be an electrode's pop.
		v[spikeSharpness] = m.list[max(0, n-2)]
		v[spikeShare], v[spikeHeight] = spiked/float64(n), heights/float64(n)
	}
}
