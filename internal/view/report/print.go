package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/page"
)

// printedItems is how many items of a list the terminal and the page's bars show.
const printedItems = 10

// Headline says in one line what the run covers.
func (r *Report) Headline() string {
	headline := text.Count(r.Cohort.Records, "record") + " of " + text.Count(r.Cohort.Patients, "patient")
	if r.Settings.Demo {
		headline += " from the synthetic demo cohort"
	}
	return headline
}

// Print writes the report for a terminal, with the scores of one group.
func (r *Report) Print(w io.Writer, group string) {
	line := func(format string, args ...any) { fmt.Fprintln(w, text.Printable(fmt.Sprintf(format, args...))) }
	if r.Unfinished != "" {
		line("PARTIAL REPORT: %s.", r.Unfinished)
	}
	line("%s: %s; %s skipped, %s failed.", r.Dir, r.Headline(), text.Thousands(r.Skipped.Total),
		text.Thousands(r.Failed.Total))
	if r.Cohort.Records > 0 {
		for _, fact := range append([]page.Fact{{Name: "health", Value: joinCounts(r.Cohort.Health)},
			{Name: "diagnosis", Value: joinCounts(r.Cohort.Diagnoses)}}, r.Cohort.Facts()...) {
			line("  %-12s%s", fact.Name, fact.Value)
		}
	}
	if r.Quality != nil {
		for _, fact := range r.Quality.lines() {
			line("  %-12s%s", fact.Name, fact.Value)
		}
	}
	for _, flag := range r.Flagged {
		var names []string
		for _, record := range flag.Records[:min(3, len(flag.Records))] {
			names = append(names, record.Record)
		}
		if flag.Total > len(names) {
			names = append(names, "…")
		}
		line("  %-12s%s %s: %s", "flagged", text.Thousands(flag.Total), flag.Name, strings.Join(names, ", "))
	}
	for _, listing := range []Listing{r.Skipped, r.Failed} {
		for _, record := range listing.Records[:min(printedItems, len(listing.Records))] {
			line("  %-12s%s: %s", listing.Name, record.Record, record.Reason)
		}
		if listing.Total > printedItems {
			line("  %-12s%s more", listing.Name, text.Thousands(listing.Total-printedItems))
		}
	}
	s := r.Settings
	noise := fmt.Sprintf("%s noise, seed %d", s.Noise, s.Seed)
	if len(s.SNRs) == 0 {
		noise = "no added noise"
	}
	line("  %-12s%s, filter %s, %s, %s", "settings", noise, s.Filter,
		text.Count(len(s.Leads), "lead"), text.Count(len(s.Epsilons), "epsilon"))
	for _, warning := range r.Warnings {
		line("%s", warning)
	}
	printed := false
	for _, g := range r.Groups {
		if g.Name == group {
			fmt.Fprintf(w, "\n== %s ==\n", g.Title())
			g.board.Print(w, g.Layout)
			printed = true
		}
	}
	switch {
	case len(r.Groups) == 0:
		fmt.Fprintf(w, "\n%s\n", r.WhyNoScores())
	case !printed:
		fmt.Fprintf(w, "\nNo record is known to be %s, so that group has no scores.\n", group)
	}
}

// WhyNoScores explains a report with no groups.
func (r *Report) WhyNoScores() string {
	if r.Cohort.Records == 0 {
		return "No record has tensors, so there is nothing to score."
	}
	return "This run added no noise and used no denoiser, so there is nothing to score."
}

// Title names the group.
func (g *Group) Title() string {
	return fmt.Sprintf("%s%s, %s layout (%s)", strings.ToUpper(g.Name[:1]), g.Name[1:], g.Layout,
		text.Count(g.Records, "record"))
}

// Facts lists what is known of the cohort besides health and diagnosis.
func (c Cohort) Facts() []page.Fact {
	return []page.Fact{
		{Name: "age", Value: c.Age.String()}, {Name: "sex", Value: joinCounts(c.Sexes)},
		{Name: "database", Value: joinCounts(c.Databases)}, {Name: "rate, Hz", Value: joinCounts(c.Rates)},
		{Name: "seconds", Value: c.Seconds.String()},
	}
}

// commonest keeps the first counts and adds up the rest.
func commonest(counts []Count) []Count {
	if len(counts) <= printedItems {
		return counts
	}
	rest := Count{Name: fmt.Sprintf("%s others", text.Thousands(len(counts)-printedItems+1))}
	for _, count := range counts[printedItems-1:] {
		rest.Records += count.Records
	}
	return append(counts[:printedItems-1:printedItems-1], rest)
}

func joinCounts(counts []Count) string {
	var parts []string
	for _, count := range commonest(counts) {
		parts = append(parts, fmt.Sprintf("%s (%s)", count.Name, text.Thousands(count.Records)))
	}
	return strings.Join(parts, ", ")
}
