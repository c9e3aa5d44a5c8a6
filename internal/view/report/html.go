package report

import (
	_ "embed"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/chart"
	"github.com/ecgpipe/ecgpipe/internal/view/page"
)

var (
	//go:embed report.html
	body string
	//go:embed report.css
	style string
)

// figure is a chart of some groups: a row of panels a layout.
type figure struct {
	file, label string
	chart.Figure
}

// figures returns the paper's figure, if any record's health is known, and that of all records.
func (r *Report) figures() (figures []figure) {
	if len(r.Settings.SNRs) == 0 {
		return nil
	}
	byHealth, everyone := figure{file: "snr-by-health", label: "healthy and unhealthy"},
		figure{file: "snr", label: "all records"}
	for _, g := range r.Groups {
		f := &byHealth
		if g.Name == All {
			f = &everyone
		}
		f.ShareY, f.Panels = true, append(f.Panels, g.TensorSNR().Panel(g.Title()))
	}
	return slices.DeleteFunc([]figure{byHealth, everyone}, func(f figure) bool { return len(f.Panels) == 0 })
}

// WriteFigures saves each figure in dir as SVG and PNG, and returns their paths.
func (r *Report) WriteFigures(dir string) (paths []string, err error) {
	figures := r.figures()
	if len(figures) == 0 {
		return nil, errors.New("there are no figures to write: they need records with added noise")
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	// A figure travels without its page, so it carries these caveats itself.
	var caveats []string
	if r.Settings.Demo {
		caveats = append(caveats, "Synthetic cohort")
	}
	if r.Unfinished != "" {
		caveats = append(caveats, "Unfinished run")
	}
	for _, f := range figures {
		f.Title = strings.Join(caveats, ". ")
		for i, write := range []func(io.Writer) error{f.WriteSVG, f.WritePNG} {
			paths = append(paths, filepath.Join(dir, f.file+[]string{".svg", ".png"}[i]))
			if err := atomicfile.Write(paths[len(paths)-1], write); err != nil {
				return nil, err
			}
		}
	}
	return paths, nil
}

type labelledChart struct {
	Label string
	page.Chart
}

// bars is a list of counts drawn to scale.
type bars struct {
	Title  string
	Counts []Count
	Total  int
}

func (b bars) Percent(c Count) int { return 100 * c.Records / b.Total }

// WritePage saves the report as one HTML file.
func (r *Report) WritePage(path string) error {
	content := struct {
		*Report
		Charts   []labelledChart
		Bars     []bars
		Listings []Listing
		Facts    []page.Fact
	}{
		Report: r, Listings: []Listing{r.Failed, r.Skipped},
		Bars: []bars{{"Diagnosis", commonest(r.Cohort.Diagnoses), r.Cohort.Records},
			{"Health", r.Cohort.Health, r.Cohort.Records}},
		Facts: append(page.Settings(r.Settings), page.Fact{Name: "run by", Value: "ecgpipe " + r.ProgramVersion}),
	}
	for _, input := range r.Inputs {
		content.Facts = append(content.Facts, page.Fact{Name: "input", Value: input})
	}
	for _, f := range r.figures() {
		drawn, err := page.NewChart(f.Figure)
		if err != nil {
			return err
		}
		content.Charts = append(content.Charts, labelledChart{f.label, drawn})
	}
	return page.New(body, style, "").Write(path, content)
}

// Troubles names the methods that gave all zeros or hit their cap on sweeps.
func (g *Group) Troubles() (lines []string) {
	for _, method := range g.board.Methods {
		total := g.board.Total(method)
		if total.Zero > 0 {
			lines = append(lines, fmt.Sprintf("%s gave all zeros for %s.", page.MethodLabel(method),
				text.Count(total.Zero, "tensor")))
		}
		if total.Unconverged > 0 {
			lines = append(lines, fmt.Sprintf("%s did not converge for %s.", method, text.Count(total.Unconverged, "tensor")))
		}
	}
	return lines
}
