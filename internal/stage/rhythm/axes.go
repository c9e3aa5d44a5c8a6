package rhythm

import (
	"math"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/dsp"
)

// limbVector returns a limb lead's vector in Einthoven's triangle: to the left, and down.
func limbVector(lead string) (vector [2]float64, isLimb bool) {
	weights, isLimb := ecg.LimbWeights(lead)
	return [2]float64{weights[1] + weights[2]/2, weights[2] * sin60}, isLimb
}

const sin60 = 0.8660254037844386

// hasAxes reports whether the leads span the frontal plane, as any two limb leads do.
// A flat one would turn every axis, also through the leads that are derived from it.
func hasAxes(r Recording) bool {
	count := 0
	for lead, name := range r.Leads {
		if _, ok := limbVector(name); ok {
			if dsp.IsFlat(r.Samples[lead]) {
				return false
			}
			if r.isLive(lead) {
				count++
			}
		}
	}
	return count >= 2
}

func measureAxes(v *Vector, r Recording) {
	if !hasAxes(r) {
		return
	}
	m, leads := r.Median, r.Leads
	v[pAxis] = axis(m, leads, m.POnset, m.PEnd, true)
	v[qrsAxis] = axis(m, leads, m.QRSOnset, m.QRSEnd, false)
	v[tAxis] = axis(m, leads, m.QRSEnd, m.TEnd, false)
	v[pOffAxis] = math.Abs(math.Remainder(v[pAxis]-sinusAxis, 360))
	v[qrsTAngle] = math.Abs(math.Remainder(v[qrsAxis]-v[tAxis], 360))
}

// axis returns the direction, in degrees, that fits a wave's areas in the limb leads best.
// A small wave is taken above the line between its ends, since the baseline's error would outweigh it.
func axis(m *heart.Median, leads []string, from, to float64, small bool) float64 {
	if !(to > from) {
		return math.NaN()
	}
	const points = 32
	var xx, xy, yy, x, y float64
	for lead, name := range leads {
		u, ok := limbVector(name)
		if !ok || math.IsNaN(m.Leads[lead][heart.MedianCentre]) {
			continue
		}
		height := 0.0
		for i := range points {
			height += m.At(lead, from+(to-from)*(float64(i)+0.5)/points) / points
		}
		if small {
			height -= (m.At(lead, from) + m.At(lead, to)) / 2
		}
		area := height * (to - from)
		xx, xy, yy, x, y = xx+u[0]*u[0], xy+u[0]*u[1], yy+u[1]*u[1], x+u[0]*area, y+u[1]*area
	}
	determinant := xx*yy - xy*xy
	left, down := (yy*x-xy*y)/determinant, (xx*y-xy*x)/determinant
	if !(math.Hypot(left, down) > leastArea) {
		return math.NaN()
	}
	return math.Atan2(down, left) * 180 / math.Pi
}
