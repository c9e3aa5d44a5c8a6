// Package export turns a run into one file for machine learning: a row a tensor, beat or
// episode, joined with its record's labels and a fold. Rows are sorted by record, so the
// file does not depend on how the run was split or resumed.
package export

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

// formatVersion is the version of the exported columns and their meaning.
const formatVersion = 1

// The formats besides the store's own two.
const (
	npz       = "npz"
	csvFormat = "csv"
)

// Options says what to export and how.
type Options struct {
	Path string // its extension picks the format
	Selection
	Filter
	Table        string   // one of the run's tables, whose rows take the tensors' place
	Window       Window   // of each beat
	Recordings   []string // where the beats' recordings are, if they have moved
	Labels       string   // a table to lay over the stored labels
	LabelsKey    string   // the title of its column that names records or patients
	Folds        int      // 0: five, or as many as the official folds
	Seed         uint64
	TensorColumn bool     // one column in place of the named ones
	FixedShape   bool     // the same, typed arrow.fixed_shape_tensor
	Columns      []string // measures of the records table to add; an .npz has them all
	Targets      []string // tasks and columns that make the multi-hot Y
	Float32      bool
	AllowOracle  bool
	Unfinished   string // what the run lacks, if anything
	Progress     io.Writer
}

func (o Options) format() string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(o.Path), "."))
}

// Check refuses options that no run could satisfy.
func (o Options) Check() error {
	switch format := o.format(); {
	case !slices.Contains([]string{npz, store.Parquet, store.Arrow, csvFormat}, format):
		return fmt.Errorf("%s: the extension picks the format; valid: .npz, .parquet, .arrow, .csv", o.Path)
	case o.LabelsKey != "" && o.Labels == "":
		return errors.New("--labels-key needs --labels")
	case o.FixedShape && format != store.Arrow:
		return errors.New("--fixed-shape-tensor needs an .arrow file")
	case o.TensorColumn && format != store.Arrow && format != store.Parquet:
		return errors.New("--tensor-column needs a .parquet or .arrow file")
	}
	return o.check()
}

// Write exports a run. If it fails, a file already at the path stays as it was.
func Write(ctx context.Context, run *output.Folder, opts Options) (*Summary, error) {
	settings, err := pipeline.SettingsOf(run)
	if err := errors.Join(err, opts.Check(), checkTarget(run, settings, opts)); err != nil {
		return nil, err
	}
	t, err := newTable(ctx, run, settings, opts)
	if err != nil {
		return nil, err
	}
	err = atomicfile.Write(opts.Path, func(out io.Writer) error {
		defer t.close()
		if err := t.gather(ctx); err != nil {
			return err
		}
		if opts.Labels != "" {
			t.spreadTraining()
		}
		t.folds = assignFolds(t.records, opts.Folds, opts.Seed)
		if err := t.filter(); err != nil {
			return err
		}
		if t.stored != nil {
			return t.writeStored(ctx, out)
		}
		return t.write(ctx, out)
	})
	if err != nil {
		return nil, err
	}
	return t.summary(opts.Layout != ""), nil
}

func (t *table) writeStored(ctx context.Context, out io.Writer) error {
	if t.arrange(); t.windows != nil {
		if err := t.openRecordings(ctx); err != nil {
			return err
		}
	}
	err := t.write(ctx, out)
	return cmp.Or(t.stored.err, err)
}

func (t *table) write(ctx context.Context, out io.Writer) error {
	switch t.opts.format() {
	case npz:
		return t.writeNPZ(ctx, out)
	case csvFormat:
		return t.writeCSV(ctx, out)
	}
	return t.writeArrow(ctx, out)
}

// about says, as JSON, where an export came from.
func (t *table) about() string {
	var window *Window
	if t.windows != nil {
		window = &t.windows.Window
	}
	about, _ := json.Marshal(struct { // plain finite values cannot fail
		FormatVersion  int               `json:"format_version"`
		ProgramVersion string            `json:"program_version"`
		Layout         string            `json:"layout,omitempty"`
		Table          string            `json:"table,omitempty"`
		Window         *Window           `json:"window,omitempty"`
		FoldSeed       uint64            `json:"fold_seed"`
		Unfinished     string            `json:"unfinished,omitempty"`
		Settings       pipeline.Settings `json:"settings"`
		Labels         string            `json:"labels,omitempty"`
		LabelsKey      string            `json:"labels_key,omitempty"`
		Renamed        map[string]string `json:"renamed_columns,omitempty"`
		Targets        []string          `json:"targets,omitempty"`
		Classes        []string          `json:"classes,omitempty"`
		Filter
	}{
		formatVersion, text.ProgramVersion(), t.opts.Layout, t.opts.Table, window, t.opts.Seed, t.opts.Unfinished,
		t.settings, t.opts.Labels, t.opts.LabelsKey, t.renamed, t.opts.Targets, t.y.classes, t.opts.Filter,
	})
	return string(about)
}

func (t *table) writeArrow(ctx context.Context, out io.Writer) error {
	spec := store.ExportTable{Format: t.opts.format(), Layout: t.layout, FixedShape: t.opts.FixedShape,
		Float32: t.opts.Float32, About: t.about()}
	if !t.opts.TensorColumn && !t.opts.FixedShape {
		spec.Features = t.features
	}
	for _, c := range t.columns {
		spec.Columns = append(spec.Columns, store.ExportColumn{Name: c.name, Example: c.value(t.row(0))})
	}
	writer, err := store.NewExportWriter(out, spec)
	if err != nil {
		return err
	}
	values := make([]any, len(t.columns))
	err = t.each(ctx, func(r row, tensor []float64) error {
		for i, c := range t.columns {
			values[i] = c.value(r)
		}
		return writer.Add(values, tensor)
	})
	if err != nil {
		return err
	}
	return writer.Close()
}

// Summary says what an export holds.
type Summary struct {
	Lines    []string
	Warnings []string
}

func (t *table) summary(layoutNamed bool) *Summary {
	patients, unlabelled := map[string]bool{}, 0
	var rates []float64
	for _, r := range t.records {
		patients[r.patient] = true
		if r.diagnosis == "" {
			unlabelled++
		}
		if r.rate != nil && len(rates) < 2 && !slices.Contains(rates, *r.rate) {
			rates = append(rates, *r.rate)
		}
	}
	s := &Summary{Warnings: slices.Concat(t.warnings, t.folds.warnings), Lines: []string{
		fmt.Sprintf("%s: %s of %s, from %s of %s.", text.Printable(t.opts.Path), text.Count(t.rows(), "row"),
			cmp.Or(t.opts.Table, text.Count(len(t.features), "feature")), text.Count(len(t.records), "record"),
			text.Count(len(patients), "patient")),
	}}
	if t.windows != nil {
		s.Lines = append(s.Lines, t.windows.describe(t.records))
	} else if t.stored == nil {
		s.Lines = append(s.Lines, fmt.Sprintf("Tensors: %s layout; %s.", t.opts.Layout, describe(t.variants)))
		if others := t.opts.unchosen(t.settings, layoutNamed); others != "" {
			s.Lines = append(s.Lines, others)
		}
	}
	s.Lines = append(s.Lines, "Folds: "+t.folds.description+".")
	if t.y.classes != nil {
		s.Lines = append(s.Lines, t.y.describe(t.records))
	} else if unlabelled > 0 {
		s.Lines = append(s.Lines, fmt.Sprintf("No diagnosis: %s, kept with null labels.", text.Count(unlabelled, "record")))
	}
	if filter := t.opts.Filter; filter.isSet() {
		s.Lines = append(s.Lines, fmt.Sprintf("Left out: %s %s.", text.Count(t.filtered, "record"), filter.rejects()))
	}
	if t.unusable > 0 {
		s.Lines = append(s.Lines, fmt.Sprintf("Left out: %s that the run skipped or failed on; 'ecgpipe report' says why.",
			text.Count(t.unusable, "record")))
	}
	if len(rates) > 1 && t.stored == nil && slices.ContainsFunc(t.opts.layouts(), func(name string) bool {
		return layout.Named(name).Strings
	}) {
		s.warn("these records mix sampling rates (%g and %g Hz), so their features are not comparable; 'run --rate' "+
			"resamples all to one", rates[0], rates[1])
	}
	if n := t.count(oracle); n > 0 {
		s.warn("tuned against the clean tensor: %s; the oracle column marks them", text.Count(n, "row"))
	}
	if n := t.count(inTraining); n > 0 {
		s.warn("of patients that the calibration model was trained on: %s; the in_training column marks them",
			text.Count(n, "row"))
	}
	return s
}

func (s *Summary) warn(format string, args ...any) {
	s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...))
}
