// Package inspect shows one patient or record of a run or of a raw download:
// in the terminal, for scripts, and as a page.
package inspect

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/stage/column"
	"github.com/ecgpipe/ecgpipe/internal/view/origin"
	"github.com/ecgpipe/ecgpipe/internal/view/progress"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// Source is a run's folder, or a download that is processed as far as it is looked at.
type Source struct {
	Path       string
	Unfinished string   // what a run lacks, if anything
	Warnings   []string // about a download's files
	settings   pipeline.Settings
	layouts    map[string]tensorize.Layout
	index      []brief // sorted by record

	run       *output.Folder // or those below
	catalog   *data.Catalog
	processor *pipeline.Processor
	explain   func(error) string
	messages  io.Writer
}

// brief is what it takes to find a record and to list its patient.
type brief struct {
	record, patient, diagnosis, date string
	unusable                         bool // known only of a run
}

// Open reads a run, or else a download, to which the settings then apply. explain words a record's error.
func Open(
	ctx context.Context, path string, settings pipeline.Settings, messages io.Writer, explain func(error) string,
) (*Source, error) {
	s := &Source{Path: path, explain: explain, messages: messages}
	run, err := output.Open(path)
	switch {
	case err == nil:
		err = s.openRun(ctx, run)
	case errors.Is(err, output.ErrNoRun):
		notRun := err
		if err = s.openDownload(ctx, settings, messages); err != nil && !errors.Is(notRun, fs.ErrNotExist) {
			err = errors.Join(notRun, err)
		}
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	slices.SortFunc(s.index, func(a, b brief) int { return strings.Compare(a.record, b.record) })
	return s, nil
}

func (s *Source) openRun(ctx context.Context, run *output.Folder) error {
	run.AssumeMeasures(column.Older())
	status, err := run.Status()
	if err != nil {
		return err
	}
	run.SkipDamaged(status)
	s.run, s.layouts, s.Unfinished = run, run.Layouts, status.Unfinished()
	for row, err := range run.Records() {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		s.index = append(s.index, brief{row.Record, row.Patient, row.Diagnosis, recordedAt(row), row.Status != output.OK})
	}
	s.settings, err = pipeline.SettingsOf(run)
	return err
}

func (s *Source) openDownload(ctx context.Context, settings pipeline.Settings, messages io.Writer) (err error) {
	config := pipeline.Config{Settings: settings, Inputs: []string{s.Path}}
	config.Warn = func(warning error) { s.Warnings = append(s.Warnings, warning.Error()) }
	if s.catalog, err = config.Find(ctx); err != nil {
		return err
	}
	if s.processor, err = pipeline.NewProcessor(config.Settings); err != nil {
		return err
	}
	s.settings, s.layouts = s.processor.Settings(), s.processor.Layouts()
	meter := progress.New(messages, len(s.catalog.Entries()), "headers")
	defer meter.Close()
	for _, entry := range s.catalog.Entries() {
		if err := ctx.Err(); err != nil {
			return err
		}
		_, info, _ := entry.Source() // a broken record is listed, and gives its reason when it is looked at
		s.index = append(s.index, brief{entry.ID, info.Patient, info.Diagnosis, info.RecordedAt, false})
		meter.Add(1)
	}
	return nil
}

// IsRun reports whether the source is a run's folder.
func (s *Source) IsRun() bool { return s.run != nil }

// HasRecordedNoise reports whether the noise comes from a file, which may move.
func (s *Source) HasRecordedNoise() bool { return s.settings.NoiseDigest != "" }

// Close releases a download's files.
func (s *Source) Close() {
	if s.catalog != nil {
		_ = s.catalog.Close() // they were only read
	}
}

// results returns the rows and tensors of the wanted records.
func (s *Source) results(ctx context.Context, wanted map[string]bool) (map[string]*pipeline.Result, error) {
	results := map[string]*pipeline.Result{}
	if !s.IsRun() {
		entries := origin.NewIndex(s.catalog)
		for _, b := range s.index {
			if !wanted[b.record] {
				continue
			}
			entry, err := entries.Entry(b.record)
			if err == nil {
				results[b.record], err = s.processor.ProcessEntry(ctx, entry)
			}
			if err != nil {
				return nil, err
			}
			if result := results[b.record]; result.Err != nil {
				result.Record.Reason = strings.TrimPrefix(s.explain(result.Err), b.record+": ")
			}
		}
		return results, nil
	}
	for row, err := range s.run.Records() {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if wanted[row.Record] {
			results[row.Record] = &pipeline.Result{Record: row, Tensors: map[string][]output.Tensor{}}
		}
	}
	for _, layout := range s.settings.Layouts {
		if len(results) == 0 {
			break
		}
		for rows, err := range s.run.Tensors(layout, slices.Collect(maps.Keys(results))...) {
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			results[rows[0].Record].Tensors[layout] = rows
		}
	}
	return results, nil
}
