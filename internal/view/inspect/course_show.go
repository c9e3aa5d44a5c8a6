package inspect

import (
	"fmt"
	"io"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

// courseData is what course.js draws.
type courseData struct {
	Recording string   `json:"recording"`
	First     float64  `json:"first"` // the starts of the first span and of the last
	Last      float64  `json:"last"`
	Every     float64  `json:"every"`
	Series    []series `json:"series"` // heart rate, quality, and then the menu, the chosen feature first
}

// addCourse adds the recording that the record in focus is a span of, if it is one.
func (c *pageContent) addCourse() {
	at := slices.IndexFunc(c.Courses, func(course *Course) bool { return slices.Contains(course.names, c.Focus.Record) })
	if at < 0 {
		return
	}
	course, every := c.Courses[at], c.Settings.Every
	c.Course = course
	d := &courseData{text.Printable(course.Recording), course.Starts[0], course.Starts[len(course.Starts)-1], every, nil}
	for _, curve := range course.curves() {
		d.Series = append(d.Series, course.binned(curve.values, every, mostBins).series(curve.feature))
	}
	for _, o := range course.offered {
		if o.feature != course.chosen {
			d.Series = append(d.Series, o.series(o.feature))
		}
	}
	c.Data.Course = d
}

// size returns about the bytes that it adds to a page, before Base64.
func (d *courseData) size() (bytes int) {
	for i := 0; d != nil && i < len(d.Series); i++ {
		bytes += len(d.Series[i].Packed) + 110
	}
	return bytes
}

// Outline says in a line how a recording was cut.
func (v *View) Outline(c *Course) string {
	line := fmt.Sprintf("%s of %s s, every %s s", text.Count(len(c.Starts), "span"), text.Number(v.Settings.Seconds),
		text.Number(v.Settings.Every))
	if c.seconds > 0 {
		line += ", over " + text.Duration(c.seconds-c.Starts[0])
	}
	if c.Noisy > 0 {
		line += " · " + text.Thousands(c.Noisy) + " noisy"
	}
	if c.Unusable > 0 {
		line += " · " + text.Thousands(c.Unusable) + " failed or skipped"
	}
	return line
}

func (v *View) printCourse(w io.Writer, c *Course) {
	fmt.Fprintf(w, "\nAlong %s: %s\n", text.Printable(c.Recording), v.Outline(c))
	for _, curve := range c.curves() {
		var known []float64
		for _, value := range curve.values {
			if value != nil {
				known = append(known, *value)
			}
		}
		n, title := len(known), text.Printable(curve.title())
		if slices.Sort(known); n == 0 {
			fmt.Fprintf(w, "  %s: not measured\n", title)
			continue
		}
		fmt.Fprintf(w, "  %s: median %.4g, from %.4g to %.4g\n    %s\n", title, (known[(n-1)/2]+known[n/2])/2, known[0],
			known[n-1], c.binned(curve.values, v.Settings.Every, sparkColumns).sparkline())
	}
}

const sparkColumns = 72

// sparkline draws the bins' means between the lowest value and the highest. A dot is an empty bin.
func (b *bins) sparkline() string {
	heights := []rune("▁▂▃▄▅▆▇█")
	low, high := b.bounds()
	line := slices.Repeat([]rune{'·'}, len(b.all))
	for i, one := range b.all {
		share := 0.5
		if high > low {
			share = (one.mean() - low) / (high - low)
		}
		if one.count > 0 {
			line[i] = heights[max(0, min(len(heights)-1, int(share*float64(len(heights)))))]
		}
	}
	return string(line)
}
