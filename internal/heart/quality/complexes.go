package quality

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// complexes is one lead in the band of the QRS complex, about 5 to 25 Hz, where neither wander nor hum nor the
// slow waves of the heart count for much. Its points lie about 10 ms apart.
type complexes struct {
	step, reach int // samples to a point; points to each side of a complex's centre
	band, sums  []float64
	shape       []float64 // of the usual complex, of unit length
	sizes       []float64 // for each beat: the length of its complex as a vector,
	alongs      []float64 // and of the part that has the usual shape
	usual       int       // beats of the usual shape that no end cuts
	likeness    float64   // their mean correlation with each other
	size        float64   // what they have of the shape, where the lead shows them

	window, sorted []float64
}

// measure compares the lead's complexes with each other.
func (c *complexes) measure(x []float64, rate float64, found []beats.Beat) {
	c.filter(x, rate)
	c.reach = max(1, int(math.Round(wideQRSReach*rate/float64(c.step))))
	clear(linalg.Resize(&c.shape, 2*c.reach+1))
	linalg.Resize(&c.window, len(c.shape))
	linalg.Resize(&c.sizes, len(found))
	linalg.Resize(&c.alongs, len(found))
	c.usual, c.likeness, c.size, c.sorted = 0, 0, 0, c.sorted[:0]
	counted := 0.0
	for i, b := range found {
		whole := c.cut(b.At)
		if c.sizes[i] = math.Sqrt(linalg.Dot(c.window, c.window)); whole && b.Kind == 0 {
			// Each beat has one vote, so that no burst of noise outweighs the rest.
			if c.usual++; c.sizes[i] > 0 {
				linalg.AddScaled(c.shape, c.shape, 1/c.sizes[i], c.window)
				counted++
			}
		}
	}
	agreement := linalg.Dot(c.shape, c.shape)
	if agreement > 0 {
		linalg.Scale(c.shape, 1/math.Sqrt(agreement), c.shape)
	}
	if c.usual > 1 {
		c.likeness = (agreement - counted) / float64(c.usual*(c.usual-1))
	}
	for i, b := range found {
		c.cut(b.At)
		if c.alongs[i] = linalg.Dot(c.window, c.shape); b.Kind == 0 && c.alongs[i] > leastCorrelation*c.sizes[i] {
			c.sorted = append(c.sorted, c.alongs[i])
		}
	}
	if len(c.sorted) > 0 {
		c.size = dsp.Median(c.sorted)
	}
}

// filter takes from a short running mean a long one.
func (c *complexes) filter(x []float64, rate float64) {
	c.step = max(1, int(math.Round(pointSeconds*rate)))
	points := len(x) / c.step
	linalg.Resize(&c.sums, points+1)[0] = 0
	for i := range points {
		c.sums[i+1] = c.sums[i] + dsp.Mean(x[i*c.step:][:c.step]) - x[0]
	}
	perSecond := rate / float64(c.step)
	reach := max(1, int(math.Round(slowReach*perSecond)))
	mean := func(i, reach int) float64 { return (c.sums[i+reach+1] - c.sums[i-reach]) / float64(2*reach+1) }
	clear(linalg.Resize(&c.band, points))
	for i := 1; i < points-1; i++ {
		near := min(reach, i, points-1-i)
		c.band[i] = (mean(i, 0)+3*mean(i, 1))/4 - mean(i, near)
	}
}

// point returns where a sample lies in the band.
func (c *complexes) point(sample float64) float64 {
	return (sample - float64(c.step-1)/2) / float64(c.step)
}

// cut sets the window to the complex around a sample, and reports whether all of it lies in the recording.
func (c *complexes) cut(sample float64) (whole bool) {
	at := c.point(sample) - float64(c.reach)
	first := int(math.Floor(at))
	part := at - float64(first)
	for k := range c.window {
		if c.window[k] = 0; first+k >= 0 && first+k+1 < len(c.band) {
			c.window[k] = (1-part)*c.band[first+k] + part*c.band[first+k+1]
		}
	}
	return first >= 0 && first+len(c.window) < len(c.band)
}

// repeats reports whether the complexes are more alike than pieces of noise are by chance. Too few pass untested.
func (c *complexes) repeats() bool {
	n := float64(c.usual)
	return c.usual < 3 || c.likeness > min(plainLikeness, leastLikeness+chanceLikeness/math.Sqrt(n*(n-1)))
}

// noiseBetween returns the size that noise alone gives a complex, between two samples. It is measured off the complexes
// of the beats given, and is 0 where they leave too little room. What the next cycle repeats, such as a steep T wave,
// is no noise.
func (c *complexes) noiseBetween(from, to float64, near []beats.Beat) float64 {
	var squares, changes, count float64
	i, end, cycle := max(0, int(c.point(from))), min(len(c.band), int(c.point(to))), 0
	add := func(until, lag int) {
		for ; i < min(until, end); i++ {
			v := c.band[i]
			change := v * v
			if other := i + lag; lag != 0 && other >= 0 && other < len(c.band) {
				change = (v - c.band[other]) * (v - c.band[other]) / 2
			}
			squares, changes, count = squares+v*v, changes+change, count+1
		}
	}
	for k, b := range near {
		at, reach := int(math.Round(c.point(b.At))), c.reach
		if b.Kind != 0 {
			reach += reach / 2
		}
		if k > 0 {
			cycle = int(math.Round((b.At - near[k-1].At) / float64(c.step)))
		}
		add(at-reach, cycle)
		i = max(i, at+reach+1)
	}
	if add(end, -cycle); count < float64(c.reach) {
		return 0
	}
	return math.Sqrt(min(squares, changes) / count * float64(len(c.shape)))
}
