package tautstring

import "math"

// racers is the number of parts that are searched side by side. A step within one must fit into a byte.
const racers = 4

// race searches for ways where many contacts drop out, and a branch on each try would be a coin toss. Without
// branches each try has to wait for the last, so several parts take turns.
type race struct {
	time, height [stretch]float64
	side         [stretch]int8
	rise, run    [stretch]float64 // of each way's first step
	step         [stretch]uint8
	tries        [racers]struct{ from, step int } // each part's next
}

// start prepares parts of the given length. It reports whether the heights are small enough for a race to end.
func (r *race) start(at []int32, side []int8, height []float64, part int) bool {
	at = at[:min(len(at), stretch)]
	copy(r.side[:len(at)], side)
	var size float64
	for k, h := range height[:len(at)] {
		r.time[k], r.height[k], size = float64(at[k]), h, size+h*h
	}
	for i := range r.tries {
		// Every way bends the right way at the part's last contact.
		last := (i+1)*part - 1
		r.step[last], r.rise[last], r.run[last] = 0, float64(side[last]), 0
		r.tries[i].from, r.tries[i].step = last-1, 1
	}
	return size < math.MaxFloat64
}

// finishOne takes turns until a part is done.
func (r *race) finishOne(part int) {
	for {
		turns := part
		for i := range r.tries {
			turns = min(turns, r.tries[i].from-i*part+1)
		}
		if turns == 0 {
			return
		}
		r.take(turns)
	}
}

// take gives each part a number of tries. A way that fits moves its part on to the contact before.
func (r *race) take(turns int) {
	_ = r.step[0] // one check for nil
	for i := range uint(racers * turns) {
		try := &r.tries[i%racers]
		from, step := try.from, try.step
		k, j := uint(from)%stretch, uint(from+step)%stretch
		rise, run := r.height[j]-r.height[k], r.time[j]-r.time[k]
		r.rise[k], r.run[k], r.step[k] = rise, run, uint8(step)
		fits := int((int64(math.Float64bits(rise*r.run[j]-run*r.rise[j])) ^ int64(r.side[j])) >> 63)
		try.from, try.step = from+fits, step&^fits+1
	}
}
