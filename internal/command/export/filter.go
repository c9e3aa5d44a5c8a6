package export

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	measure "github.com/ecgpipe/ecgpipe/internal/stage/column"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// Flags lists those that a record can have.
var Flags = []string{
	ecg.FlagShort, ecg.FlagDerived, ecg.FlagGaps, ecg.FlagFlat, ecg.FlagClipped, ecg.FlagChecksum,
	ecg.FlagUncalibrated, ecg.FlagScale, ecg.FlagDropout, ecg.FlagNoisy, ecg.FlagPaced, ecg.FlagDuplicate,
	ecg.FlagSilence, ecg.FlagDoubtful, ecg.FlagReversal,
	ecg.FlagNoBeats, ecg.FlagNoQRS, ecg.FlagNoPWave, ecg.FlagNoTEnd, ecg.FlagNoAxis, ecg.FlagFewBeats,
}

// Filter leaves records out. The zero value keeps all.
type Filter struct {
	MinQuality   float64  `json:"min_quality,omitempty"`
	ExcludeFlags []string `json:"exclude_flags,omitempty"`
}

func (f Filter) isSet() bool { return f.MinQuality > 0 || len(f.ExcludeFlags) > 0 }

func (f Filter) check() error {
	for _, flag := range f.ExcludeFlags {
		if !slices.Contains(Flags, flag) {
			return fmt.Errorf("--exclude-flags: there is no %q; valid: %s", flag, strings.Join(Flags, ", "))
		}
	}
	return nil
}

func (f Filter) excludes(flag string) bool { return slices.Contains(f.ExcludeFlags, flag) }

// rejects describes the records that are left out.
func (f Filter) rejects() string {
	var reasons []string
	if f.MinQuality > 0 {
		reasons = append(reasons, "with a quality below "+text.Number(f.MinQuality))
	}
	if len(f.ExcludeFlags) > 0 {
		reasons = append(reasons, "flagged "+strings.Join(f.ExcludeFlags, " or "))
	}
	return strings.Join(reasons, ", or ")
}

func (r *record) measure(name string) any {
	return r.measures[slices.IndexFunc(measure.Table, func(c measure.Column) bool { return c.Name == name })]
}

// requireQuality refuses to take a record that was never assessed for a good one. The flags came with these columns.
func (t *table) requireQuality() error {
	f := t.opts.Filter
	for _, since := range []struct {
		column, lacks string
		needed        bool
	}{
		{measure.Quality, "quality, nor the flags noisy and paced,",
			f.MinQuality != 0 || f.excludes(ecg.FlagNoisy) || f.excludes(ecg.FlagPaced)},
		{measure.BadLeads, "flags silence, doubtful and reversal",
			f.excludes(ecg.FlagSilence) || f.excludes(ecg.FlagDoubtful) || f.excludes(ecg.FlagReversal)},
	} {
		at, lacking := slices.IndexFunc(measure.Table, func(c measure.Column) bool { return c.Name == since.column }), 0
		for _, r := range t.records {
			if since.needed && r.measures[at] == nil {
				lacking++
			}
		}
		if lacking > 0 {
			return fmt.Errorf("%s has no %s for %s of an earlier version; the run's own command adds them",
				t.run.Dir, since.lacks, text.Count(lacking, "record"))
		}
	}
	return nil
}

// filter comes after the folds are dealt and copies are flagged, so the records that stay are as without it.
func (t *table) filter() error {
	var kept []*record
	var marks []mark
	for i, r := range t.records {
		if score, _ := r.measure(measure.Quality).(float64); score >= t.opts.MinQuality &&
			!slices.ContainsFunc(r.flags, t.opts.excludes) {
			kept, marks = append(kept, r), append(marks, t.marks[i*len(t.variants):][:len(t.variants)]...)
		}
	}
	if len(kept) == 0 {
		return fmt.Errorf("nothing is left to export: %s holds only records %s", t.run.Dir, t.opts.rejects())
	}
	t.records, t.marks, t.filtered = kept, marks, len(t.records)-len(kept)
	return nil
}
