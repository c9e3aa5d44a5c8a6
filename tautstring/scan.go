package tautstring

import "math"

// scan returns how far on the next knot is, or 0 if the contacts that are ready do not decide that.
// Once all are ready, 0 means that there is none.
func (c *contacts) scan(apex int) (step, cost int) {
	at := c.at[apex:c.ready()]
	side, height := c.side[apex:][:len(at)], c.height[apex:][:len(at)]
	// Slopes are compared as integers of the same order, which needs no branch.
	var ceiling, floor int64 = math.MaxInt64 - 1, math.MinInt64 + 1
	ceilingAt, floorAt := 0, 0
	apexAt, apexHeight := at[0], height[0]
	for j := 1; j < len(at); j++ {
		slope := int64(math.Float64bits((height[j] - apexHeight) / float64(at[j]-apexAt)))
		slope ^= int64(uint64(slope>>63) >> 1)
		upper, lower := slope, int64(math.MinInt64)
		if side[j] < 0 {
			upper, lower = math.MaxInt64, slope
		}
		if upper <= ceiling {
			ceiling, ceilingAt = upper, j
		}
		if lower >= floor {
			floor, floorAt = lower, j
		}
		if ceiling < floor {
			return min(ceilingAt, floorAt), 30 + 4*j
		}
	}
	// The end is free, so the string leaves level if the walls let it.
	switch cost = 4 * len(at); {
	case c.waiting == 0 && ceiling < 0:
		return ceilingAt, cost
	case c.waiting == 0 && floor > 0:
		return floorAt, cost
	}
	return 0, cost
}
