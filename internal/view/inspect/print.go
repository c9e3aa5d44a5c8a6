package inspect

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/page"
	"github.com/ecgpipe/ecgpipe/output"
)

// PrintPatients lists the source's patients, as a table or as JSON.
func (s *Source) PrintPatients(w io.Writer, asJSON bool) error {
	if asJSON {
		return page.WriteJSON(w, struct {
			FormatVersion int       `json:"format_version"`
			Unfinished    string    `json:"unfinished,omitempty"`
			Patients      []Patient `json:"patients"`
		}{formatVersion, s.Unfinished, s.Patients()})
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "patient\trecords\tdiagnosis")
	for _, p := range s.Patients() {
		fmt.Fprintf(table, "%s\t%d\t%s\n", text.Printable(p.Patient), len(p.Records),
			text.Printable(cmp.Or(strings.Join(p.Diagnoses, "; "), "-")))
	}
	return table.Flush()
}

// Print writes the view for a terminal.
func (v *View) Print(w io.Writer) {
	line := func(format string, args ...any) { fmt.Fprintln(w, text.Printable(fmt.Sprintf(format, args...))) }
	line("%s: %s", v.Patient, v.Records[0].Who())
	if v.Settings.Demo {
		line("A patient of the synthetic demo cohort.")
	}
	if !v.source.IsRun() {
		line("Computed now from the recordings, as a run would; nothing is stored.")
	}
	for _, r := range v.history {
		line("  %s  %s · flags: %s", r.Record, r.What(), cmp.Or(strings.Join(r.Flags, ", "), "none"))
	}
	for _, c := range v.Courses {
		v.printCourse(w, c)
	}
	if v.Courses != nil {
		line("")
		line("One span of a recording is shown in full; for another, give its name, as NAME@START.")
	}
	for _, r := range v.Records {
		if r.Status != output.OK {
			continue
		}
		line("")
		line("== %s: %s ==", r.Record, r.Who())
		if measured := r.Measured(); measured != "" {
			line("%s", measured)
		}
		printBeat(w, r)
		if drawn := v.StringLayouts(); len(drawn) > 0 {
			v.printFeatures(w, r, drawn[0])
		}
		for _, layout := range v.Settings.Layouts {
			printScores(w, v.scoreTable(r, layout))
		}
		for _, caveat := range r.Caveats() {
			line("%s", caveat)
		}
	}
}

// printFeatures prints the as-recorded tensor of a layout of taut strings, a table a window.
func (v *View) printFeatures(w io.Writer, r *Record, name string) {
	layout, values := v.Layouts[name], r.tensors[name][0].Values
	epsilons, features, leads := layout.Axes[0].Labels, layout.Axes[1].Labels, layout.Axes[2].Labels
	windows := len(values) / (len(epsilons) * len(features) * len(leads))
	for window := range windows {
		title := "Features as recorded, × 1000"
		if len(layout.Axes) > 3 {
			title += fmt.Sprintf(", window %d", window+1)
		}
		rows := [][]string{append([]string{"feature", "ε, mV"}, leads...)}
		for f, feature := range features {
			for e, epsilon := range epsilons {
				row := []string{feature, epsilon}
				for lead := range leads {
					row = append(row, threeDigits(1000*values[((e*len(features)+f)*len(leads)+lead)*windows+window]))
				}
				rows, feature = append(rows, row), ""
			}
		}
		printTable(w, title, rows)
	}
}

func threeDigits(v float64) string {
	if v >= 100 {
		return fmt.Sprintf("%.0f", v)
	}
	if v > 0 && v < 1 {
		return fmt.Sprintf("%.3f", v)
	}
	return fmt.Sprintf("%.3g", v)
}

func printScores(w io.Writer, scores page.Scores) {
	if len(scores.Rows) == 0 {
		return
	}
	rows := [][]string{append([]string{"signal SNR"}, scores.Levels()...)}
	for _, method := range scores.Rows {
		row := []string{method.Label()}
		for _, value := range method.Values {
			row = append(row, scores.Format(value))
		}
		rows = append(rows, row)
	}
	printTable(w, scores.Title, rows)
}

// printTable sets the first column flush left and the others flush right.
func printTable(w io.Writer, title string, rows [][]string) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], len([]rune(cell)))
		}
	}
	fmt.Fprintf(w, "\n%s\n", title)
	for _, row := range rows {
		line := fmt.Sprintf("  %-*s", widths[0], row[0])
		for i := 1; i < len(row); i++ {
			line += fmt.Sprintf("  %*s", widths[i], row[i])
		}
		fmt.Fprintln(w, text.Printable(line))
	}
}
