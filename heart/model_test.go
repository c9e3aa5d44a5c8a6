package heart_test

import (
	"math"
	"math/rand/v2"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/stage/amplitudes"
)

// heart makes beats whose waves begin and end at known times. Times are in seconds, and sizes in mV.
type model struct {
	rr, pr, qrs, qt float64
	p, st, t        float64 // in the first lead, where Q, R and S are −0.2, 1.5 and −0.4
	leads           int
	seconds         float64
	noise, wander   float64
	spike           float64 // of a pacemaker, at the onset of the complex
	fibrillation    float64 // the size of its waves; with any, the intervals are irregular
	ectopicEvery    int
}

const pLength = 0.1

func usualHeart() model {
	return model{rr: 0.853, pr: 0.16, qrs: 0.1, qt: 0.4, p: 0.15, t: 0.4, leads: 6, seconds: 10, noise: 0.003}
}

// gains are those of P, Q, R, S and ST-T in each lead.
var gains = [][5]float64{
	{1, 1, 1, 1, 1}, {0.5, -1, -0.6, 1, 0.7}, {-0.8, 0.5, 0.3, 2, -0.5},
	{0.3, 0, 0.8, -0.5, 1.2}, {0.6, -1.5, -1, 0, 0.2}, {-0.2, 1, 0.5, 0.5, -0.8},
}

func arch(t, from, to float64) float64 {
	if t <= from || t >= to {
		return 0
	}
	return math.Pow(math.Sin(math.Pi*(t-from)/(to-from)), 1.3)
}

// at returns a lead at a time from the onset of a complex.
func (h model) at(lead int, t float64) float64 {
	g, u := gains[lead%len(gains)], t/h.qrs
	plateau := max(0, min(1, (u-0.7)/0.3, (h.qt-t)/0.08))
	return g[0]*h.p*arch(t, -h.pr, pLength-h.pr) -
		g[1]*0.2*arch(u, 0, 0.25) + g[2]*1.5*arch(u, 0.25, 0.7) - g[3]*0.4*arch(u, 0.7, 1) +
		g[4]*(h.st*plateau+h.t*arch(t, h.qt-0.45*h.qt, h.qt)) + h.spike*arch(t, 0, 0.008)
}

// record samples the heart through an anti-alias filter, a mean over each sample's time.
func (h model) record(rate float64) [][]float64 {
	random, samples := rand.New(rand.NewPCG(1, 2)), make([][]float64, h.leads)
	var onsets []float64
	for t := 0.45; t < h.seconds+1; t += h.rr {
		if onsets = append(onsets, t); h.fibrillation > 0 {
			t += 0.5 * h.rr * (random.Float64() - 0.5)
		}
	}
	ectopic, parts := model{qrs: 0.18, qt: 0.46, t: -0.8}, int(math.Ceil(1000/rate))
	for lead := range samples {
		x := make([]float64, int(h.seconds*rate))
		for i := range x {
			t := float64(i) / rate
			x[i] = h.noise*random.NormFloat64() + h.wander*math.Sin(t+float64(lead)) +
				h.fibrillation*gains[lead%len(gains)][0]*math.Sin(39*t+2*math.Sin(3*t))
		}
		for k, onset := range onsets {
			source, shown := h, lead
			if h.ectopicEvery > 0 && k%h.ectopicEvery == h.ectopicEvery-1 {
				source, shown = ectopic, lead+1
			}
			for i := max(0, int((onset-0.5)*rate)); i < min(len(x), int((onset+max(0.7, h.qt))*rate)); i++ {
				for part := range parts {
					x[i] += source.at(shown, (float64(i)+(float64(part)+0.5)/float64(parts)-0.5)/rate-onset) / float64(parts)
				}
			}
		}
		samples[lead] = x
	}
	return samples
}

func analyse(samples [][]float64, rate float64) *heart.Median {
	return heart.Analyse(&ecg.Recording{Signals: samples, Rate: rate}).Median()
}

func measuresOf(m *heart.Median, lead int) map[string]float64 {
	named := map[string]float64{}
	for i, v := range amplitudes.Append(m, nil, lead) {
		named[amplitudes.Measures[i].Name] = v
	}
	return named
}
