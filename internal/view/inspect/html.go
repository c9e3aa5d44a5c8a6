package inspect

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/format/npy"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/chart"
	"github.com/ecgpipe/ecgpipe/internal/view/page"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

//go:embed web
var web embed.FS

// maxVisits is how many of a patient's records get a drawing; the others are only listed.
const maxVisits = 12

// PageOptions says where to write a page and what it shows.
type PageOptions struct {
	Path       string
	From       *float64 // where the noisy stretch starts, in seconds of the record; nil for the span's start
	Recordings []string // in place of the run's inputs
	Noise      string   // in place of the run's, for a recorded noise that has moved
	Method     string   // the one whose cleaned signal is drawn, of pipeline.SignalMethods
}

// pageContent is what inspect.html shows.
type pageContent struct {
	*View
	Focus    *Record
	Course   *Course // that Focus is a span of, or nil
	Warnings []string
	Visits   []visit
	Scores   []page.Scores
	Chart    *page.Chart
	Facts    []page.Fact
	Data     pageData

	Method      string // that made Data.Cleaned
	CleanedAnew bool   // it no longer gives the tensors that the run stored
}

// visit is one of the patient's records, beside the others.
type visit struct {
	*Record
	Drawing  int    // its place in pageData.Visits, or −1
	Likeness string // to the record in focus
}

// pageData is what the page's script draws.
type pageData struct {
	Start    float64                     `json:"start"`
	Samples  int                         `json:"samples"` // of the span
	From     float64                     `json:"from"`    // where the drawings start, in seconds of the span
	Leads    []string                    `json:"leads"`
	Epsilons []float64                   `json:"epsilons"`
	SNRs     []float64                   `json:"snrs"`
	Levels   []level                     `json:"levels"`  // as recorded, then by SNR; nil without the recording
	Cleaned  []level                     `json:"cleaned"` // as Levels, over a part of their stretch
	Layouts  map[string]tensorize.Layout `json:"layouts"`
	Tensors  []tensorData                `json:"tensors"`
	Visits   []visitData                 `json:"visits"`
	Course   *courseData                 `json:"course"`
}

type tensorData struct {
	Layout string   `json:"layout"`
	Method string   `json:"method"`
	Level  int      `json:"level"` // as in Levels
	Score  *float64 `json:"score"`
	Values []byte   `json:"values"` // float32
}

type visitData struct {
	Strip  *level     `json:"strip"`
	Tensor tensorData `json:"tensor"`
}

// WritePage saves the view as one HTML file, and returns what the page warns of.
func (v *View) WritePage(ctx context.Context, opts PageOptions) (warnings []string, err error) {
	s := v.Settings
	c := &pageContent{View: v, Facts: page.Settings(s),
		Data: pageData{Epsilons: s.Epsilons, SNRs: s.SNRs, Layouts: v.Layouts}}
	for _, lead := range s.Leads {
		c.Data.Leads = append(c.Data.Leads, text.Printable(lead))
	}
	c.Focus = v.Records[max(0, slices.IndexFunc(v.Records, func(r *Record) bool { return r.Status == output.OK }))]
	c.Data.Start = c.Focus.start
	c.addVisits()
	c.addCourse()
	if c.Focus.Status == output.OK {
		if err := c.addTensors(); err != nil {
			return nil, err
		}
		if err := c.addSignals(ctx, opts); err != nil {
			return nil, err
		}
	}
	template := page.New(webFiles("inspect.html", "beat.html", "course.html"),
		webFiles("inspect.css", "beat.css", "course.css"),
		webFiles("data.js", "paper.js", "tube.js", "cleaning.js", "heat.js", "course.js", "start.js"))
	return c.Warnings, template.Write(opts.Path, c)
}

func webFiles(names ...string) string {
	var joined strings.Builder
	for _, name := range names {
		content, err := fs.ReadFile(web, "web/"+name)
		if err != nil {
			panic(err) // they are compiled in
		}
		joined.Write(content)
	}
	return joined.String()
}

func (c *pageContent) tensorData(layout string, row output.Tensor) tensorData {
	t := tensorData{Layout: layout, Method: row.Method, Score: row.TensorSNR, Values: npy.AppendFloat32(nil, row.Values)}
	if row.SNR != nil {
		t.Level = 1 + slices.Index(c.Settings.SNRs, *row.SNR)
	}
	return t
}

func (c *pageContent) addTensors() error {
	figure := chart.Figure{ShareY: true}
	for _, layout := range c.Settings.Layouts {
		for _, row := range c.Focus.tensors[layout] {
			if slices.Contains(c.StringLayouts(), layout) {
				c.Data.Tensors = append(c.Data.Tensors, c.tensorData(layout, row))
			}
		}
		if table := c.scoreTable(c.Focus, layout); len(table.Rows) > 0 {
			c.Scores, figure.Panels = append(c.Scores, table), append(figure.Panels, table.Panel(layout+" layout"))
		}
	}
	if len(c.Settings.SNRs) == 0 {
		return nil
	}
	drawn, err := page.NewChart(figure)
	c.Chart = &drawn
	return err
}

// addVisits lists all the patient's records, and draws those around the one in focus.
func (c *pageContent) addVisits() {
	name := c.Settings.Layouts[0]
	first := max(0, min(slices.Index(c.history, c.Focus)-maxVisits/2, len(c.history)-maxVisits))
	for i, r := range c.history {
		entry := visit{Record: r, Drawing: -1}
		if r.Status == output.OK && c.Focus.Status == output.OK {
			clean := r.tensors[name][0]
			if likeness := layout.TensorSNR(c.Focus.tensors[name][0].Values, clean.Values); likeness-likeness == 0 {
				entry.Likeness = fmt.Sprintf("%.1f dB", likeness)
			}
			if i >= first && i < first+maxVisits {
				entry.Drawing = len(c.Data.Visits)
				c.Data.Visits = append(c.Data.Visits, visitData{Tensor: c.tensorData(name, clean)})
			}
		}
		c.Visits = append(c.Visits, entry)
	}
}

// addSignals adds what can be vouched for of the recordings, and a warning for what cannot.
func (c *pageContent) addSignals(ctx context.Context, opts PageOptions) error {
	from := 0.0
	if opts.From != nil {
		from = *opts.From - c.Focus.start
		if seconds := page.OrNaN(c.Focus.Seconds); from < 0 || from >= seconds {
			return fmt.Errorf("--from %g is outside the span of %s, which is from %g to %g s", *opts.From, c.Focus.Record,
				c.Focus.start, c.Focus.start+seconds)
		}
	}
	const remedy = " If the recordings have moved, point at them with --recordings PATH."
	source, err := c.openRecordings(ctx, opts)
	if err != nil {
		c.warn("The signals are not shown: %v."+remedy, err)
		return ctx.Err()
	}
	defer source.close()
	t, budget := &tracer{}, dataBudget-c.Data.Course.size()
	for _, tensor := range c.Data.Tensors {
		budget -= len(tensor.Values)
	}
	focus, err := source.load(c.Focus)
	if err != nil {
		c.warn("The signals are not shown: %v."+remedy, err)
		return ctx.Err()
	}
	for _, v := range c.Visits {
		if v.Drawing < 0 {
			continue
		}
		recording := focus
		if v.Record != c.Focus {
			if recording, err = source.load(v.Record); err != nil {
				c.warn("One record's signals are not shown: %v."+remedy, err)
				continue
			}
		}
		strip := t.level(recording.Signals, recording.Rate, nil, stretchOf(recording, 0, int(visitSeconds*recording.Rate)))
		c.Data.Visits[v.Drawing].Strip, budget = &strip, budget-strip.size()
	}
	c.Data.Samples, c.Data.From = len(focus.Signals[0]), from
	budget = max(budget, dataBudget/3)
	reserve := budget / cleanedShares
	if c.Data.Levels, err = source.levels(ctx, t, c.Focus, focus, from, budget, reserve); err != nil {
		c.warn("The noisy signals are not shown: %v.", err)
	}
	if err := c.addCleaned(ctx, source, focus, opts.Method, reserve); err != nil {
		c.warn("The cleaned signals are not shown: %v.", err)
	} else if c.CleanedAnew {
		c.warn("%s now gives other tensors than the run stored, so the cleaned signal is not the run's.", c.Method)
	}
	return ctx.Err()
}

func (c *pageContent) warn(format string, args ...any) {
	c.Warnings = append(c.Warnings, text.Printable(fmt.Sprintf(format, args...)))
}

// LastMethod is the one that the heat maps start with. A run lists those that use the signal last.
func (c *pageContent) LastMethod() string { return c.Settings.Methods[len(c.Settings.Methods)-1] }

// FirstLead is the place of the lead that the page starts with: II, as for a rhythm strip, if it is there.
func (c *pageContent) FirstLead() int { return max(0, slices.Index(c.Settings.Leads, "II")) }
