package experiment

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/chart"
)

// samples returns the output SNRs, by method, of the trials in part of the grid.
func (s *Study) samples(part Grid) [][]float64 {
	samples := make([][]float64, len(s.grid.Methods))
	for i := range part.trialCount() {
		first, _ := s.grid.position(row{trial: part.trial(i), method: s.grid.Methods[0]})
		for m := range samples {
			samples[m] = append(samples[m], s.outputs[first+m])
		}
	}
	return samples
}

// families divides the grid into one part for each order and shape, which the paper never mixes.
func (g Grid) families() (parts []Grid) {
	for _, order := range g.Orders {
		for _, shape := range g.Shapes {
			part := g
			part.Orders, part.Shapes = []int{order}, []string{shape}
			parts = append(parts, part)
		}
	}
	return parts
}

func (g Grid) familyName() string { return fmt.Sprintf("Order %d, %s", g.Orders[0], g.Shapes[0]) }

func (g Grid) tuned(method string) bool {
	return g.Tune && (method == "slicerank" || method == "xrank")
}

// label marks with a star the methods that are told something about the clean tensor.
func (g Grid) label(method string) string {
	if method == OracleCP || g.tuned(method) {
		return method + "*"
	}
	return method
}

// WriteTables writes the paper's tables for a complete study.
func (s *Study) WriteTables(w io.Writer) error {
	if err := s.requireComplete(); err != nil {
		return err
	}
	var b strings.Builder
	g := s.grid
	fmt.Fprintf(&b, "Mean (SD) SNR in dB after denoising: sizes %s; %s for each size, rank and input SNR; seed %d.\n",
		join(g.Sizes), text.Count(g.Trials, "trial"), g.Seed)
	if !slices.Equal(g.Sizes, Full().Sizes) || !slices.Equal(g.Ranks, Full().Ranks) {
		b.WriteString("The paper averages over other sizes or ranks, so its figures will differ.\n")
	}
	for _, part := range g.families() {
		s.writeTable(&b, part, "ranks "+join(part.Ranks))
		part.Ranks = chosen(part.Ranks, []int{1, 2})
		part.SNRs = slices.DeleteFunc(slices.Clone(part.SNRs), func(snr float64) bool { return snr > 1 })
		if part.trialCount() > 0 && len(part.Ranks) < len(g.Ranks) {
			s.writeTable(&b, part, "low rank ("+join(part.Ranks)+") and high noise")
		}
	}
	if slices.ContainsFunc(g.Methods, func(method string) bool { return g.label(method) != method }) {
		b.WriteString("\n* An oracle: it is told the true rank, or tuned against the clean tensor.\n")
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func (s *Study) writeTable(b *strings.Builder, part Grid, title string) {
	fmt.Fprintf(b, "\n%s, %s: %s a cell\n",
		part.familyName(), title, text.Count(part.trialCount()/len(part.SNRs), "tensor"))
	table := tabwriter.NewWriter(b, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprint(table, "input\t")
	for _, method := range part.Methods {
		fmt.Fprint(table, part.label(method), "\t")
	}
	for _, snr := range part.SNRs {
		line := part
		line.SNRs = []float64{snr}
		fmt.Fprintf(table, "\n%s\t", text.Number(snr))
		for _, sample := range s.samples(line) {
			if mean, sd := stat.MeanStdDev(sample, nil); len(sample) > 1 {
				fmt.Fprintf(table, "%.2f %6s\t", mean, fmt.Sprintf("(%.1f)", sd))
			} else {
				fmt.Fprintf(table, "%.2f\t", mean)
			}
		}
	}
	fmt.Fprintln(table)
	_ = table.Flush() // a Builder cannot fail
}

// Figures returns the plots of a complete study: SNR against size, and against rank.
func (s *Study) Figures() (bySize, byRank chart.Figure, err error) {
	if err := s.requireComplete(); err != nil {
		return bySize, byRank, err
	}
	bySize = s.figure("Size", s.grid.Sizes, func(g *Grid, size int) { g.Sizes = []int{size} })
	byRank = s.figure("Rank", s.grid.Ranks, func(g *Grid, rank int) { g.Ranks = []int{rank} })
	return bySize, byRank, nil
}

func (s *Study) figure(axis string, values []int, narrow func(*Grid, int)) chart.Figure {
	var x []float64
	for _, v := range values {
		x = append(x, float64(v))
	}
	figure := chart.Figure{
		Title:  "SNR after denoising, by " + strings.ToLower(axis) + " (mean ± standard error)",
		ShareY: true,
	}
	for _, part := range s.grid.families() {
		series := make([]chart.Series, len(part.Methods))
		for m, method := range part.Methods {
			series[m] = chart.Series{Name: method, X: x}
			if part.tuned(method) {
				series[m].Label = method + " (oracle)"
			}
		}
		for _, v := range values {
			narrow(&part, v)
			for m, sample := range s.samples(part) {
				mean, margin := stat.Mean(sample, nil), standardError(sample, part.Trials)
				line := &series[m]
				line.Y, line.Low, line.High = append(line.Y, mean), append(line.Low, mean-margin), append(line.High, mean+margin)
			}
		}
		input := chart.Series{Name: "input", Y: []float64{stat.Mean(part.SNRs, nil)}, Baseline: true}
		figure.Panels = append(figure.Panels, chart.Panel{
			Title: part.familyName(), XLabel: axis, YLabel: "SNR (dB)", XTicks: x, LogX: true, Series: append(series, input),
		})
	}
	return figure
}

// standardError is that of a sample's mean. Its values share clean tensors and
// differ by design, so the independent units are the means of each trial number.
func standardError(sample []float64, trials int) float64 {
	means := make([]float64, trials)
	for i, v := range sample {
		means[i%trials] += v * float64(trials) / float64(len(sample))
	}
	return stat.StdDev(means, nil) / math.Sqrt(float64(trials))
}
