// Package inspect shows one patient or record of a run or of a raw download:
// in the terminal, for scripts, and as a page.
package inspect

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/pipeline"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/view/progress"
)

// Source is a run's folder, or a download that is processed as far as it is looked at.
type Source struct {
	Path       string
	Unfinished string   // what a run lacks, if anything
	Warnings   []string // about a download's files
	manifest   store.Manifest
	index      []brief // sorted by record

	run     *store.Run // or the two below
	catalog *data.Catalog
	job     *pipeline.Job
}

// brief is what it takes to find a record and to list its patient.
type brief struct{ record, patient, diagnosis string }

// Open reads a run, or else a download, to which the settings then apply.
func Open(ctx context.Context, path string, settings store.Settings, messages io.Writer) (*Source, error) {
	s := &Source{Path: path}
	run, err := store.Open(path)
	switch {
	case err == nil:
		err = s.openRun(ctx, run)
	case errors.Is(err, store.ErrNoRun):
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

func (s *Source) openRun(ctx context.Context, run *store.Run) error {
	status, err := run.Status()
	if err != nil {
		return err
	}
	run.LeaveOut(status)
	s.run, s.manifest, s.Unfinished = run, run.Manifest, status.Unfinished()
	return run.Records(func(row store.RecordRow) error {
		s.index = append(s.index, brief{row.Record, row.Patient, row.Diagnosis})
		return ctx.Err()
	})
}

func (s *Source) openDownload(ctx context.Context, settings store.Settings, messages io.Writer) (err error) {
	if s.catalog, err = pipeline.FindRecords(ctx, []string{s.Path}, settings); err != nil {
		return err
	}
	if s.Warnings = s.catalog.Warnings(); settings.AllLeads {
		settings.Leads, err = pipeline.AllLeads(s.catalog, func(warning string) { s.Warnings = append(s.Warnings, warning) })
		if err != nil {
			return err
		}
	}
	if s.job, err = pipeline.NewJob(settings); err != nil {
		return err
	}
	s.manifest = s.job.Manifest(nil)
	meter := progress.New(messages, len(s.catalog.Entries()), "headers")
	defer meter.Close()
	for _, entry := range s.catalog.Entries() {
		if err := ctx.Err(); err != nil {
			return err
		}
		_, info, _ := entry.Open() // a broken record is listed, and gives its reason when it is looked at
		s.index = append(s.index, brief{entry.ID, info.Patient, info.Diagnosis})
		meter.Add(1)
	}
	return nil
}

// IsRun reports whether the source is a run's folder.
func (s *Source) IsRun() bool { return s.run != nil }

// HasRecordedNoise reports whether the noise comes from a file, which may move.
func (s *Source) HasRecordedNoise() bool { return s.manifest.Settings.NoiseDigest != "" }

// Close releases a download's files.
func (s *Source) Close() {
	if s.catalog != nil {
		_ = s.catalog.Close() // they were only read
	}
}

// results returns the rows and tensors of a patient's records, by record.
func (s *Source) results(ctx context.Context, patient string) (map[string]*store.Result, error) {
	results := map[string]*store.Result{}
	if !s.IsRun() {
		for _, b := range s.index {
			if b.patient != patient {
				continue
			}
			entry, err := findEntry(s.catalog, b.record)
			if err == nil {
				results[b.record], err = s.job.ProcessOne(ctx, entry)
			}
			if err != nil {
				return nil, err
			}
		}
		return results, nil
	}
	err := s.run.Records(func(row store.RecordRow) error {
		if row.Patient == patient {
			results[row.Record] = &store.Result{Row: row, Tensors: map[string][]store.TensorRow{}}
		}
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	for _, layout := range s.manifest.Settings.Layouts {
		err := s.run.TensorsOf(layout, func(record string) bool { return results[record] != nil }, func(rows []store.TensorRow) error {
			results[rows[0].Record].Tensors[layout] = rows
			return ctx.Err()
		})
		if err != nil {
			return nil, err
		}
	}
	return results, nil
}

// findEntry finds a record by its ID. In a catalog that starts at another folder
// than the run's did, it takes the one entry whose path ends most like it.
func findEntry(catalog *data.Catalog, id string) (data.Entry, error) {
	for tail, more := id, true; more; _, tail, more = strings.Cut(tail, "/") {
		var found []data.Entry
		for _, entry := range catalog.Entries() {
			name := store.StoredText(entry.ID)
			if entry.ID == id || name == id {
				return entry, nil
			}
			if endsWithPath(name, tail) {
				found = append(found, entry)
			}
		}
		if len(found) > 1 {
			return data.Entry{}, fmt.Errorf("both %s and %s could be %s", found[0].ID, found[1].ID, id)
		}
		if len(found) == 1 {
			return found[0], nil
		}
	}
	return data.Entry{}, fmt.Errorf("%s is not among the recordings", id)
}

func endsWithPath(path, tail string) bool {
	front, found := strings.CutSuffix(path, tail)
	return found && (front == "" || strings.HasSuffix(front, "/"))
}
