package tautstring

import (
	"encoding/binary"
	"math/bits"
)

// followPortable keeps knots until it passes the table, of n contacts from the given one on, spends its
// budget, or finds no next knot among the contacts that are ready.
func (c *contacts) followPortable(t *wayTable, from, n int, p *progress) {
	for walked := 0; p.apex < from+n && p.budget > 0; {
		if k := p.apex - from; t.part > 0 && k >= walked {
			if walked = (k/t.part + 1) * t.part; walked <= n {
				c.walk(t, from, p)
			}
		}
		step, cost := c.scan(p.apex)
		if step == 0 {
			return
		}
		c.keep(p.kept, p.apex)
		p.apex, p.kept, p.budget = p.apex+step, p.kept+1, p.budget-cost
	}
}

// walk keeps the knots on the apex's way, up to where that last goes from wall to wall. The string must cross it
// there, so the two are one until then.
func (c *contacts) walk(t *wayTable, from int, p *progress) {
	knots := c.view(c.free - c.lead + p.kept)
	k, count := t.copyWay(knots, c.view(c.free+from), p.apex-from)
	sure := count - 1
	for sure > 0 && knots.side[sure] == knots.side[count-1] {
		sure--
	}
	for c.at[from+k] != knots.at[sure] {
		k--
	}
	p.apex, p.kept = from+k, p.kept+sure
}

// view is a stretch of the contacts' store. Its fixed size spares checks of bounds.
type view struct {
	at     *[viewed]int32
	side   *[viewed]int8
	height *[viewed]float64
}

const viewed = stretch + block

func (c *contacts) view(from int) view {
	s := &c.store
	return view{(*[viewed]int32)(s.at[from:]), (*[viewed]int8)(s.side[from:]), (*[viewed]float64)(s.height[from:])}
}

// copyWay copies the contacts on the way from contact k, and returns the last and their number. It copies a block at
// a time, and counts those up to the first longer step. The compiler would call a function for more than 16 bytes.
func (t *wayTable) copyWay(dst, src view, k int) (last, count int) {
	_, _, _, _, _, _, _ = t.step[0], dst.at[0], dst.side[0], dst.height[0], src.at[0], src.side[0], src.height[0]
	for step := 1; step != 0; {
		from, to := uint(k)%stretch, uint(count)%stretch
		*(*[block]int8)(dst.side[to : to+block]) = [block]int8(src.side[from : from+block])
		at, srcAt := (*[block]int32)(dst.at[to:to+block]), (*[block]int32)(src.at[from:from+block])
		*(*[4]int32)(at[:]) = [4]int32(srcAt[:])
		*(*[4]int32)(at[4:]) = [4]int32(srcAt[4:])
		height, srcHeight := (*[block]float64)(dst.height[to:to+block]), (*[block]float64)(src.height[from:from+block])
		*(*[2]float64)(height[:]) = [2]float64(srcHeight[:])
		*(*[2]float64)(height[2:]) = [2]float64(srcHeight[2:])
		*(*[2]float64)(height[4:]) = [2]float64(srcHeight[4:])
		*(*[2]float64)(height[6:]) = [2]float64(srcHeight[6:])
		short := bits.TrailingZeros64(binary.LittleEndian.Uint64(t.step[from:from+block])^0x0101010101010101|1<<56) / 8
		step = int(t.step[from+uint(short)])
		k, count = k+short+step, count+short+1
	}
	return k, count
}
