package inspect

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/stage/column"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/page"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// formatVersion is the version of the JSON forms.
const formatVersion = 1

// View is a patient, or one record with the names of the patient's others.
type View struct {
	FormatVersion int                         `json:"format_version"`
	Source        string                      `json:"source"`
	Unfinished    string                      `json:"unfinished,omitempty"`
	Patient       string                      `json:"patient"`
	Records       []*Record                   `json:"records"` // those asked for
	Others        []string                    `json:"other_records"`
	Courses       []*Course                   `json:"recordings,omitempty"` // if the records are spans
	Layouts       map[string]tensorize.Layout `json:"layouts"`
	Settings      pipeline.Settings           `json:"settings"`

	source  *Source
	history []*Record // all the patient's, or a span of each recording, by time
}

// Record is a row of the records table with the record's features and scores.
type Record struct {
	Record    string         `json:"record"`
	Status    string         `json:"status"`
	Reason    *string        `json:"reason"`
	Date      *string        `json:"date"`
	Database  *string        `json:"database"`
	Diagnosis *string        `json:"diagnosis"`
	Labels    []string       `json:"labels"`
	Healthy   *bool          `json:"healthy"`
	Age       *float64       `json:"age"`
	Sex       *string        `json:"sex"`
	Rate      *float64       `json:"rate_hz"`
	Seconds   *float64       `json:"seconds"`
	Flags     []string       `json:"flags"`
	Comments  *string        `json:"comments"`
	Measures  map[string]any `json:"measures,omitempty"`
	Features  map[string]any `json:"features"` // the as-recorded tensor of each layout, as nested lists
	Scores    []Score        `json:"scores"`
	Beat      *MedianBeat    `json:"median_beat"`
	BeatError string         `json:"median_beat_error,omitempty"` // why the samples cannot be read

	tensors map[string][]output.Tensor
	start   float64 // of the span
	began   string  // the date and time of the recording
}

// Score is one method at one noise level in one layout.
type Score struct {
	Layout     string   `json:"layout"`
	Method     string   `json:"method"`
	SNR        *float64 `json:"snr_db"`
	TensorSNR  *float64 `json:"tensor_snr_db"`
	Converged  *bool    `json:"converged"`
	Oracle     *bool    `json:"oracle"`
	InTraining *bool    `json:"in_training"`
}

// View finds a patient, such as patient001 or 1, or a record, such as s0014lre.
func (s *Source) View(ctx context.Context, id string, choices Choices) (*View, error) {
	wanted, err := s.match(id)
	if err != nil {
		return nil, err
	}
	v := &View{FormatVersion: formatVersion, Source: s.Path, Unfinished: s.Unfinished, Patient: wanted.patient,
		Others: []string{}, Layouts: s.layouts, Settings: s.settings, source: s}
	own, shown := s.inOrder(wanted.patient), map[string]bool{}
	for _, b := range own {
		shown[b.record] = true
	}
	if s.HasSpans() {
		if v.Courses, shown, err = s.courses(ctx, wanted, choices); err != nil {
			return nil, err
		}
	}
	results, err := s.results(ctx, shown)
	if err != nil {
		return nil, err
	}
	for _, b := range own {
		result := results[b.record]
		if result != nil {
			v.history = append(v.history, v.newRecord(result))
		}
		if result != nil && (wanted.recording == "" || wanted.recording == s.recordingOf(b.record)) {
			v.Records = append(v.Records, v.history[len(v.history)-1])
		} else {
			v.Others = append(v.Others, b.record)
		}
	}
	if len(v.Records) == 0 {
		return nil, fmt.Errorf("%s has changed while it was read", s.Path)
	}
	return v, nil
}

func (v *View) newRecord(result *pipeline.Result) *Record {
	row, began := result.Record, recordedAt(result.Record)
	day, _, _ := strings.Cut(began, "T")
	start, _ := row.Measures[column.Start].(float64)
	r := &Record{
		Record: row.Record, Status: row.Status, Reason: known(row.Reason), Date: known(day),
		Database: known(row.Database), Diagnosis: known(row.Diagnosis), Labels: row.Labels, Healthy: row.Healthy,
		Age: row.Age, Sex: known(row.Sex), Rate: row.Rate, Seconds: row.Seconds, Flags: append([]string{}, row.Flags...),
		Comments: known(row.Comments), Measures: row.Measures, start: start, began: began,
		Features: map[string]any{}, Scores: []Score{}, tensors: result.Tensors,
	}
	for _, layout := range v.Settings.Layouts {
		for _, t := range r.tensors[layout] {
			if t.AsRecorded() {
				r.Features[layout] = nest(t.Values, v.Layouts[layout].Shape)
			} else {
				r.Scores = append(r.Scores, Score{layout, t.Method, t.SNR, t.TensorSNR, t.Converged, t.Oracle, t.InTraining})
			}
		}
	}
	return r
}

func known(s string) *string {
	if s == "" {
		return nil
	}
	return &s
}

func isTrue(b *bool) bool { return b != nil && *b }

func nest(values []float64, shape []int) any {
	if len(shape) == 1 {
		known := make([]*float64, len(values)) // JSON has no NaN
		for i := range values {
			if !math.IsNaN(values[i]) {
				known[i] = &values[i]
			}
		}
		return known
	}
	var parts []any
	for part := range slices.Chunk(values, len(values)/shape[0]) {
		parts = append(parts, nest(part, shape[1:]))
	}
	return parts
}

// Who gives the age, sex and diagnosis, as far as they are known.
func (r *Record) Who() string {
	var parts []string
	if r.Age != nil {
		parts = append(parts, text.Number(*r.Age)+" years")
	}
	if r.Sex != nil {
		parts = append(parts, *r.Sex)
	}
	parts = append(parts, *cmp.Or(r.Diagnosis, new("no diagnosis")))
	if len(r.Labels) > 0 && (r.Diagnosis == nil || !slices.Equal(r.Labels, []string{*r.Diagnosis})) {
		parts = append(parts, "labels "+strings.Join(r.Labels, ", "))
	}
	return strings.Join(parts, " · ")
}

// What says when and how the record was taken, or why it has no tensors.
func (r *Record) What() string {
	var parts []string
	if r.Date != nil {
		parts = append(parts, strings.Replace(r.began, "T", " ", 1))
	}
	if r.start > 0 {
		parts = append(parts, "from "+text.Number(r.start)+" s")
	}
	if r.Status != output.OK {
		parts = append(parts, r.Status+": "+*cmp.Or(r.Reason, new("")))
	} else if r.Rate != nil && r.Seconds != nil {
		parts = append(parts, fmt.Sprintf("%.5g s at %g Hz", *r.Seconds, *r.Rate))
	}
	return strings.Join(parts, " · ")
}

// Measured lists the record's measures, in the order of their columns.
func (r *Record) Measured() string {
	var parts []string
	for _, c := range column.Table {
		if c.Name == column.Start || c.Name == column.RecordedAt { // they are part of What
			continue
		}
		switch value := r.Measures[c.Name].(type) {
		case nil:
		case float64:
			parts = append(parts, fmt.Sprintf("%s %.4g", c.Name, value))
		case []string:
			if len(value) > 0 {
				parts = append(parts, c.Name+" "+strings.Join(value, ", "))
			}
		default:
			parts = append(parts, fmt.Sprintf("%s %v", c.Name, value))
		}
	}
	return strings.Join(parts, " · ")
}

// StringLayouts returns those of the run's layouts that are drawn as epsilon × feature × lead.
func (v *View) StringLayouts() []string {
	return slices.DeleteFunc(slices.Clone(v.Settings.Layouts), func(name string) bool {
		return !layout.Named(name).Strings
	})
}

// scoreTable arranges a record's scores in one layout by method and level.
func (v *View) scoreTable(r *Record, layout string) page.Scores {
	table := page.Scores{Title: "Tensor SNR in dB, " + layout + " layout", SNRs: v.Settings.Levels(), Decimals: 1}
	for _, s := range r.Scores {
		if s.Layout != layout {
			continue
		}
		at := slices.IndexFunc(table.Rows, func(row page.ScoreRow) bool { return row.Method == s.Method })
		if at < 0 {
			at = len(table.Rows)
			table.Rows = append(table.Rows, page.ScoreRow{Method: s.Method, Oracle: isTrue(s.Oracle),
				Values: slices.Repeat([]float64{page.OrNaN(nil)}, len(table.Levels()))})
		}
		if level := v.Settings.Level(s.SNR); level >= 0 {
			table.Rows[at].Values[level] = page.OrNaN(s.TensorSNR)
		}
	}
	return table
}

// Caveats returns what flatters any of the record's scores.
func (r *Record) Caveats() (caveats []string) {
	add := func(applies bool, caveat string) {
		if applies && !slices.Contains(caveats, caveat) {
			caveats = append(caveats, caveat)
		}
	}
	for _, s := range r.Scores {
		add(s.SNR == nil, "Where no noise was added, the scores show only how little each method changed the as-recorded "+
			"tensor.")
		add(isTrue(s.Oracle), s.Method+" was tuned against the as-recorded tensor, which flatters it.")
		add(isTrue(s.InTraining), s.Method+" was trained on this patient, which flatters it.")
	}
	return caveats
}
