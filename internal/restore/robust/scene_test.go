package robust

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/restore/leadwiener"
)

// scene is a recording whose every part is known. Times are in seconds, and sizes in mV.
type scene struct {
	rate, seconds float64
	leads         []string // nil for all twelve
	seed          uint64

	first, rr    float64 // the beat before the recording, and the usual interval; 0 gives -0.5 and 0.8
	irregularity float64 // the share by which an interval may be longer or shorter
	ectopicEvery int     // beats

	fibrillation, freeP float64 // atrial waves that are not tied to a QRS complex
	floor               float64 // RMS of each electrode's own noise; 0 gives 0.002
	noises              []disturbance
}

// disturbance adds noise to the potentials of the right arm, left arm, left leg and six chest electrodes.
type disturbance func(electrodes [][]float64, rate float64, random *rand.Rand)

// coloured is Gaussian noise of an RMS size between two frequencies, at some electrodes or else at all.
func coloured(mV, low, high float64, at ...int) disturbance {
	return func(electrodes [][]float64, rate float64, random *rand.Rand) {
		for e, x := range electrodes {
			if len(at) > 0 && !slices.Contains(at, e) {
				continue
			}
			y, fast, slow := make([]float64, len(x)), [2]float64{}, [2]float64{}
			up, down := 1-math.Exp(-2*math.Pi*high/rate), 1-math.Exp(-2*math.Pi*low/rate)
			for i := range y {
				y[i] = random.NormFloat64()
				for k := range fast {
					fast[k] += up * (y[i] - fast[k])
					slow[k] += down * (fast[k] - slow[k])
					y[i] = fast[k] - slow[k]
				}
			}
			floats.AddScaled(x, mV*math.Sqrt(float64(len(y)))/floats.Norm(y, 2), y)
		}
	}
}

func whiteAtElectrodes(mV float64) disturbance { return coloured(mV, 0, math.Inf(1)) }

// hum is a line whose strength sways, and differs between the electrodes.
func hum(mV, hz float64) disturbance {
	return func(electrodes [][]float64, rate float64, random *rand.Rand) {
		for _, x := range electrodes {
			phase := 2 * math.Pi * random.Float64()
			for i := range x {
				t := float64(i) / rate
				x[i] += mV * (1 + 0.1*math.Sin(t+phase)) * math.Sin(2*math.Pi*hz*t+phase)
			}
		}
	}
}

// during confines a disturbance to a stretch.
func during(from, to float64, d disturbance) disturbance {
	return func(electrodes [][]float64, rate float64, random *rand.Rand) {
		var parts [][]float64
		for _, x := range electrodes {
			parts = append(parts, x[int(from*rate):int(to*rate)])
		}
		d(parts, rate, random)
	}
}

func noises(all ...disturbance) []disturbance { return all }

var (
	twoLeads = []string{"II", "V1"}
	motion   = coloured(0.05, 2, 12)
	tremor   = coloured(0.03, 15, 120)
)

// bump is a Gaussian wave of the heart's dipole.
type bump struct {
	at, width float64
	dipole    [3]float64
}

var (
	pWave       = bump{-0.16, 0.022, [3]float64{0.08, 0.12, -0.03}}
	ventricular = [][]bump{{
		{-0.022, 0.006, [3]float64{-0.15, -0.07, -0.25}}, {0, 0.009, [3]float64{1.2, 0.8, 0.05}},
		{0.02, 0.007, [3]float64{-0.2, 0, 0.9}}, {0.25, 0.045, [3]float64{0.3, 0.2, -0.2}},
	}, {
		{0, 0.025, [3]float64{-0.8, 1.2, 0.6}}, {0.24, 0.05, [3]float64{0.3, -0.4, -0.2}},
	}}
	// viewpoints projects the dipole onto each electrode.
	viewpoints = [9][3]float64{{-0.3, -0.3, 0}, {0.35, -0.5, 0.1}, {-0.05, 0.8, -0.1}, {-0.5, 0.15, -0.9},
		{0, 0.15, -1.4}, {0.9, 0.1, -1.3}, {1.2, 0.1, -0.6}, {1.1, 0.1, -0.1}, {0.8, 0.1, 0.25}}
)

// rendering is a scene's leads.
type rendering struct {
	scene
	beats                []heart.Beat
	truth, atrial, noisy [][]float64 // truth includes the atrial waves
}

func (s scene) render() rendering {
	if s.leads == nil {
		s.leads = ecg.StandardLeads()
	}
	s.first, s.rr, s.floor = cmp.Or(s.first, -0.5), cmp.Or(s.rr, 0.8), cmp.Or(s.floor, 0.002)
	r, random := rendering{scene: s}, rand.New(rand.NewPCG(s.seed, 1))
	electrodes := make([][]float64, len(viewpoints))
	for e := range electrodes {
		electrodes[e] = make([]float64, int(s.rate*s.seconds))
	}
	s.addAtrial(electrodes, random)
	r.atrial = s.connect(electrodes)
	for k, t := 1, s.first; t < s.seconds+1; k++ {
		shape, size := 0, 1+0.02*math.Sin(1.5*t)
		if s.ectopicEvery > 0 && k%s.ectopicEvery == 0 {
			shape = 1
		} else if s.fibrillation+s.freeP == 0 {
			s.add(electrodes, pWave, t, 1)
		}
		for _, b := range ventricular[shape] {
			s.add(electrodes, b, t, size)
		}
		if t >= 0 && t < s.seconds {
			r.beats = append(r.beats, heart.Beat{Seconds: t, Centre: t * s.rate, Shape: shape})
		}
		t += s.rr * (1 + (s.irregularity+0.01)*(2*random.Float64()-1))
	}
	coloured(s.floor, 2, 90)(electrodes, s.rate, random)
	r.truth = s.connect(electrodes)
	for _, d := range s.noises {
		d(electrodes, s.rate, random)
	}
	r.noisy = s.connect(electrodes)
	return r
}

func (s scene) addAtrial(electrodes [][]float64, random *rand.Rand) {
	for t := 0.0; t < s.seconds && s.fibrillation > 0; t += 0.12 + 0.06*random.Float64() {
		dipole := [3]float64{random.NormFloat64() / 3, 1, -0.7}
		s.add(electrodes, bump{0, 0.025, dipole}, t, s.fibrillation)
		s.add(electrodes, bump{0.07, 0.025, dipole}, t, -s.fibrillation)
	}
	for t := 0.3; t < s.seconds && s.freeP > 0; t += 0.67 {
		s.add(electrodes, pWave, t, s.freeP/pWave.dipole[1])
	}
}

func (s scene) add(electrodes [][]float64, b bump, beat, size float64) {
	centre, width := (beat+b.at)*s.rate, b.width*s.rate
	for i := max(0, int(centre-5*width)); i < min(len(electrodes[0]), int(centre+5*width)+1); i++ {
		z := (float64(i) - centre) / width
		height := size * math.Exp(-z*z/2)
		for e, v := range viewpoints {
			electrodes[e][i] += height * (v[0]*b.dipole[0] + v[1]*b.dipole[1] + v[2]*b.dipole[2])
		}
	}
}

func (s scene) connect(electrodes [][]float64) (leads [][]float64) {
	for _, name := range s.leads {
		x := make([]float64, len(electrodes[0]))
		weights, limb := ecg.LimbWeights(name)
		if !limb {
			weights = [3]float64{-1.0 / 3, -1.0 / 3, -1.0 / 3}
			copy(x, electrodes[3+slices.Index(chestLeads, name)])
		}
		for e, weight := range weights {
			floats.AddScaled(x, weight, electrodes[e])
		}
		leads = append(leads, x)
	}
	return leads
}

// cleanedBy gives the filter the true beats, so that what is tested is not the beat finder.
func (r rendering) cleanedBy(f *Filter) [][]float64 {
	return f.clean(&ecg.Recording{Rate: r.rate, Leads: r.leads, Signals: r.noisy}, func() []heart.Beat { return r.beats },
		func() [][]float64 { return new(leadwiener.Filter).Apply(r.noisy, r.rate, nil, nil) })
}
