package waves

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// stackOf returns a lead's beats, a row each.
func (a *Analyser) stackOf(lead int) linalg.Matrix {
	return a.stacks.Block(lead*len(a.chosen), 0, len(a.chosen), Points)
}

// scatter returns, for each lead, the variance that the beats' differences leave in a measure of their median.
// square gives the measure's mean square in what one beat differs by.
func (a *Analyser) scatter(dst *[]float64, square func(off []float64) float64) []float64 {
	for lead := range linalg.Resize(dst, a.stacks.Rows/len(a.chosen)) {
		stack := a.stackOf(lead)
		a.column = a.column[:0]
		for i := range stack.Rows {
			if v := square(stack.Row(i)); !math.IsNaN(v) {
				a.column = append(a.column, v)
			}
		}
		if (*dst)[lead] = 0; len(a.column) > 1 {
			(*dst)[lead] = dsp.Median(a.column) * math.Pi / 2 / float64(len(a.column)-1)
		}
	}
	return *dst
}

// speedNoise returns each lead's variance in the speed, as it is before the complex.
func (a *Analyser) speedNoise(m *Median) []float64 {
	const from, to = Centre - 24, Centre - 6
	noise := a.scatter(&a.noise, func(off []float64) (sum float64) {
		for p := from; p < to; p++ {
			sum += (off[p+1] - off[p-1]) * (off[p+1] - off[p-1]) / 4
		}
		return sum / (to - from)
	})
	for lead, x := range m.Leads {
		noise[lead] = max(noise[lead], a.roughness(x))
	}
	return noise
}

// roughness returns the variance of a lead's speed that its third differences tell of, away from the complex.
// It sees noise that all beats share, as they do once a method has put their mean in their place.
func (a *Analyser) roughness(x []float64) float64 {
	a.column = a.column[:0]
	for p := Centre - 36; p < Centre+48; p += 2 {
		if d := x[p+3] - 3*x[p+1] + 3*x[p-1] - x[p-3]; (p < Centre-8 || p > Centre+10) && !math.IsNaN(d) {
			a.column = append(a.column, d*d)
		}
	}
	if len(a.column) == 0 {
		return 0
	}
	return dsp.Median(a.column) / roughnessRatio
}

// bulgeNoise returns the size of a bulge that the beats' scatter alone would make around a point.
func (a *Analyser) bulgeNoise(from, at, to int) float64 {
	const shifts = 4 // on each side
	first, last := max(-shifts, 1-from), min(shifts, Points-2-to)
	share := float64(at-from) / float64(to-from)
	return a.path.weigh(a.scatter(&a.noise, func(off []float64) (sum float64) {
		smooth := func(p int) float64 { return (off[p-1] + 2*off[p] + off[p+1]) / 4 }
		count := 0.0
		for shift := first; shift <= last; shift += 2 {
			bulge := smooth(at+shift) - (1-share)*smooth(from+shift) - share*smooth(to+shift)
			sum, count = sum+bulge*bulge, count+1
		}
		return sum / count
	}))
}
