package beats

import (
	"cmp"
	"math"
	"slices"
)

var (
	sameShare = 0.2 // of a shape's energy that a beat of its kind may differ by
	sameNoise = 2.0
	sameGain  = 1.3
)

const (
	mostKinds = 24
	nearTie   = 0.75
)

// sortByShape gives each beat its kind, and aligns it with the others of that kind.
func (f *Finder) sortByShape() {
	f.kinds = f.kinds[:0]
	f.average(f.newKind(), f.found, 0)
	for round := range 2 {
		for i := range f.found {
			f.assign(&f.found[i], round == 0)
		}
		for k := range f.kinds {
			f.average(&f.kinds[k], f.found, k)
		}
	}
	f.rank()
}

func (f *Finder) newKind() *shape {
	f.kinds = slices.Grow(f.kinds, 1)[:len(f.kinds)+1]
	return &f.kinds[len(f.kinds)-1]
}

// assign puts a beat with the first kind that it fits, or else starts a kind with it.
func (f *Finder) assign(c *candidate, _ bool) {
	row, least, best := c.index(), math.Inf(1), *c
	for k := range f.kinds {
		s := &f.kinds[k]
		if s.count == 0 {
			continue
		}
		t := f.compare(s.mean, row, f.band.half/2)
		ratio := t.misfit(sameGain) / (sameShare*t.shape + sameNoise*f.noiseIn(row)*(1+1/float64(s.count)))
		if ratio < least {
			least, best = ratio, candidate{t.at, k}
		}
		if ratio < 1 {
			break
		}
	}
	cut := row < f.band.from+f.band.half || row >= f.band.to-f.band.half
	if least < 1 || cut || len(f.kinds) == mostKinds {
		*c = best
		return
	}
	c.kind = len(f.kinds)
	f.average(f.newKind(), []candidate{*c}, c.kind)
}

// rank numbers the kinds, and moves each beat to its kind's centre.
func (f *Finder) rank() {
	for k := range f.kinds {
		f.kinds[k].label = k
		f.kinds[k].locate(&f.band)
	}
	slices.SortStableFunc(f.kinds, func(a, b shape) int { return cmp.Compare(b.count, a.count) })
	if k := f.kinds; len(k) > 1 && float64(k[1].count+1) >= nearTie*float64(k[0].count) && k[1].count > 0 &&
		k[1].spread < k[0].spread {
		k[0], k[1] = k[1], k[0]
	}
	for i, c := range f.found {
		k := slices.IndexFunc(f.kinds, func(s shape) bool { return s.label == c.kind })
		f.found[i] = candidate{c.at + f.kinds[k].centre, k}
	}
	sortByTime(f.found)
}
