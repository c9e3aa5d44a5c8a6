package chart

import (
	"hash/fnv"
	"image/color"
	"math"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// look is how a series appears. Colour and marker each tell methods apart
// alone, so a figure survives colour blindness and a grey printer.
type look struct {
	color  color.NRGBA
	marker marker
	dashes []vg.Length
}

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

var (
	circle   = marker{corners: 24}
	square   = marker{corners: 4, turn: 0.5}
	diamond  = marker{corners: 4}
	triangle = marker{corners: 3}
	wedge    = marker{corners: 3, turn: 0.5}
	star     = marker{corners: 10, waist: 0.5}
	pentagon = marker{corners: 5}
)

// methodLooks draws on the palettes of Okabe and Ito and of Paul Tol.
var methodLooks = map[string]look{
	"none":       {color: rgb(0x777777), marker: circle.hollowed()},
	"cp":         {color: rgb(0x0072B2), marker: square},
	"cp-oracle":  {color: rgb(0x0072B2), marker: square.hollowed(), dashes: []vg.Length{4, 2}},
	"hooi":       {color: rgb(0x56B4E9), marker: wedge},
	"wiener":     {color: rgb(0x009E73), marker: triangle},
	"amp":        {color: rgb(0xE69F00), marker: diamond},
	"slicerank":  {color: rgb(0x999933), marker: diamond.hollowed()},
	"xrank":      {color: rgb(0xCC79A7), marker: pentagon},
	"auto":       {color: rgb(0xD55E00), marker: circle},
	"leadwiener": {color: rgb(0x332288), marker: triangle.hollowed()},
	"calibrated": {color: rgb(0x000000), marker: star},
}

var otherLooks = []look{
	{color: rgb(0x882255), marker: wedge.hollowed()},
	{color: rgb(0x44AA99), marker: pentagon.hollowed()},
	{color: rgb(0x663300), marker: star.hollowed()},
}

var baselineDashes = [][]vg.Length{{5, 3}, {1.2, 2.2}, {7, 2, 1.2, 2}}

// Color returns the colour that the named method has in every figure.
func Color(name string) color.NRGBA { return lookOf(name).color }

func lookOf(name string) look {
	if l, ok := methodLooks[name]; ok {
		return l
	}
	h := fnv.New32a()
	h.Write([]byte(name))
	return otherLooks[h.Sum32()%uint32(len(otherLooks))]
}

// baselineLook is the look of a figure's nth baseline.
func baselineLook(n int) look {
	return look{color: rgb(0x444444), dashes: baselineDashes[n%len(baselineDashes)]}
}

func (l look) line() draw.LineStyle {
	return draw.LineStyle{Color: l.color, Width: 1.2, Dashes: l.dashes}
}

// marker is a regular polygon or star. The zero value draws nothing.
type marker struct {
	corners int
	turn    float64 // as a fraction of the angle between corners
	waist   float64 // the radius of every other corner of a star
	hollow  bool
}

func (m marker) hollowed() marker { m.hollow = true; return m }

func (l look) drawMarker(c draw.Canvas, at vg.Point) {
	m := l.marker
	if m.corners == 0 {
		return
	}
	// Fewer corners cover less of their circle, so they get a larger one.
	radius := 2.2 + 3.2/float64(m.corners)
	if m.waist > 0 {
		radius = 3.8
	}
	var path vg.Path
	for i := range m.corners {
		r := radius
		if m.waist > 0 && i%2 == 1 {
			r *= m.waist
		}
		sin, cos := math.Sincos(2 * math.Pi * (float64(i) + m.turn) / float64(m.corners))
		corner := at.Add(vg.Point{X: vg.Length(r * sin), Y: vg.Length(r * cos)})
		if i == 0 {
			path.Move(corner)
		} else {
			path.Line(corner)
		}
	}
	path.Close()
	if !m.hollow {
		c.SetColor(l.color)
		c.Fill(path)
		return
	}
	c.SetColor(color.White)
	c.Fill(path)
	c.SetLineStyle(draw.LineStyle{Color: l.color, Width: 0.9})
	c.Stroke(path)
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}
