package beats

import (
	"cmp"
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// sortByShape gives each beat its kind, and aligns it with the others of that kind.
func (f *Finder) sortByShape() {
	f.kinds = f.kinds[:0]
	f.averageCore(f.newKind())
	for round := range 3 {
		if round == 2 && len(f.kinds) == 1 {
			break
		}
		for i := range f.found {
			f.assign(&f.found[i])
		}
		for k := range f.kinds {
			f.average(&f.kinds[k], f.found, k)
		}
	}
	f.rank()
}

// averageCore sets s to the mean of the beats most like the main shape, which may blend two kinds.
func (f *Finder) averageCore(s *shape) {
	likeness := linalg.Resize(&f.score, len(f.found))
	for i, c := range f.found {
		t := f.compare(f.main.mean, c.index(), 1)
		likeness[i] = t.cross / math.Sqrt(t.shape*t.beat+1e-12)
	}
	f.sorted = append(f.sorted[:0], likeness...)
	least := dsp.Select(f.sorted, len(f.sorted)/2)
	f.spare = f.spare[:0]
	for i, c := range f.found {
		if likeness[i] >= least {
			f.spare = append(f.spare, candidate{at: c.at})
		}
	}
	f.average(s, f.spare, 0)
}

// onlyArtefact reports whether a beat is a shape at its usual size, and one source besides.
func (f *Finder) onlyArtefact(s *shape, t fit, row int) bool {
	rest := f.band.cut(&f.window, t.at)
	linalg.AddScaled(rest, rest, -1, s.mean)
	return math.Abs(t.cross/t.shape-1) < keptSize && f.oneSource(rest, row, 1)
}

func (f *Finder) newKind() *shape {
	f.kinds = slices.Grow(f.kinds, 1)[:len(f.kinds)+1]
	return &f.kinds[len(f.kinds)-1]
}

// assign puts a beat with the kind that it fits, or else starts a kind with it. Earlier kinds are preferred.
func (f *Finder) assign(c *candidate) {
	row, least, best := c.index(), math.Inf(1), *c
	noise := f.noiseIn(row)
	for k := range f.kinds {
		s := &f.kinds[k]
		if s.count == 0 || (s.count == 1 && c.kind == k && least < 1) {
			continue
		}
		t := f.compare(s.mean, row, f.band.half/2)
		ratio := t.misfit(sameGain) / (sameShare*t.shape + sameNoise*noise*(1+1/float64(s.count)))
		if k == 0 && ratio > 1 && f.band.cuts(row) {
			ratio *= cutShare
		}
		if k == 0 && ratio > 1 && f.onlyArtefact(s, t, row) {
			ratio = 0.99 // fits, but any better kind may take it
		}
		if ratio < least && (least >= 1 || ratio < switchShare*least) {
			least, best = ratio, candidate{t.at, k}
		}
		if least < closeFit {
			break
		}
	}
	if least < 1 || len(f.kinds) == mostKinds {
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
	for k := 1; k < len(f.kinds); k++ {
		if s := f.kinds[k]; f.isEctopicTo(f.kinds[0], s) {
			copy(f.kinds[1:], f.kinds[:k])
			f.kinds[0] = s
		}
	}
	for i, c := range f.found {
		k := slices.IndexFunc(f.kinds, func(s shape) bool { return s.label == c.kind })
		f.found[i] = candidate{c.at + f.kinds[k].centre, k}
	}
}

// isEctopicTo reports whether a kind's beats break into another's rhythm: they come early after that one's, which come
// late after them. Paced and escape beats come late themselves, and so stay usual where they are commoner.
func (f *Finder) isEctopicTo(kind, other shape) bool {
	if other.count < 2 || float64(other.count) < leastConducted*float64(kind.count) {
		return false
	}
	before := func(label int) float64 {
		f.sorted = f.sorted[:0]
		for i := 1; i < len(f.found); i++ {
			if f.found[i].kind == label && f.found[i-1].kind != label {
				f.sorted = append(f.sorted, f.found[i].at-f.found[i-1].at)
			}
		}
		return dsp.Median(f.sorted)
	}
	early, sharper := before(kind.label)/before(other.label), other.sharpness/kind.sharpness
	return early < earlyShare && sharper > asSharp || early < timelyShare && sharper > muchSharper
}
