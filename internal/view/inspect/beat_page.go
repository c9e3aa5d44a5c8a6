package inspect

import (
	"fmt"
	"math"
	"strings"
)

// beatDrawing is the median beat on ECG paper, a panel a lead. Every length is in millimetres.
type beatDrawing struct {
	Width, Height, Gain float64
	Minor, Major        string // the grid's paths
	Bands               []band
	Peak                string // the path that marks the T wave's peak
	Panels              []panel
}

type band struct {
	Name                string
	Left, Width, Middle float64
}

// panel has no Path for a bad lead.
type panel struct{ Lead, Path string }

const beatSpeed = 50 // mm/s

// Drawing lays the leads out at one scale.
func (b *MedianBeat) Drawing() beatDrawing {
	const steps, tallest = 220, 60
	x := func(seconds float64) float64 { return math.Round(100*beatSpeed*(seconds-drawnFrom)) / 100 }
	traces, low, high := make([][]float64, len(b.Leads)), 0.0, 0.0
	for lead := range traces {
		values, least, most := b.trace(lead, steps+1)
		traces[lead], low, high = values, min(low, least), max(high, most)
	}
	d := beatDrawing{Width: x(drawnTo), Gain: 20}
	for d.Gain*(high-low) > tallest {
		d.Gain /= 2
	}
	baseline := 5 * math.Ceil(max(10, d.Gain*high+1)/5)
	d.Height = baseline + 5*math.Ceil(max(10, 4-d.Gain*low)/5)
	d.Minor, d.Major = d.grid(1), d.grid(5)
	for _, w := range b.waves() {
		d.Bands = append(d.Bands, band{w.Name, x(w.from), x(w.to - w.from + drawnFrom), x((w.from + w.to) / 2)})
	}
	if peak := b.median.TPeak; !math.IsNaN(peak) {
		d.Peak = fmt.Sprintf("M%g,0V%g", x(peak), d.Height-4)
	}
	for lead, values := range traces {
		var path strings.Builder
		pen := 'M'
		for i, v := range values {
			if !math.IsNaN(v) { // only the ends can be, or all of a bad lead
				fmt.Fprintf(&path, "%c%.2f,%.2f", pen, d.Width*float64(i)/steps, baseline-d.Gain*v)
				pen = 'L'
			}
		}
		d.Panels = append(d.Panels, panel{b.Leads[lead], path.String()})
	}
	return d
}

func (d beatDrawing) grid(step float64) string {
	var path strings.Builder
	for x := 0.0; x <= d.Width; x += step {
		fmt.Fprintf(&path, "M%g,0V%g", x, d.Height)
	}
	for y := 0.0; y <= d.Height; y += step {
		fmt.Fprintf(&path, "M0,%gH%g", y, d.Width)
	}
	return path.String()
}
