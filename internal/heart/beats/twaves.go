package beats

import "slices"

// dropTWaves holds the reviewers to one mind. A slow wave soon after a beat is its T wave if nearly
// all the beats around have its like at the same delay, and several of those were judged no beat.
func (f *Finder) dropTWaves() {
	var dropped []int
	for i := 1; i < len(f.found); i++ {
		if f.found[i].index()-f.found[i-1].index() < f.band.rows(tWaveSeconds) && f.isTWave(i) {
			dropped = append(dropped, f.found[i].index())
		}
	}
	isDropped := func(c candidate) bool { _, found := slices.BinarySearch(dropped, c.index()); return found }
	f.found = slices.DeleteFunc(f.found, isDropped)
	for i, s := range f.suspects {
		f.suspects[i].isBeat = s.isBeat && !isDropped(s.candidate)
	}
}

func (f *Finder) isTWave(i int) bool {
	b, row, before := &f.band, f.found[i].index(), f.found[i-1].index()
	sharpness := func(row int) float64 { return f.around(f.sharp, row) / f.around(f.energy, row) }
	if sharpness(row) > tSharpness*sharpness(before) {
		return false
	}
	f.own = append(f.own[:0], f.weigh(b.around(row), row)...)
	var others, twins, passedOver int
	for k := max(0, i-tNeighbours); k < min(len(f.found)-1, i+tNeighbours); k++ {
		beat := f.found[k].index()
		twin := beat + row - before
		if k == i-1 || sharpness(row) > tSharpness*sharpness(beat) || b.cuts(twin) {
			continue
		}
		others++
		if f.around(f.energy, twin) > tTwinShare*f.around(f.energy, row) && f.likeness(f.own, row, twin) > tLikeness {
			if twins++; f.found[k+1].index() > twin+b.half {
				passedOver++
			}
		}
	}
	return passedOver >= leastPassedOver && 4*twins >= 3*others
}
