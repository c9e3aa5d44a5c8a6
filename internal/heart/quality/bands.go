package quality

// The kinds of noise.
const (
	Wander = "wander"
	Motion = "motion"
	Muscle = "muscle"
	Mains  = "mains"
	White  = "white"
)

// bands is the power of noise in mV², by speed.
type bands struct {
	slow, middle, fast, hum float64 // below about 0.7 Hz, up to 20 Hz, above that, and at 50 or 60 Hz
	rough                   float64 // the part of fast that neighbouring samples do not share
	bursts                  float64 // the standard deviation of fast from second to second
}

func (b *bands) add(other bands, weight float64) {
	b.slow, b.middle, b.fast = b.slow+weight*other.slow, b.middle+weight*other.middle, b.fast+weight*other.fast
	b.hum, b.rough, b.bursts = b.hum+weight*other.hum, b.rough+weight*other.rough, b.bursts+weight*other.bursts
}

func (b bands) total() float64 { return b.slow + b.middle + b.fast + b.hum }

func (b bands) harm() float64 { return slowHarm*b.slow + middleHarm*b.middle + b.fast + b.hum }

// kind names the noise that harms most.
func (b bands) kind(heart float64) string {
	drift := slowHarm*b.slow + middleHarm*b.middle
	switch {
	case !(b.harm() >= nameableHarm*heart):
		return ""
	case b.hum > max(b.fast, drift):
		return Mains
	case b.fast > drift && b.rough > whiteShare*b.fast && b.bursts < whiteBursts*b.fast:
		return White
	case b.fast > drift:
		return Muscle
	case b.middle > motionShare*b.slow:
		return Motion
	}
	return Wander
}
