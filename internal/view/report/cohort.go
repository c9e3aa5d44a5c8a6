package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/output"
)

const unknown = "unknown"

// Cohort describes the records that have tensors. Its counts are of records.
type Cohort struct {
	Records   int     `json:"records"`
	Patients  int     `json:"patients"`
	Health    []Count `json:"health"`
	Diagnoses []Count `json:"diagnoses"`
	Sexes     []Count `json:"sexes"`
	Databases []Count `json:"databases"`
	Rates     []Count `json:"rates_hz"`
	Age       *Range  `json:"age"`
	Seconds   *Range  `json:"seconds"`
}

// Count is how many records have a value.
type Count struct {
	Name    string `json:"name"`
	Records int    `json:"records"`
}

// Range sums up a number over the records of which it is known.
type Range struct {
	Records int     `json:"records"`
	Min     float64 `json:"min"`
	Median  float64 `json:"median"`
	Max     float64 `json:"max"`
}

func (r *Range) String() string {
	if r == nil {
		return unknown
	}
	if r.Min == r.Max {
		return fmt.Sprintf("%.5g", r.Min)
	}
	return fmt.Sprintf("median %.5g, from %.5g to %.5g", r.Median, r.Min, r.Max)
}

// listLimit bounds a Listing; the records table has the rest.
const listLimit = 200

// Listing counts the records of one kind, and names the first of them.
type Listing struct {
	Name    string   `json:"name"`
	Total   int      `json:"total"`
	Records []Listed `json:"records"` // sorted
}

// Listed is a record, with the reason why it was skipped or failed.
type Listed struct {
	Record string `json:"record"`
	Reason string `json:"reason,omitempty"`
}

func (l *Listing) add(row output.Record) {
	l.Total++
	at, _ := slices.BinarySearchFunc(l.Records, row.Record, func(r Listed, id string) int {
		return strings.Compare(r.Record, id)
	})
	l.Records = slices.Insert(l.Records, at, Listed{row.Record, row.Reason})
	l.Records = l.Records[:min(len(l.Records), listLimit)]
}

// Unlisted returns the number of records that are counted but not named.
func (l Listing) Unlisted() int { return l.Total - len(l.Records) }

// tally counts records by a value; the empty one is unknown.
type tally map[string]int

func (t tally) add(name string) { t[cmp.Or(name, unknown)]++ }

// counts lists the commonest first.
func (t tally) counts() []Count {
	counts := []Count{}
	for name, n := range t {
		counts = append(counts, Count{name, n})
	}
	slices.SortFunc(counts, func(a, b Count) int {
		return cmp.Or(cmp.Compare(b.Records, a.Records), strings.Compare(a.Name, b.Name))
	})
	return counts
}

func rangeOf(values []float64) *Range {
	n := len(values)
	if n == 0 {
		return nil
	}
	slices.Sort(values)
	return &Range{n, values[0], (values[(n-1)/2] + values[n/2]) / 2, values[n-1]}
}

// readRecords fills in the cohort and the listings, and returns which records are healthy, where that is known.
func (r *Report) readRecords(ctx context.Context, run *output.Folder) (healthy map[string]bool, err error) {
	healthy = map[string]bool{}
	patients, flagged := map[string]bool{}, map[string]*Listing{}
	health, diagnoses, sexes, databases, rates := tally{}, tally{}, tally{}, tally{}, tally{}
	var ages, seconds []float64
	qualities := qualityTally{kinds: tally{}, bad: tally{}}
	r.Skipped, r.Failed = Listing{output.Skipped, 0, []Listed{}}, Listing{output.Failed, 0, []Listed{}}
	for row, err := range run.Records() {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		switch row.Status {
		case output.Skipped:
			r.Skipped.add(row)
			continue
		case output.Failed:
			r.Failed.add(row)
			continue
		}
		r.Cohort.Records++
		qualities.add(row)
		patients[row.Patient] = true
		switch {
		case row.Healthy == nil:
			health.add(unknown)
		case *row.Healthy:
			health.add(Healthy)
			healthy[row.Record] = true
		default:
			health.add(Unhealthy)
			healthy[row.Record] = false
		}
		diagnoses.add(row.Diagnosis)
		sexes.add(row.Sex)
		databases.add(row.Database)
		if row.Age != nil {
			ages = append(ages, *row.Age)
		}
		if row.Rate != nil && row.Seconds != nil {
			rates.add(text.Number(*row.Rate))
			seconds = append(seconds, *row.Seconds)
		}
		for _, flag := range row.Flags {
			if flagged[flag] == nil {
				flagged[flag] = &Listing{Name: flag}
			}
			flagged[flag].add(row)
		}
	}
	r.Cohort = Cohort{r.Cohort.Records, len(patients), health.counts(), diagnoses.counts(), sexes.counts(),
		databases.counts(), rates.counts(), rangeOf(ages), rangeOf(seconds)}
	r.Quality = qualities.finish()
	if lacking := r.Cohort.Records - len(qualities.scores); lacking > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("An earlier version left %s without a quality; the run's own command "+
			"adds it.", text.Count(lacking, "record")))
	}
	r.Flagged = []*Listing{}
	for _, flag := range slices.Sorted(maps.Keys(flagged)) {
		r.Flagged = append(r.Flagged, flagged[flag])
	}
	if len(rates) > 1 {
		r.Warnings = append(r.Warnings,
			"This run mixes sampling rates, so its features are not comparable, and R² and the cohort mean mislead; 'run "+
				"--rate' resamples all records to one.")
	}
	return healthy, err
}
