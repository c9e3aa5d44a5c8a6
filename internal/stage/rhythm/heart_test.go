package rhythm

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
)

var (
	twelve = []string{"I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"}
	rates  = []float64{100, 128, 360, 500, 1000}
)

// heart draws a recording from a moving dipole. Times are in seconds, and angles in degrees.
type model struct {
	seconds float64
	rr      []float64 // repeated
	kinds   string    // repeated: the beat that ends each interval is N, V for ventricular, or J without a P wave
	leads   []string

	pr, qrs, qt           float64
	pAxis, qrsAxis, tAxis float64

	atrial func(t float64) float64 // mV, on top
	spikes bool
	noise  float64 // mV in a band of 50 Hz
}

func sinus(rr ...float64) model {
	return model{
		seconds: 10, rr: rr, kinds: "N", leads: twelve, noise: 0.003,
		pr: 0.16, qrs: 0.09, qt: 0.38, pAxis: 55, qrsAxis: 30, tAxis: 45,
	}
}

type dipole [3]float64 // to the left, down, and forward

func (d *dipole) add(size, degrees, forward float64) {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	d[0], d[1], d[2] = d[0]+size*cos, d[1]+size*sin, d[2]+size*forward
}

// lead wires the limb leads by their electrodes, and spreads any other around the chest.
func (d dipole) lead(name string, index int) float64 {
	one, two := d[0], d[0]/2+d[1]*math.Sqrt(3)/2
	if at := slices.Index(twelve[:6], name); at >= 0 {
		return [...]float64{one, two, two - one, -(one + two) / 2, one - two/2, two - one/2}[at]
	}
	sin, cos := math.Sincos(0.45 * float64(11-index))
	return d[0]*cos + 0.3*d[1] + d[2]*sin
}

// hump is half a sine, a little rounded at its feet.
func hump(t, from, length float64) float64 {
	if t <= from || t >= from+length {
		return 0
	}
	return math.Pow(math.Sin(math.Pi*(t-from)/length), 1.3)
}

// addBeat adds a beat's waves at a time after the onset of its complex.
func (h model) addBeat(d *dipole, kind byte, t, rate float64) {
	// A spike is briefer than a sample, so the recorder's filter gives it its height and shape.
	if x := (t+0.013)*rate + 1e-9; h.spikes && math.Abs(x) < 10 {
		d.add(0.009*rate*math.Sin(0.9*math.Pi*x)/(0.9*math.Pi*x)*(1+math.Cos(math.Pi*x/10))/2, -80, 0.7)
	}
	if kind == 'V' {
		d.add(1.5*hump(t, 0, 0.11), -70, -0.8)
		d.add(0.7*hump(t, 0.06, 0.1), 170, 0.6)
		d.add(0.5*hump(t, 0.18, 0.22), 110, 0.8)
		return
	}
	if kind == 'N' {
		d.add(0.14*hump(t, -h.pr, 0.1), h.pAxis, 0.3)
	}
	// The loop's turn adds no area.
	d.add(1.2*hump(t, 0.15*h.qrs, 0.7*h.qrs), h.qrsAxis, -0.3)
	d.add(0.4*(hump(t, 0, h.qrs/2)-hump(t, h.qrs/2, h.qrs/2)), h.qrsAxis+90, 1.2)
	d.add(0.35*hump(t, h.qt-0.18, 0.18), h.tAxis, 0.5)
}

func (h model) draw(rate float64) [][]float64 {
	dipoles := make([]dipole, int(h.seconds*rate))
	for i, onset := -1, 0.4; onset < h.seconds+0.3; i++ {
		kind := h.kinds[(i+len(h.kinds))%len(h.kinds)]
		for j := max(0, int((onset-0.4)*rate)); j < min(len(dipoles), int((onset+0.6)*rate)); j++ {
			h.addBeat(&dipoles[j], kind, float64(j)/rate-onset, rate)
		}
		onset += h.rr[(i+1)%len(h.rr)]
	}
	random, samples := rand.New(rand.NewPCG(1, 2)), make([][]float64, len(h.leads))
	for j, d := range dipoles {
		t := float64(j) / rate
		if h.atrial != nil {
			d.add(h.atrial(t), 100, 0.8)
		}
		d.add(0.1*math.Sin(1.5*t), 20, 1) // breathing
		for l, name := range h.leads {
			samples[l] = append(samples[l], d.lead(name, l)+h.noise*math.Sqrt(rate/100)*random.NormFloat64())
		}
	}
	return samples
}

func analyse(samples [][]float64, rate float64, leads []string) Recording {
	return RecordingOf(heart.Analyse(&ecg.Recording{Signals: samples, Rate: rate, Leads: leads}))
}

func (h model) measure(rate float64) Vector {
	return new(Meter).Measure(analyse(h.draw(rate), rate, h.leads))
}

// ranges gives the least and the most of some measures.
type ranges map[int][2]float64

func near(value, by float64) [2]float64 { return [2]float64{value - by, value + by} }

var none = near(0, 0)

// expect holds a heart's measures to their ranges at every rate.
func (h model) expect(t *testing.T, want ranges) {
	t.Helper()
	for _, rate := range rates {
		want.check(t, fmt.Sprint(rate, " Hz"), h.measure(rate))
	}
}

func (want ranges) check(t *testing.T, what string, v Vector) {
	t.Helper()
	for k, r := range want {
		if !(v[k] >= r[0] && v[k] <= r[1]) {
			t.Errorf("%s: %s is %.4g, want %.4g to %.4g", what, Table[k].Name, v[k], r[0], r[1])
		}
	}
}
