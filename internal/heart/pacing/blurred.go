package pacing

import (
	"math"
	"slices"
)

// blurredSpike finds a spike that a recorder's filter has made almost as wide as an R wave. Its place tells it from
// one: it rises out of rest, and opens a wide complex in which nothing else is sharp. The lead is that of its rise.
func (v *view) blurredSpike() (lead float64, ok bool) {
	if !v.filter(secondDifference, int(math.Round(blurredStep*v.rate))) {
		return 0, false
	}
	highest := func(from, to float64) float64 { return slices.Max(v.power[v.place(from) : v.place(to)+1]) }
	top := highest(-blurredLead, 0)
	lead = v.leadOf(max(0, slices.Index(v.power, top)))
	height, rest := math.Sqrt(top), math.Sqrt(highest(blurredReach-lead, complexTo-lead))
	before, own := v.swing(-lead-restFrom, -lead-blurredReach), v.swing(-lead-blurredHalf, -lead+blurredHalf)
	early, late := v.swing(blurredReach-lead, complexFrom-lead), v.swing(complexFrom-lead, complexTo-lead)
	return lead + blurredHalf/2, height > leastBlurred && rest < blurredRival*height && before < restSwing*height &&
		own < ownSwing*height && early > earlySwing*height && late > complexSwing*height
}

// swing returns the range between two times from the beat's centre, as a root mean square over the leads.
func (v *view) swing(from, to float64) (sum float64) {
	for _, x := range v.leads {
		part := x[v.first+v.place(from) : v.first+v.place(to)+1]
		span := slices.Max(part) - slices.Min(part)
		sum += span * span
	}
	return math.Sqrt(sum / float64(len(v.leads)))
}
