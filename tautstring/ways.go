package tautstring

import (
	"bytes"
	"math"
)

// wayTable is the portable code's table. It cuts a stretch into parts, and holds each contact's shortest way to the
// last contact of its part. That leads to the nearest contact at which it bends the right way.
type wayTable struct {
	step [stretch + block]uint8 // how far on the way leads, or 0 at its end; a block can be read from any contact
	part int                    // its length, or 0 if there is no table
	race *race
}

// fillPortable makes the table of n contacts, if the expected share of knots makes it worth its cost.
func (c *contacts) fillPortable(t *wayTable, from, n, share int) {
	const leastShare, denseShare, shortestPart = 6, 16, 8
	at, side, height := c.at[from:][:n], c.side[from:], c.height[from:]
	switch t.part = len(at) / racers; {
	case share >= denseShare || share >= leastShare && t.part < shortestPart:
		t.part, t.step[len(at)-1] = len(at), 0
		t.search(0, len(at)-2, at, side, height)
	case share >= leastShare && t.ownRace().start(at, side, height, t.part):
		t.race.finishOne(t.part)
		copy(t.step[:len(at)], t.race.step[:])
		for i, try := range t.race.tries {
			t.search(i*t.part, try.from, at, side, height)
		}
	default:
		t.part = 0
	}
}

func (t *wayTable) ownRace() *race {
	if t.race == nil {
		t.race = new(race)
	}
	return t.race
}

var ones = bytes.Repeat([]byte{1}, stretch)

// search finds the ways of contacts first to last, given those after them. It is quick if most lead to the very next.
func (t *wayTable) search(first, last int, at []int32, side []int8, height []float64) {
	side, height = side[:len(at)], height[:len(at)]
	steps, even := t.step[:len(at)], int(at[len(at)-1]-at[0]) == len(at)-1
	copy(steps[first:last+1], ones)
	for k := last; k >= first; k-- {
		j := k + 1
		for ; steps[j] != 0; j++ {
			next := j + int(steps[j])
			in, out := (height[j]-height[k])*float64(at[next]-at[j]), (height[next]-height[j])*float64(at[j]-at[k])
			if bendsOn(side[j], out-in) {
				break
			}
		}
		switch {
		case j-k > math.MaxUint8:
			steps[k] = 0 // the ways from earlier contacts end here
		case j-k > 1:
			steps[k] = uint8(j - k)
		case even:
			k = first + evenRun(side[first:k+2], height[first:])
		default:
			k = first + run(at[first:k+2], side[first:], height[first:])
		}
	}
}

// bendsOn reports whether a change of slope is one that a wall can cause. No change counts for the upper one.
func bendsOn(side int8, change float64) bool { return int64(math.Float64bits(change))^int64(side) >= 0 }

// run returns the first contact from which the line through all later ones bends the right way at each.
func run(at []int32, side []int8, height []float64) int {
	side, height = side[:len(at)], height[:len(at)]
	k := len(at) - 2
	nextRise, nextRun := height[k+1]-height[k], float64(at[k+1]-at[k])
	for ; k > 0; k-- {
		rise, run := height[k]-height[k-1], float64(at[k]-at[k-1])
		if !bendsOn(side[k], nextRise*run-nextRun*rise) {
			break
		}
		nextRise, nextRun = rise, run
	}
	return k
}

// evenRun is run for contacts at successive samples.
func evenRun(side []int8, height []float64) int {
	height = height[:len(side)]
	k := len(side) - 2
	for next := height[k+1] - height[k]; k > 0; k-- {
		rise := height[k] - height[k-1]
		if !bendsOn(side[k], next-rise) {
			break
		}
		next = rise
	}
	return k
}
