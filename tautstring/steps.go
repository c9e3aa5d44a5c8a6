package tautstring

import (
	"math"
	"math/bits"
)

// fillPortable finds, from the stretch's last contact back, each one's shortest way to that: it leads to the
// nearest contact at which it bends the right way. Once such a way goes from wall to wall, the string must
// cross it, so the steps up to there are the string's. Its branches are mispredicted only where a contact drops out.
func (c *contacts) fillPortable(table *stepTable, from, n, share int) {
	const leastShare = 12
	if share < leastShare {
		clear(table.steps[:n])
		return
	}
	at, side, height := c.at[from:][:n], c.side[from:][:n], c.height[from:][:n]
	for k := n - 1; k >= 0; k-- {
		table.findWay(at, side, height, k)
		if table.steps[k] != 0 {
			k = table.stepByOne(at[:k+1], side, height)
		}
	}
}

// followPortable keeps knots until it passes the table, of n contacts from the given one on, spends its
// budget, or finds no next knot among the contacts that are ready.
func (c *contacts) followPortable(table *stepTable, from, n int, p *progress) {
	for p.apex < from+n && p.budget > 0 {
		if table.steps[p.apex-from] != 0 {
			p.apex, p.kept = c.walk(table, from, n, p.apex, p.kept)
			continue
		}
		step, cost := c.scan(p.apex)
		if step == 0 {
			return
		}
		c.keep(p.kept, p.apex)
		p.apex, p.kept, p.budget = p.apex+step, p.kept+1, p.budget-cost
	}
}

// stepByOne fills in the contacts before the last while their ways lead to the very next one, as most do.
// It returns the first that is then filled in.
func (t *stepTable) stepByOne(at []int32, side []int8, height []float64) int {
	side, height = side[:len(at)], height[:len(at)]
	steps, slopes, sign := t.steps[:len(at)], t.slopes[:len(at)], signs
	k := len(at) - 1
	nextAt, nextHeight, nextSlope, nextSide := at[k], height[k], slopes[k], side[k]
	for k--; k >= 0; k-- {
		run, rise := float64(nextAt-at[k]), nextHeight-height[k]
		if sign[nextSide&3]*(nextSlope*run-rise) <= 0 {
			break
		}
		nextAt, nextHeight, nextSlope, nextSide = at[k], height[k], rise/run, side[k]
		steps[k], slopes[k] = 1, nextSlope
	}
	return k + 1
}

// signs turns a side, by its low bits, into a factor.
var signs = [4]float64{1: 1, 3: -1}

// findWay fills in contact k. Where its step is not known, exits says whether its way at once goes from wall to wall.
func (t *stepTable) findWay(at []int32, side []int8, height []float64, k int) {
	const longestStep = 40
	at = at[:min(len(at), k+longestStep, stretch)]
	side, height = side[:len(at)], height[:len(at)]
	for j := k + 1; j < len(at); j++ {
		if run, rise := float64(at[j]-at[k]), height[j]-height[k]; signs[side[j]&3]*(t.slopes[j]*run-rise) > 0 {
			if t.steps[k], t.slopes[k] = uint8(j-k), rise/run; t.steps[j] == 0 && t.exits[j] == 0 {
				t.steps[k], t.exits[k] = 0, uint8(side[j]^side[k])
			}
			return
		}
	}
	// The ways from earlier contacts end here.
	t.steps[k], t.exits[k], t.slopes[k] = 0, 0, signs[side[k]&3]*math.Inf(1)
}

// walk keeps knots until the table, of n contacts from the given one on, ends or has no answer.
func (c *contacts) walk(table *stepTable, from, n, apex, kept int) (newApex, newKept int) {
	steps := table.steps[apex-from : n]
	at, side, height := c.at[:from+n], c.side[:from+n], c.height[:from+n]
	knotAt, knotSide, knotHeight := c.knots()
	// Every contact is moved, and only knots are counted: following the steps would wait for each load.
	k, next := apex, apex
	for _, step := range steps {
		isKnot := (next - k - 1) >> (bits.UintSize - 1) // all ones, or 0
		if step == 0 && isKnot != 0 {
			break
		}
		knotAt[kept], knotSide[kept], knotHeight[kept] = at[k], side[k], height[k]
		k, next, kept = k+1, next+int(step)&isKnot, kept-isKnot
	}
	return next, kept
}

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
