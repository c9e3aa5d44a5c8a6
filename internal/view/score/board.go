package score

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

// Cell is one method at one noise level.
type Cell struct {
	Accumulator
	Zero, Unconverged int // results that were all zeros; that hit their cap on sweeps
	InTraining        int // rows left out of the scores, since the model has seen the patient
	Oracle            bool
}

// Note counts what is amiss with a row.
func (c *Cell) Note(row output.Tensor) {
	if !slices.ContainsFunc(row.Values, func(v float64) bool { return v != 0 }) {
		c.Zero++
	}
	if row.Converged != nil && !*row.Converged {
		c.Unconverged++
	}
	c.Oracle = c.Oracle || (row.Oracle != nil && *row.Oracle)
}

// Board scores every method of one layout at every noise level of a run.
type Board struct {
	Methods  []string   // with "none" first where noise was added
	Levels   []*float64 // SNRs; nil for no added noise
	settings pipeline.Settings
	Cohort   CohortMean
	cells    map[cellKey]*Cell
}

type cellKey struct {
	method string
	level  int
}

// NewBoard returns an empty board for a layout of a run.
func NewBoard(settings pipeline.Settings, layout string) *Board {
	b := &Board{Methods: settings.MethodsFor(layout), Levels: settings.Levels(), settings: settings,
		cells: map[cellKey]*Cell{}}
	if len(settings.SNRs) > 0 {
		b.Methods = append([]string{output.NoMethod}, b.Methods...)
	}
	return b
}

// Cell returns a method's cell at b.Levels[level].
func (b *Board) Cell(method string, level int) *Cell {
	key := cellKey{method, level}
	if b.cells[key] == nil {
		b.cells[key] = &Cell{}
	}
	return b.cells[key]
}

// Total adds up a method's counts over the noise levels. Its scores stay empty.
func (b *Board) Total(method string) (total Cell) {
	for level := range b.Levels {
		cell := b.Cell(method, level)
		total.Zero += cell.Zero
		total.Unconverged += cell.Unconverged
		total.InTraining += cell.InTraining
		total.Oracle = total.Oracle || cell.Oracle
	}
	return total
}

// Add scores the rows of one record, of which the clean row is the first.
func (b *Board) Add(rows []output.Tensor) {
	clean := rows[0].Values
	b.Cohort.Add(rows[0].Record, clean)
	for _, row := range rows[1:] {
		cell := b.Cell(row.Method, b.settings.Level(row.SNR))
		cell.Note(row)
		if row.InTraining != nil && *row.InTraining {
			cell.InTraining++
		} else {
			cell.Add(clean, row.Values)
		}
	}
}

// Print writes two tables, tensor SNR and median R², with the baselines and what a reader must know of them.
func (b *Board) Print(w io.Writer, layout string) {
	if len(b.Methods) == 0 || b.Cohort.records == 0 {
		return
	}
	b.printTable(w, "Mean tensor SNR in dB, "+layout+" layout", func(s Summary) string {
		return Format(s.MeanSNR, 1)
	})
	b.printTable(w, "Median R², "+layout+" layout", func(s Summary) string { return FormatR2(s.MedianR2) })
	for _, note := range b.Notes() {
		fmt.Fprintln(w, note)
	}
}

// NoNoiseNote explains the scores of the level with no added noise.
func NoNoiseNote(settings pipeline.Settings) string {
	if len(settings.SNRs) > 0 {
		return "Where no noise was added, the scores show only how little each method changed the as-recorded tensor."
	}
	return "No noise was added, so these scores show only how little each method changed the as-recorded tensor."
}

// Notes returns the caveats that belong beside the board's scores.
func (b *Board) Notes() (notes []string) {
	if b.Levels[0] == nil {
		notes = append(notes, NoNoiseNote(b.settings))
	}
	for _, method := range b.Methods {
		if b.Total(method).Oracle {
			notes = append(notes, method+" was tuned against the clean tensor, which flatters it.")
		}
		if cell := b.Cell(method, 0); cell.InTraining > 0 {
			notes = append(notes, fmt.Sprintf("%s is scored on %s; it leaves out %s of patients that the model was trained on.",
				method, text.Count(cell.records, "record"), text.Count(cell.InTraining, "record")))
		}
	}
	if len(b.Cohort.sample) < b.Cohort.records {
		notes = append(notes, fmt.Sprintf("The cohort mean is scored on a sample of %s.",
			text.Count(len(b.Cohort.sample), "record")))
	}
	return notes
}

func (b *Board) printTable(w io.Writer, title string, format func(Summary) string) {
	printRow := func(name string, cell func(level int) string) {
		var line strings.Builder
		for level := range b.Levels {
			fmt.Fprintf(&line, " %7s", cell(level))
		}
		fmt.Fprintf(w, "  %-12s%s\n", name, &line)
	}
	fmt.Fprintf(w, "\n%s\n", title)
	if len(b.settings.SNRs) > 0 {
		printRow("signal SNR", func(level int) string {
			if b.Levels[level] == nil {
				return "none"
			}
			return text.Number(*b.Levels[level])
		})
	}
	for _, method := range b.Methods {
		name := method
		if method == output.NoMethod {
			name = "no denoiser"
		}
		printRow(name, func(level int) string { return format(b.Cell(method, level).Summary()) })
	}
	cohort := format(b.Cohort.Summary())
	printRow("cohort mean", func(int) string { return cohort })
}

// FormatR2 spares the digits of an R² far below zero, which tell only how little the cohort varies.
func FormatR2(v float64) string {
	if v < -100 {
		return "< -100"
	}
	return Format(v, 2)
}

// Format writes a score of any size in a few characters.
func Format(v float64, decimals int) string {
	switch {
	case math.IsNaN(v):
		return "-"
	case math.Abs(v) >= 1e5:
		return fmt.Sprintf("%.0e", v)
	case math.Abs(v) >= 100:
		decimals = 0
	}
	return fmt.Sprintf("%.*f", decimals, v)
}
