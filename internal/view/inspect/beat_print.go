package inspect

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

// The size of the terminal's drawing in characters, each of which holds 2 × 4 dots.
const sketchColumns, sketchRows = 66, 8

// printBeat draws one lead of a record's median beat, and lists the intervals.
func printBeat(w io.Writer, r *Record) {
	b := r.Beat
	switch {
	case r.BeatError != "":
		fmt.Fprintf(w, "\nThe median beat is not shown: %s.\n", text.Printable(r.BeatError))
		return
	case b == nil:
		return
	case b.Beats == 0:
		fmt.Fprintln(w, "\nThere is no median beat, since no whole heartbeat is found.")
		return
	}
	lead := b.sketchedLead()
	values, low, high := b.trace(lead, 2*sketchColumns)
	high = max(high, low+0.1)
	fmt.Fprintf(w, "\n%s, lead %s, %g to %g s\n", b.Title(), text.Printable(b.Leads[lead]), drawnFrom, drawnTo)
	scale := map[int]string{0: fmt.Sprintf("%.2f mV", high), sketchRows - 1: fmt.Sprintf("%.2f mV", low)}
	for i, row := range sketch(values, low, high) {
		fmt.Fprintln(w, strings.TrimRight(fmt.Sprintf("  %8s %s", scale[i], string(row)), " "))
	}
	fmt.Fprintln(w, strings.TrimRight(fmt.Sprintf("  %8s %s", "", b.ruler()), " "))
	for part := range slices.Chunk(b.Listed, 5) {
		var listed []string
		for _, interval := range part {
			listed = append(listed, interval.Name+" "+interval.Value())
		}
		fmt.Fprintln(w, " ", strings.Join(listed, " · "))
	}
}

// sketchedLead is II, unless that is absent or nearly flat; then it is the tallest.
func (b *MedianBeat) sketchedLead() int {
	heights := make([]float64, len(b.Leads))
	for lead := range heights {
		_, low, high := b.trace(lead, 2*sketchColumns)
		heights[lead] = high - low
	}
	if second := slices.Index(b.Leads, "II"); second >= 0 && heights[second] > 0.1 {
		return second
	}
	return slices.Index(heights, slices.Max(heights))
}

// sketch joins the values by the dots of Braille characters.
func sketch(values []float64, low, high float64) (rows [][]rune) {
	const blank = '\u2800'
	dots := [2][4]rune{{0x01, 0x02, 0x04, 0x40}, {0x08, 0x10, 0x20, 0x80}}
	for range sketchRows {
		rows = append(rows, slices.Repeat([]rune{' '}, sketchColumns))
	}
	depth := func(v float64) int { return int(math.Round((high - v) / (high - low) * (4*sketchRows - 1))) }
	for x, v := range values {
		before := values[max(0, x-1)]
		if math.IsNaN(v + before) {
			continue
		}
		for y := depth(max(v, before)); y <= depth(min(v, before)); y++ {
			cell := &rows[y/4][x/2]
			*cell = max(*cell, blank) | dots[x%2][y%4]
		}
	}
	return rows
}

// ruler names each wave under its stretch of the sketch.
func (b *MedianBeat) ruler() string {
	line := slices.Repeat([]rune{' '}, sketchColumns)
	column := func(t float64) int { return int(math.Round((t - drawnFrom) / (drawnTo - drawnFrom) * sketchColumns)) }
	for _, w := range b.waves() {
		stretch, fill := line[column(w.from):column(w.to)], '-'
		if w.Name == "QRS" {
			fill = '='
		}
		for i := range stretch {
			stretch[i] = fill
		}
		copy(stretch[max(0, len(stretch)-len(w.Name))/2:], []rune(w.Name))
	}
	return string(line)
}
