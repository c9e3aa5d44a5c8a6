package chart

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Series is one line. A point whose value is NaN or infinite leaves a gap.
type Series struct {
	Name      string // picks the colour and marker: a method's name, or any other
	Label     string // the legend's text, if not Name
	X, Y      []float64
	Low, High []float64 // the spread around Y, or nil
	Baseline  bool      // a dashed grey line with no markers; with no X, it is level at Y[0]
}

func (s Series) label() string {
	if s.Label != "" {
		return s.Label
	}
	return s.Name
}

func (s Series) level() bool { return s.Baseline && len(s.X) == 0 && len(s.Y) == 1 }

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// runs returns the stretches of indices at which X and all the columns are finite.
func (s Series) runs(columns ...[]float64) [][]int {
	var runs [][]int
	open := false
	for i, x := range s.X {
		ok := finite(x)
		for _, column := range columns {
			ok = ok && i < len(column) && finite(column[i])
		}
		if ok && !open {
			runs = append(runs, nil)
		}
		if open = ok; ok {
			runs[len(runs)-1] = append(runs[len(runs)-1], i)
		}
	}
	return runs
}

// lines plots a panel's series, with every spread beneath every line.
type lines struct {
	Panel
	looks map[string]look // by label
}

func (l lines) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	points := func(s Series, column []float64, run []int) []vg.Point {
		out := make([]vg.Point, len(run))
		for k, i := range run {
			// Clipping is inexact for points very far outside.
			span := p.Y.Max - p.Y.Min
			out[k] = vg.Point{X: toX(s.X[i]), Y: toY(min(max(column[i], p.Y.Min-1e3*span), p.Y.Max+1e3*span))}
		}
		return out
	}
	for _, s := range l.Series {
		for _, run := range s.runs(s.Low, s.High) {
			l.plotSpread(c, l.looks[s.label()], points(s, s.Low, run), points(s, s.High, run))
		}
	}
	for _, s := range l.Series {
		look := l.looks[s.label()]
		if s.level() && finite(s.Y[0]) && c.ContainsY(toY(s.Y[0])) {
			c.StrokeLine2(look.line(), c.Min.X, toY(s.Y[0]), c.Max.X, toY(s.Y[0]))
		}
		for _, run := range s.runs(s.Y) {
			line := points(s, s.Y, run)
			c.StrokeLines(look.line(), c.ClipLinesY(line)...)
			if s.Baseline && len(line) == 1 && c.Contains(line[0]) {
				c.StrokeLine2(look.line(), line[0].X-10, line[0].Y, line[0].X+10, line[0].Y)
			}
			for _, point := range line {
				if c.Contains(point) {
					look.drawMarker(c, point)
				}
			}
		}
	}
}

func (l lines) plotSpread(c draw.Canvas, look look, low, high []vg.Point) {
	if l.ErrorBars || len(low) == 1 {
		style := draw.LineStyle{Color: look.color, Width: 0.6}
		for i := range low {
			c.StrokeLines(style, c.ClipLinesY([]vg.Point{low[i], high[i]})...)
			for _, end := range []vg.Point{low[i], high[i]} {
				if c.Contains(end) {
					c.StrokeLine2(style, end.X-2, end.Y, end.X+2, end.Y)
				}
			}
		}
		return
	}
	for i := range high {
		low = append(low, high[len(high)-1-i])
	}
	tint := look.color
	tint.A = 36
	c.FillPolygon(tint, c.ClipPolygonY(low))
}

// extent is the range of the finite values that it has seen.
type extent struct {
	low, high float64
	any       bool
}

func (e *extent) add(values []float64) {
	for _, v := range values {
		switch {
		case !finite(v):
		case e.any:
			e.low, e.high = min(e.low, v), max(e.high, v)
		default:
			*e = extent{v, v, true}
		}
	}
}

// padded leaves room for the markers at either end.
func (e extent) padded() (low, high float64) {
	pad := 0.05 * (e.high - e.low)
	if pad <= 1e-9*math.Abs(e.high) {
		pad = max(1, 0.05*math.Abs(e.high))
	}
	return e.low - pad, e.high + pad
}
