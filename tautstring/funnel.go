package tautstring

// funnel is the Solver's algorithm for contacts, each of which bounds the
// string on one side only. It is the portable twin of the vector kernels.
type funnel struct {
	upper, lower []corner
	knots        []int32
}

// corner is a point of a hull, with the slope that leads to it.
type corner struct {
	time, height, slope float64
	contact             int32
}

// findKnots follows the string from the knot at contact apex to the free right end, and returns its knots.
// It spells out both walls: one body for both, by sign, takes much longer.
func (f *funnel) findKnots(c *contacts, apex int) []int32 {
	n := c.len()
	at, side, height := c.at[:n], c.side[:n], c.height[:n]
	f.upper, f.lower, f.knots = resized(f.upper, n-apex), resized(f.lower, n-apex), resized(f.knots, n-apex)
	knots := append(f.knots[:0], int32(apex))
	apexTime, apexHeight := float64(at[apex]), height[apex]
	// The hulls are f.upper[upperFirst:upperEnd] and its like.
	var upperFirst, upperEnd, lowerFirst, lowerEnd int
	for j := apex + 1; j < n; j++ {
		t, h := float64(at[j]), height[j]
		if side[j] > 0 {
			for ; upperEnd > upperFirst; upperEnd-- {
				if last := &f.upper[upperEnd-1]; h-last.height > last.slope*(t-last.time) {
					f.upper[upperEnd] = corner{t, h, (h - last.height) / (t - last.time), int32(j)}
					break
				}
			}
			if upperEnd == upperFirst {
				for ; lowerFirst < lowerEnd; lowerFirst++ {
					next := &f.lower[lowerFirst]
					if h-next.height >= next.slope*(t-next.time) {
						break
					}
					apexTime, apexHeight, knots = next.time, next.height, append(knots, next.contact)
				}
				upperFirst, upperEnd = 0, 0
				f.upper[0] = corner{t, h, (h - apexHeight) / (t - apexTime), int32(j)}
			}
			upperEnd++
			continue
		}
		for ; lowerEnd > lowerFirst; lowerEnd-- {
			if last := &f.lower[lowerEnd-1]; h-last.height < last.slope*(t-last.time) {
				f.lower[lowerEnd] = corner{t, h, (h - last.height) / (t - last.time), int32(j)}
				break
			}
		}
		if lowerEnd == lowerFirst {
			for ; upperFirst < upperEnd; upperFirst++ {
				next := &f.upper[upperFirst]
				if h-next.height <= next.slope*(t-next.time) {
					break
				}
				apexTime, apexHeight, knots = next.time, next.height, append(knots, next.contact)
			}
			lowerFirst, lowerEnd = 0, 0
			f.lower[0] = corner{t, h, (h - apexHeight) / (t - apexTime), int32(j)}
		}
		lowerEnd++
	}
	return levelOff(knots, f.upper[upperFirst:upperEnd], f.lower[lowerFirst:lowerEnd])
}

// levelOff follows the one hull, if any, whose wall keeps the string from leaving level.
func levelOff(knots []int32, upper, lower []corner) []int32 {
	hull, sign := lower, -1.0
	if len(upper) > 0 && upper[0].slope < 0 {
		hull, sign = upper, 1
	}
	for k := 0; k < len(hull) && sign*hull[k].slope < 0; k++ {
		knots = append(knots, hull[k].contact)
	}
	return knots
}
