package rhythm

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// measureP compares what precedes each dominant beat with what precedes the others, and then takes their mean away.
func (m *Meter) measureP(v *Vector) {
	a, leads := &m.atria, m.grid.Cols
	rows := longestP
	if len(m.rr) > 0 {
		rows = max(shortestP, min(int(m.median(m.rr)*gridRate)-(m.bounds.tEnd-m.bounds.onset)+4, longestP))
	}
	start := float64(m.bounds.onset - rows)
	a.owners = a.owners[:0]
	for i, b := range m.beats {
		if b.whole && !b.other && m.grid.holds(b.at+start, b.at) {
			a.owners = append(a.owners, i)
		}
	}
	n := len(a.owners)
	if n < 2 {
		return
	}
	a.windows.Resize(n, rows*leads)
	clear(linalg.Resize(&m.mean, rows*leads))
	for k, i := range a.owners {
		window := a.windows.Row(k)
		copy(window, cut(&m.window, a.waves, m.beats[i].at+start, rows))
		linalg.AddScaled(m.mean, m.mean, 1/float64(n), window)
		detrend(window, leads)
	}
	for _, i := range a.owners {
		subtract(a.waves, m.beats[i].at+start, m.mean)
	}
	detrend(m.mean, leads)
	shared, total := sharedPower(a.windows, m.mean)
	v[pAmplitude] = math.Sqrt(max(0, shared))
	v[pConsistency] = shared / (total + tiny)

	// Directions in which little is left once the P waves are gone show them best.
	whitener := m.whiten(a.waves, max(1, a.hide(a.waves)), pFloor)
	a.weighed.Resize(n, rows*leads)
	m.work.Mul(linalg.View(a.weighed.Data, n*rows, leads), linalg.View(a.windows.Data, n*rows, leads), whitener)
	if m.grid.two >= 0 {
		v[pUpright] = m.heightOfP(whitener, m.grid.two)
	}
	m.compareP(v)
}

// sharedPower returns the mean product of two different rows, and of a row with itself.
func sharedPower(rows linalg.Matrix, mean []float64) (shared, total float64) {
	n := float64(rows.Rows)
	total = linalg.Dot(rows.Data, rows.Data) / float64(len(rows.Data))
	return (n*linalg.Dot(mean, mean)/float64(len(mean)) - total) / (n - 1), total
}

// heightOfP returns how far the mean P wave stands above its sides in one column, at the moments at which it stands out
// most in all of them.
func (m *Meter) heightOfP(whitener linalg.Matrix, column int) float64 {
	leads := m.grid.Cols
	n := len(m.mean) - 2*pHalf*leads
	heights := linalg.View(linalg.Resize(&m.window, n), n/leads, leads)
	weighed := linalg.View(linalg.Resize(&m.other, n), n/leads, leads)
	linalg.AddScaled(heights.Data, m.mean[pHalf*leads:][:n], -0.5, m.mean[:n])
	linalg.AddScaled(heights.Data, heights.Data, -0.5, m.mean[2*pHalf*leads:])
	m.work.Mul(weighed, heights, whitener)
	sum, total := 0.0, tiny
	for i := range heights.Rows {
		power := rowPower(weighed, i)
		weight := power * power * power
		sum, total = sum+weight*heights.At(i, column), total+weight
	}
	return sum / total
}

// compareP correlates each weighed P wave with the sum of the others.
func (m *Meter) compareP(v *Vector) {
	a, leads := &m.atria, m.grid.Cols
	n, sum := a.weighed.Rows, m.mean
	clear(sum)
	for k := range n {
		row := a.weighed.Row(k)
		// One wave under an artefact must not prevail.
		linalg.Scale(row, 1/math.Sqrt(linalg.Dot(row, row)+tiny), row)
		linalg.AddScaled(sum, sum, 1, row)
	}
	v[pClarity] = (linalg.Dot(sum, sum) - linalg.Dot(a.weighed.Data, a.weighed.Data)) / float64(n*(n-1))
	likes, shifts := m.list[:0], m.other[:0]
	others := linalg.Resize(&m.window, len(sum))
	for k := range n {
		row := a.weighed.Row(k)
		linalg.AddScaled(others, sum, -1, row)
		likes, shifts = append(likes, cosine(row, others)), append(shifts, math.Abs(bestShift(row, others, leads)))
	}
	m.list, m.other = likes, shifts
	v[pPresent] = meanOf(likes, func(like float64) float64 { return dsp.Ramp(like, pPresentFrom, pPresentTo) })
	v[pAbsent] = meanOf(likes, func(like float64) float64 { return dsp.Ramp(like, pAbsentFrom, pAbsentTo) })
	v[pLeast] = slices.Min(likes)
	v[pShift] = 1000 * dsp.Mean(shifts) / gridRate
}

// bestShift returns by how many rows a wave lies after another.
func bestShift(x, y []float64, columns int) float64 {
	var products [2*mostShift + 1]float64
	for k := range products {
		if shift := (k - mostShift) * columns; shift >= 0 {
			products[k] = linalg.Dot(x[shift:], y[:len(y)-shift])
		} else {
			products[k] = linalg.Dot(y[-shift:], x[:len(x)+shift])
		}
	}
	best := mostShift
	for k, p := range products {
		if p > products[best] {
			best = k
		}
	}
	return float64(best-mostShift) + vertex(products[:], best)
}

// vertex returns how far from a peak's sample its parabola has its top.
func vertex(x []float64, peak int) float64 {
	if peak == 0 || peak == len(x)-1 {
		return 0
	}
	return dsp.Vertex(x[peak-1], x[peak], x[peak+1])
}
