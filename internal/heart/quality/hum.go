package quality

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// humBasis is a cosine and a sine at 50 and at 60 Hz, a cell long, each without offset and of unit length.
// At low rates they alias just as the hum does.
type humBasis struct {
	rate  float64
	waves [4][]float64
}

func (h *humBasis) tune(rate float64, length int) {
	if h.rate == rate {
		return
	}
	h.rate = rate
	for k := range h.waves {
		wave, frequency := linalg.Resize(&h.waves[k], length), []float64{50, 60}[k/2]
		for i := range wave {
			wave[i] = math.Cos(2*math.Pi*frequency*float64(i)/rate + math.Pi/2*float64(k%2))
		}
		level := dsp.Mean(wave)
		for i := range wave {
			wave[i] -= level
		}
		if norm := math.Sqrt(linalg.Dot(wave, wave)); norm > 1e-3 {
			linalg.Scale(wave, 1/norm, wave)
		} else {
			clear(wave) // a sine at half the rate
		}
	}
}

// power returns the stronger line's power at the start of r, less what broad noise of the given power puts there.
func (h *humBasis) power(r []float64, broad float64) float64 {
	var lines [2]float64
	for k, wave := range h.waves {
		along := linalg.Dot(wave, r[:len(wave)])
		lines[k/2] += along * along
	}
	return max(0, max(lines[0], lines[1])-3*broad) / float64(len(h.waves[0])-3)
}
