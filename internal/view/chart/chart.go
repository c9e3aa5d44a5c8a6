// Package chart draws line charts fit for a paper, as SVG or PNG: panels side
// by side over one legend, in which a method always has the same look.
package chart

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"io"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Figure is a grid of panels.
type Figure struct {
	Title   string
	Panels  []Panel
	Columns int  // panels a row; 0 means up to two
	ShareY  bool // every panel gets the same vertical range
}

// Panel is one pair of axes.
type Panel struct {
	Title, XLabel, YLabel string
	Series                []Series
	XTicks                []float64 // nil picks round numbers
	LogX                  bool      // X must then be positive
	ReverseX              bool
	ErrorBars             bool    // draw the spread as bars, not bands
	YMin, YMax            float64 // the vertical range; if they are equal, that of the data
}

// Lengths are in points.
const (
	panelWidth  = 260
	panelHeight = 205
	margin      = 8
	titleHeight = 20
	legendRow   = 14
	legendKey   = 24
	legendGap   = 12
	pngDPI      = 200
)

// WriteSVG writes the figure as an svg element, which serves as a file or inside a page.
func (f Figure) WriteSVG(w io.Writer) error {
	sheet, err := f.layOut()
	if err != nil {
		return err
	}
	canvas := vgsvg.New(sheet.width, sheet.height)
	sheet.draw(draw.New(canvas))
	var buffer bytes.Buffer
	if _, err := canvas.WriteTo(&buffer); err != nil {
		return err
	}
	_, svg, _ := strings.Cut(buffer.String(), "<svg")
	// These fonts share their metrics, and every system has one of them.
	svg = strings.ReplaceAll(svg, "font-family:Liberation Sans;",
		"font-family:Liberation Sans,Arial,Helvetica,sans-serif;")
	_, err = io.WriteString(w, "<svg"+svg)
	return err
}

// WritePNG writes the figure as an image of 200 dots an inch.
func (f Figure) WritePNG(w io.Writer) error {
	sheet, err := f.layOut()
	if err != nil {
		return err
	}
	canvas := vgimg.NewWith(vgimg.UseWH(sheet.width, sheet.height), vgimg.UseDPI(pngDPI))
	sheet.draw(draw.New(canvas))
	_, err = vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
	return err
}

// sheet is a figure with its sizes worked out.
type sheet struct {
	Figure
	width, height vg.Length
	rows          int
	looks         map[string]look // by label
	legend        [][]string      // labels, by row
}

func (f Figure) layOut() (*sheet, error) {
	if len(f.Panels) == 0 {
		return nil, errors.New("a figure needs a panel")
	}
	if f.Columns <= 0 {
		f.Columns = 2
	}
	f.Columns = min(f.Columns, len(f.Panels))
	s := &sheet{Figure: f, rows: (len(f.Panels) + f.Columns - 1) / f.Columns, looks: map[string]look{}}
	s.width = vg.Length(max(float64(f.Columns), 1.4)*panelWidth + 2*margin)
	s.width = max(s.width, textStyle(11).Width(f.Title)+2*margin)
	baselines := 0
	for _, panel := range f.Panels {
		for _, series := range panel.Series {
			if err := panel.check(series); err != nil {
				return nil, err
			}
			label := series.label()
			if _, seen := s.looks[label]; seen {
				continue
			}
			if s.looks[label] = lookOf(series.Name); series.Baseline {
				s.looks[label] = baselineLook(baselines)
				baselines++
			}
			s.addToLegend(label)
		}
	}
	s.height = vg.Length(s.rows*panelHeight + len(s.legend)*legendRow + 3*margin)
	if f.Title != "" {
		s.height += titleHeight
	}
	return s, nil
}

func (p Panel) check(s Series) error {
	if len(s.X) != len(s.Y) && !s.level() {
		return fmt.Errorf("series %q has %d X and %d Y", s.label(), len(s.X), len(s.Y))
	}
	for _, x := range s.X {
		if p.LogX && x <= 0 {
			return fmt.Errorf("series %q has %g on a logarithmic axis", s.label(), x)
		}
	}
	return nil
}

func (s *sheet) addToLegend(label string) {
	if label == "" {
		return
	}
	last := len(s.legend) - 1
	if last < 0 || legendWidth(s.legend[last]...)+legendWidth(label) > s.width-margin {
		s.legend = append(s.legend, nil)
		last++
	}
	s.legend[last] = append(s.legend[last], label)
}

func legendWidth(labels ...string) (width vg.Length) {
	for _, label := range labels {
		width += legendKey + textStyle(9).Width(label) + legendGap
	}
	return width
}

func textStyle(size vg.Length) draw.TextStyle {
	return draw.TextStyle{Color: color.Black, Font: sans(size), Handler: plot.DefaultTextHandler, YAlign: draw.YCenter}
}

func centerText(c draw.Canvas, size vg.Length, at vg.Point, text string) {
	style := textStyle(size)
	style.XAlign = draw.XCenter
	c.FillText(style, at, text)
}

func (s *sheet) draw(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	c = draw.Crop(c, margin, -margin, margin, -margin)
	if s.Title != "" {
		centerText(c, 11, vg.Point{X: c.Center().X, Y: c.Max.Y - 6}, s.Title)
		c.Max.Y -= titleHeight
	}
	s.drawLegend(c)
	c.Min.Y += vg.Length(len(s.legend)*legendRow + margin)

	plots := make([][]*plot.Plot, s.rows)
	for row := range plots {
		plots[row] = make([]*plot.Plot, s.Columns)
	}
	for i, panel := range s.Panels {
		plots[i/s.Columns][i%s.Columns] = s.plot(panel)
	}
	tiles := plot.Align(plots, draw.Tiles{Rows: s.rows, Cols: s.Columns, PadX: 14, PadY: 26, PadTop: 14}, c)
	for i, panel := range s.Panels {
		p, tile := plots[i/s.Columns][i%s.Columns], tiles[i/s.Columns][i%s.Columns]
		p.Draw(tile)
		// A plot's own title would move with its top tick, out of line with its neighbours.
		data := p.DataCanvas(tile)
		centerText(c, 10, vg.Point{X: data.Center().X, Y: data.Max.Y + 10}, panel.Title)
	}
}

func (s *sheet) drawLegend(c draw.Canvas) {
	for row, labels := range s.legend {
		x := c.Center().X - (legendWidth(labels...)-legendGap)/2
		y := c.Min.Y + vg.Length(len(s.legend)-row)*legendRow - legendRow/2
		for _, label := range labels {
			look := s.looks[label]
			c.StrokeLine2(look.line(), x, y, x+legendKey-4, y)
			look.drawMarker(c, vg.Point{X: x + (legendKey-4)/2, Y: y})
			c.FillText(textStyle(9), vg.Point{X: x + legendKey, Y: y + 1}, label)
			x += legendWidth(label)
		}
	}
}

func (s *sheet) plot(panel Panel) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.X.Label.Text, p.Y.Label.Text = panel.XLabel, panel.YLabel
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(9), sans(8)
		axis.Label.Padding, axis.Padding, axis.Tick.Length = 3, 0, 3
		axis.Tick.Marker = plot.TickerFunc(roundTicks)
	}
	if panel.XTicks != nil {
		p.X.Tick.Marker = plot.ConstantTicks(ticksAt(panel.XTicks))
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = nil, color.Gray{Y: 220}
	p.Add(grid, lines{panel, s.looks})

	p.X.Min, p.X.Max = panel.xRange()
	if panel.LogX {
		p.X.Scale = plot.LogScale{}
	}
	if panel.ReverseX {
		p.X.Scale = plot.InvertedScale{Normalizer: p.X.Scale}
	}
	switch {
	case panel.YMin < panel.YMax:
		p.Y.Min, p.Y.Max = panel.YMin, panel.YMax
	case s.ShareY:
		p.Y.Min, p.Y.Max = yRange(s.Panels...)
	default:
		p.Y.Min, p.Y.Max = yRange(panel)
	}
	return p
}

func (p Panel) xRange() (low, high float64) {
	var e extent
	e.add(p.XTicks)
	for _, s := range p.Series {
		e.add(s.X)
	}
	if !p.LogX {
		return e.padded()
	}
	if e.low <= 0 {
		return 1, 10
	}
	low, high = extent{low: math.Log(e.low), high: math.Log(e.high)}.padded()
	return math.Exp(low), math.Exp(high)
}

func yRange(panels ...Panel) (low, high float64) {
	var e extent
	for _, p := range panels {
		for _, s := range p.Series {
			e.add(s.Y)
			e.add(s.Low)
			e.add(s.High)
		}
	}
	return e.padded()
}

// roundTicks places four to eight ticks at multiples of 1, 2 or 5 times a power of ten.
func roundTicks(low, high float64) []plot.Tick {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/8)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if (high-low)/(step*factor) <= 8 {
			step *= factor
			break
		}
	}
	var values []float64
	first := math.Ceil(low / step)
	for i := 0.0; i <= 8 && (first+i)*step <= high; i++ {
		values = append(values, (first+i)*step)
	}
	return ticksAt(values)
}

func ticksAt(values []float64) []plot.Tick {
	ticks := make([]plot.Tick, len(values))
	for i, v := range values {
		label := strconv.FormatFloat(v, 'g', 6, 64)
		if v == 0 {
			label = "0"
		}
		ticks[i] = plot.Tick{Value: v, Label: strings.Replace(label, "-", "−", 1)}
	}
	return ticks
}
