package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/color"
	"image/png"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
)

func sample() Figure {
	x := []float64{20, 10, 5, 1, -1, -5, -10, -20}
	panel := Panel{Title: "bands", XLabel: "Input SNR (dB)", YLabel: "Output SNR (dB)", XTicks: x, ReverseX: true}
	for k, name := range slices.Sorted(maps.Keys(methodLooks)) {
		s := Series{Name: name, X: x}
		for _, v := range x {
			y := v*(1-0.05*float64(k)) + 4*float64(k)
			s.Y, s.Low, s.High = append(s.Y, y), append(s.Low, y-1), append(s.High, y+1)
		}
		panel.Series = append(panel.Series, s)
	}
	panel.Series = append(panel.Series, Series{Name: "a <b> & c", Y: []float64{0}, Baseline: true})
	bars := panel
	bars.Title, bars.ErrorBars, bars.YMin, bars.YMax = "bars", true, -5, 30
	return Figure{Title: "A sample", Panels: []Panel{panel, bars}}
}

// svgText requires well-formed SVG and returns its texts.
func svgText(t *testing.T, f Figure) []string {
	t.Helper()
	var buffer bytes.Buffer
	if err := f.WriteSVG(&buffer); err != nil {
		t.Fatal(err)
	}
	svg := buffer.String()
	if !strings.HasPrefix(svg, "<svg") || strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
		t.Fatalf("bad SVG:\n%s", svg)
	}
	var texts []string
	for decoder := xml.NewDecoder(&buffer); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		if data, ok := token.(xml.CharData); ok {
			texts = append(texts, string(data))
		}
	}
}

func TestLegendNamesEachSeriesOnceAsText(t *testing.T) {
	texts := svgText(t, sample())
	for _, label := range []string{"auto", "xrank", "a <b> & c", "A sample"} {
		if i := slices.Index(texts, label); i < 0 || slices.Contains(texts[i+1:], label) {
			t.Errorf("%q does not stand once in %q", label, texts)
		}
	}
}

func TestPNGShowsEveryMethodsColour(t *testing.T) {
	var buffer bytes.Buffer
	if err := sample().WritePNG(&buffer); err != nil {
		t.Fatal(err)
	}
	image, err := png.Decode(&buffer)
	if err != nil {
		t.Fatal(err)
	}
	seen := map[color.Color]bool{}
	for y := range image.Bounds().Dy() * 3 / 4 { // above the legend
		for x := range image.Bounds().Dx() {
			seen[color.NRGBAModel.Convert(image.At(x, y))] = true
		}
	}
	for name := range methodLooks {
		if !seen[Color(name)] {
			t.Errorf("%s is not drawn", name)
		}
	}
}

func TestAwkwardDataStillDraws(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, s := range []Series{
		{},
		{X: []float64{5}, Y: []float64{3}, Low: []float64{2}, High: []float64{4}},
		{X: []float64{1, 2, 3}, Y: []float64{nan, inf, nan}},
		{X: []float64{1, 2, 3}, Y: []float64{1e300, 1e300, 1e300}},
		{
			X: []float64{1, 2, 3, 4}, Y: []float64{1, nan, 2, -1e30},
			Low: []float64{0, 0, -inf, 0}, High: []float64{2, 2, 3, 3},
		},
	} {
		s.Name = "cp"
		panel := Panel{Series: []Series{s}}
		fixed := Panel{Series: panel.Series, LogX: true, YMin: -1, YMax: 1}
		if texts := svgText(t, Figure{Panels: []Panel{panel, fixed, panel}}); !slices.Contains(texts, "cp") {
			t.Errorf("%v has no legend", s)
		}
	}
}

func TestWrongFiguresAreRefused(t *testing.T) {
	for _, f := range []Figure{
		{},
		{Panels: []Panel{{Series: []Series{{X: []float64{1, 2}, Y: []float64{1}}}}}},
		{Panels: []Panel{{LogX: true, Series: []Series{{X: []float64{0}, Y: []float64{1}}}}}},
	} {
		if f.WriteSVG(io.Discard) == nil {
			t.Errorf("%+v was drawn", f)
		}
	}
}
