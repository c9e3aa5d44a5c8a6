// Package report scores a whole run and sums up its cohort, for the terminal,
// for scripts and as a page. It holds one record's tensors at a time.
package report

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/view/page"
	"github.com/ecgpipe/ecgpipe/internal/view/progress"
	"github.com/ecgpipe/ecgpipe/internal/view/score"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

// formatVersion is the version of the JSON form.
const formatVersion = 1

// The groups of records that are scored. Those of unknown health are only in All.
const (
	All       = "all"
	Healthy   = "healthy"
	Unhealthy = "unhealthy"
)

// Report is all that is said of a run.
type Report struct {
	FormatVersion  int               `json:"format_version"`
	Dir            string            `json:"dir"`
	Status         output.Counts     `json:"status"`
	Unfinished     string            `json:"unfinished,omitempty"`
	Warnings       []string          `json:"warnings"`
	Cohort         Cohort            `json:"cohort"`
	Quality        *Quality          `json:"quality"` // nil if no record has one
	Groups         []*Group          `json:"groups"`
	Flagged        []*Listing        `json:"flagged"` // by flag
	Skipped        Listing           `json:"skipped"`
	Failed         Listing           `json:"failed"`
	Inputs         []string          `json:"inputs"`
	ProgramVersion string            `json:"program_version"` // of the run
	Settings       pipeline.Settings `json:"settings"`
}

// Group is the scores of some records in one layout.
type Group struct {
	Layout  string   `json:"layout"`
	Name    string   `json:"group"`
	Records int      `json:"records"`
	Scores  []Score  `json:"scores"` // by method and then by level; the cohort mean is last
	Notes   []string `json:"notes"`
	board   *score.Board
}

// Score is one method at one noise level. What is undefined is nil.
type Score struct {
	Method      string   `json:"method"`
	SNR         *float64 `json:"snr_db"`
	Records     int      `json:"records"`
	Mean        *float64 `json:"tensor_snr_mean_db"`
	SD          *float64 `json:"tensor_snr_sd_db"`
	MedianR2    *float64 `json:"median_r2"`
	Zero        int      `json:"zero"`
	Unconverged int      `json:"unconverged"`
	InTraining  int      `json:"in_training"`
	Oracle      bool     `json:"oracle"`
}

// Build reads a run, and shows its progress on messages.
func Build(ctx context.Context, run *output.Folder, status output.Status, messages io.Writer) (*Report, error) {
	settings, err := pipeline.SettingsOf(run)
	if err != nil {
		return nil, err
	}
	r := &Report{
		FormatVersion: formatVersion, Dir: run.Dir, Status: status.Counts, Unfinished: status.Unfinished(),
		Warnings: []string{}, Groups: []*Group{}, Inputs: run.Inputs, ProgramVersion: strings.Join(run.ProgramVersions, ", "),
		Settings: settings,
	}
	healthy, err := r.readRecords(ctx, run)
	if err != nil || len(settings.Methods)+len(settings.SNRs) == 0 {
		return r, err
	}
	meter := progress.New(messages, r.Cohort.Records*len(settings.Layouts), "record layouts")
	defer meter.Close()
	for _, layout := range settings.Layouts {
		newGroup := func(name string) *Group {
			return &Group{Layout: layout, Name: name, board: score.NewBoard(settings, layout)}
		}
		everyone, byHealth := newGroup(All), map[bool]*Group{true: newGroup(Healthy), false: newGroup(Unhealthy)}
		for rows, err := range run.Tensors(layout) {
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			everyone.add(rows)
			if isHealthy, known := healthy[rows[0].Record]; known {
				byHealth[isHealthy].add(rows)
			}
			meter.Add(1)
		}
		for _, group := range []*Group{everyone, byHealth[true], byHealth[false]} {
			if group.Records > 0 {
				group.finish()
				r.Groups = append(r.Groups, group)
			}
		}
	}
	return r, nil
}

func (g *Group) add(rows []output.Tensor) {
	g.Records++
	g.board.Add(rows)
}

func (g *Group) finish() {
	add := func(method string, level int, s score.Summary, cell *score.Cell) {
		entry := Score{method, g.board.Levels[level], s.Records, defined(s.MeanSNR), defined(s.SDSNR), defined(s.MedianR2),
			cell.Zero, cell.Unconverged, cell.InTraining, cell.Oracle}
		g.Scores = append(g.Scores, entry)
	}
	for _, method := range g.board.Methods {
		for level := range g.levels() {
			cell := g.board.Cell(method, level)
			add(method, level, cell.Summary(), cell)
		}
	}
	baseline := g.board.Cohort.Summary()
	for level := range g.levels() {
		add(page.CohortMean, level, baseline, &score.Cell{})
	}
	g.Notes = append([]string{}, g.board.Notes()...)
}

func (g *Group) levels() int { return len(g.board.Levels) }

func defined(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}

// TensorSNR returns the table of mean tensor SNRs.
func (g *Group) TensorSNR() page.Scores {
	table := page.Scores{Title: "Tensor SNR in dB, mean ± standard deviation over records", SNRs: g.board.Levels,
		Decimals: 1}
	for scores := range slices.Chunk(g.Scores, g.levels()) {
		row := page.ScoreRow{Method: scores[0].Method, Oracle: scores[0].Oracle, LeftOut: scores[0].InTraining}
		for _, s := range scores {
			row.Values = append(row.Values, page.OrNaN(s.Mean))
			if g.Records > 1 {
				row.Spread = append(row.Spread, page.OrNaN(s.SD))
			}
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

// MedianR2 returns the table of median R².
func (g *Group) MedianR2() page.Scores {
	table := g.TensorSNR()
	table.Title, table.R2 = "Median R² over the tensor's entries", true
	for i, s := range g.Scores {
		row := &table.Rows[i/g.levels()]
		row.Values[i%g.levels()], row.Spread = page.OrNaN(s.MedianR2), nil
	}
	return table
}
