package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/stage/column"
	"github.com/ecgpipe/ecgpipe/internal/view/page"
	"github.com/ecgpipe/ecgpipe/output"
)

// How many of the worst records are kept, and how many of those the terminal shows.
const worstKept, worstPrinted = 20, 5

// qualityFloors are the lower ends of the ranges in which records are counted.
var qualityFloors = []float64{0.9, 0.8, 0.7, 0.5, 0.25, 0}

// Quality sums up the records whose quality is known.
type Quality struct {
	Score        *Range     `json:"score"`
	SNR          *Range     `json:"estimated_snr_db"`
	Distribution []Count    `json:"distribution"` // from best to worst; a range includes its lower end
	NoiseKinds   []Count    `json:"noise_kinds"`
	BadLeads     []Count    `json:"bad_leads"` // the records in which each lead is bad
	Worst        []Assessed `json:"worst"`     // the worst first
}

// Assessed is a record with its quality.
type Assessed struct {
	Record    string   `json:"record"`
	Quality   float64  `json:"quality"`
	SNR       *float64 `json:"estimated_snr_db"`
	NoiseKind string   `json:"noise_kind"`
	Flags     []string `json:"flags"`
	BadLeads  []string `json:"bad_leads"`
}

// SNRText is the SNR in dB, for people.
func (a Assessed) SNRText() string {
	if a.SNR == nil {
		return unknown
	}
	return fmt.Sprintf("%.1f", *a.SNR)
}

func (a Assessed) String() string {
	parts := []string{fmt.Sprintf("%s: quality %.2f", a.Record, a.Quality)}
	if a.SNR != nil {
		parts = append(parts, "SNR "+a.SNRText()+" dB", "main noise "+a.NoiseKind)
	}
	if parts = append(parts, a.Flags...); len(a.BadLeads) > 0 {
		parts = append(parts, "bad leads "+strings.Join(a.BadLeads, " "))
	}
	return strings.Join(parts, ", ")
}

type qualityTally struct {
	scores, snrs []float64
	kinds, bad   tally
	worst        []Assessed
}

func (t *qualityTally) add(row output.Record) {
	score, known := row.Measures[column.Quality].(float64)
	if !known {
		return
	}
	a := Assessed{Record: row.Record, Quality: score, NoiseKind: unknown, Flags: append([]string{}, row.Flags...)}
	if snr, known := row.Measures[column.EstimatedSNR].(float64); known {
		kind, _ := row.Measures[column.NoiseKind].(string)
		a.SNR, a.NoiseKind, t.snrs = &snr, cmp.Or(kind, "none"), append(t.snrs, snr)
	}
	t.kinds.add(a.NoiseKind)
	bad, _ := row.Measures[column.BadLeads].([]string)
	a.BadLeads = append([]string{}, bad...)
	for _, lead := range bad {
		t.bad.add(lead)
	}
	at, _ := slices.BinarySearchFunc(t.worst, a, func(a, b Assessed) int {
		return cmp.Or(cmp.Compare(a.Quality, b.Quality), strings.Compare(a.Record, b.Record))
	})
	t.scores, t.worst = append(t.scores, score), slices.Insert(t.worst, at, a)
	t.worst = t.worst[:min(len(t.worst), worstKept)]
}

func (t *qualityTally) finish() *Quality {
	if len(t.scores) == 0 {
		return nil
	}
	q := &Quality{Score: rangeOf(t.scores), SNR: rangeOf(t.snrs), NoiseKinds: t.kinds.counts(),
		BadLeads: t.bad.counts(), Worst: t.worst}
	ceiling, above := 1.0, len(t.scores)
	for _, floor := range qualityFloors {
		below, _ := slices.BinarySearch(t.scores, floor) // rangeOf has sorted them
		q.Distribution = append(q.Distribution, Count{fmt.Sprintf("%g to %g", floor, ceiling), above - below})
		ceiling, above = floor, below
	}
	return q
}

// Facts lists the ranges of the quality and of the SNR, and how often each lead is bad.
func (q *Quality) Facts() []page.Fact {
	rounded := func(r *Range, decimals int) string {
		if r == nil {
			return unknown
		}
		return fmt.Sprintf("median %.*f, from %.*f to %.*f", decimals, r.Median, decimals, r.Min, decimals, r.Max)
	}
	facts := []page.Fact{{Name: "quality", Value: rounded(q.Score, 2)}, {Name: "SNR, dB", Value: rounded(q.SNR, 1)}}
	if len(q.BadLeads) > 0 {
		facts = append(facts, page.Fact{Name: "bad leads", Value: joinCounts(q.BadLeads)})
	}
	return facts
}

// Bars returns the counts that the page draws.
func (q *Quality) Bars() []bars {
	return []bars{{"Records by quality", q.Distribution, q.Score.Records}, {"Main noise", q.NoiseKinds, q.Score.Records}}
}

// lines is what the terminal shows.
func (q *Quality) lines() []page.Fact {
	filled := slices.DeleteFunc(slices.Clone(q.Distribution), func(c Count) bool { return c.Records == 0 })
	lines := slices.Insert(q.Facts(), 1, page.Fact{Value: joinCounts(filled)})
	lines = append(lines, page.Fact{Name: "main noise", Value: joinCounts(q.NoiseKinds)})
	for _, a := range q.Worst[:min(worstPrinted, len(q.Worst))] {
		lines = append(lines, page.Fact{Name: "worst", Value: a.String()})
	}
	return lines
}
