package pipeline

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unsafe"

	"github.com/zeebo/xxh3"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/sys/crew"
	"github.com/ecgpipe/ecgpipe/internal/sys/version"
)

// Subject is a record on its way through the stages.
type Subject struct {
	ID        string
	Info      data.Info
	Recording *ecg.Recording // nil if it could not be read
	digest    string
}

// WithRecord reads a record on one of the workers, and calls use with as many of
// them as the memory allows. It returns what went wrong with the record, if anything.
func WithRecord[W any](
	ctx context.Context, job *Job, workers *crew.Crew[W], entry data.Entry, use func(*crew.Crew[W], *Subject) error,
) (s *Subject, err error) {
	s = &Subject{ID: entry.ID}
	var load func() (*ecg.Recording, error)
	var shares int
	err = crew.Guard(func() error {
		record, info, err := entry.Source()
		if s.Info = info; err != nil {
			return err
		}
		load = func() (*ecg.Recording, error) { return ecg.LoadSource(record, job.load) }
		samples, err := ecg.SpanSamples(record, job.load)
		if err == nil {
			shares, err = job.shares(samples, workers.Size())
		}
		return err
	})
	if s.Info.Patient = cmp.Or(s.Info.Patient, s.ID); err != nil {
		return s, err
	}
	workers.Admit(shares, func(workers *crew.Crew[W]) {
		err = workers.Lend(ctx, func(*W) (err error) {
			if s.Recording, err = load(); err == nil {
				s.digest = digestOf(s.Recording)
			}
			return err
		})
		if err == nil {
			err = use(workers, s)
		}
	})
	return s, err
}

// IsSkip reports whether an error means that a record is sound, but of no use.
func IsSkip(err error) bool {
	return errors.Is(err, data.ErrSkipped) || errors.Is(err, ecg.ErrTooShort)
}

// digestOf covers all of a recording that its tensors depend on.
func digestOf(r *ecg.Recording) string {
	hash := xxh3.New()
	_, _ = fmt.Fprintf(hash, "%q %g", r.Name, r.Rate)
	for _, x := range r.Signals {
		_, _ = hash.Write(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 8*len(x)))
	}
	return fmt.Sprintf("%016x", hash.Sum64())
}

// stampOf changes with a record's files, and with the program, which may read them otherwise.
func stampOf(entry data.Entry) uint64 {
	return xxh3.Hash(binary.LittleEndian.AppendUint64([]byte(version.String()+entry.ID), entry.Stamp()))
}

// row describes the record, given what its processing ended with.
func (s *Subject) row(err error) store.RecordRow {
	row := store.RecordRow{Record: s.ID, Status: store.OK}
	describeInfo(&row, s.Info)
	if r := s.Recording; r != nil {
		row.Rate, row.Seconds, row.Flags = new(r.Rate), new(r.Seconds()), append([]string{}, r.Flags...)
	}
	switch {
	case err == nil:
		row.SignalDigest, row.SignalKey = s.digest, s.Recording.Key
		return row
	case IsSkip(err):
		row.Status = store.Skipped
	default:
		row.Status = store.Failed
	}
	row.Reason = strings.TrimPrefix(err.Error(), s.ID+": ")
	return row
}

// describeInfo sets the columns that need no samples.
func describeInfo(row *store.RecordRow, info data.Info) {
	row.Patient, row.PatientKnown, row.Database = info.Patient, &info.PatientKnown, info.Database
	row.Diagnosis, row.Healthy, row.Age, row.Sex = info.Diagnosis, info.Healthy, info.Age, info.Sex
	row.Comments, row.Labels, row.Fold, row.Extra = strings.Join(info.Comments, "\n"), nil, nil, nil
	if len(info.Labels) > 0 {
		row.Labels = info.Labels
	}
	if info.Fold > 0 {
		row.Fold = new(int32(info.Fold))
	}
	for _, field := range info.Extra {
		row.Extra = append(row.Extra, store.Field(field))
	}
}
