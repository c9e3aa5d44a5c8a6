package leadwiener_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/internal/restore/leadwiener"
	"github.com/ecgpipe/ecgpipe/internal/synth"
)

var twelveLeads = strings.Fields("I II III aVR aVL aVF V1 V2 V3 V4 V5 V6")

// noisyECG returns a synthetic ECG with white noise, whose size differs a little between the leads.
func noisyECG(patient uint64, rate, seconds, sigma float64) [][]float64 {
	_, samples := synth.Generate(synth.Spec{Name: "r", Patient: patient, Rate: rate, Seconds: seconds})
	random, leads := rand.New(rand.NewPCG(patient, 1)), make([][]float64, len(twelveLeads))
	for i := range len(samples) / 2 {
		l, mV := i%len(leads), float64(int16(binary.LittleEndian.Uint16(samples[2*i:])))/2000
		leads[l] = append(leads[l], mV+sigma*(1+float64(l)/10)*random.NormFloat64())
	}
	return leads
}

func TestFilterGivesTheReleasedValues(t *testing.T) {
	var filter leadwiener.Filter
	for patient, c := range [][3]float64{ // Hz, seconds, mV of noise
		{1000, 20, 0.05}, {500, 10, 0.002}, {500, 10, 0.6}, {100, 10, 0.1}, {250, 30, 1.5}, {500, 1, 0.1}, {5000, 4, 0.1},
	} {
		var e leadwiener.Evidence
		var energy, probe, levels, beat, variance, precision float64
		addShared := func(bands leadwiener.Shared) {
			for b, estimate := range bands {
				variance += 1e3 * float64(b+1) * estimate.Variance
				precision += math.Log1p(estimate.Precision)
			}
		}
		for l, x := range filter.Apply(noisyECG(uint64(patient), c[0], c[1], c[2]), c[0], twelveLeads, &e) {
			for i, v := range x {
				energy, probe = energy+v*v, probe+v*math.Cos(float64(l)+float64(i)*float64(i))
			}
			levels += floats.Sum(e.Leads[l].Levels[:])
			beat += floats.Norm(e.Leads[l].Beat, 2)
			addShared(e.Leads[l].Own)
		}
		addShared(e.Limbs)
		addShared(e.Chest)
		name, got := fmt.Sprint(c), []float64{energy, probe, levels, beat, variance, precision, e.Cover}
		if !floats.EqualApprox(got, released[name], 1e-7) {
			t.Errorf("%q: got %.10g, want %v", name, got, released[name])
		}
	}
}

// released is pinned from commit ab90f8b. The method is ours and has no independent reference, so these show
// only that it has not changed. A change would make every stored calibration wrong.
var released = map[string][]float64{
	"[1000 20 0.05]": {9965.089554, -24.83990149, 7.714646633, 67.54594545, 2.191899065, 646.4254184, 0.989},
	"[500 10 0.002]": {1578.668699, 25.41273562, 2.510937123, 36.83914464, 4.863609974, 967.98078, 0.9966},
	"[500 10 0.6]":   {1669.066268, 32.89245021, 74.71767018, 44.42795757, -278.6775347, 281.0854249, 0.982},
	"[100 10 0.1]":   {401.1864171, -3.842668669, 13.33048281, 17.84737429, 132.8029406, 459.5431138, 1.014},
	"[250 30 1.5]":   {3441.545616, 18.15485851, 193.3309091, 24.40773556, 1918.510587, 169.2641547, 0.9125333333},
	"[500 1 0.1]":    {199.0425223, -5.205398258, 29.21254657, 0, 376.9745911, 434.3722131, 0},
	"[5000 4 0.1]":   {6233.734223, 23.64922065, 14.38126271, 109.3671447, 0.04476841716, 568.6014436, 0.92},
}
