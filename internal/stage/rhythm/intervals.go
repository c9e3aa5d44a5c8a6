package rhythm

import (
	"math"

	"github.com/ecgpipe/ecgpipe/heart"
)

// measureIntervals reads the median beat's marks. A mark that is NaN makes its intervals so.
func measureIntervals(v *Vector, m *heart.Median) {
	v[prInterval], v[pDuration] = 1000*(m.QRSOnset-m.POnset), 1000*(m.PEnd-m.POnset)
	v[qrsDuration], v[qtInterval] = 1000*(m.QRSEnd-m.QRSOnset), 1000*(m.TEnd-m.QRSOnset)
	v[tPeakToEnd] = 1000 * (m.TEnd - m.TPeak)
	rr := 60 / v[heartRate]
	v[qtcBazett], v[qtcFridericia] = v[qtInterval]/math.Sqrt(rr), v[qtInterval]/math.Cbrt(rr)
}
