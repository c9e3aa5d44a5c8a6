package pipeline

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"runtime/debug"
	"strings"
	"sync/atomic"

	"github.com/zeebo/xxh3"
	"golang.org/x/sync/errgroup"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/stage/column"
	"github.com/ecgpipe/ecgpipe/internal/stage/intake"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/sys/pool"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/output"
)

// process returns nil if ctx ended before the record was complete.
func (p *Processor) process(ctx context.Context, entry data.Entry) *Result {
	// The stamp comes first, so that a file that changes meanwhile is read again.
	stamp := p.stampOf(entry)
	var tensors map[string][]output.Tensor
	var tables map[string][]store.TableRow
	result := p.read(ctx, entry, func(workers *pool.Pool[worker], r *intake.Record, s *layout.Signal) (err error) {
		if tables, err = p.tableRows(ctx, workers, entry, r); err == nil {
			tensors, err = p.allLevels(ctx, workers, r, s)
		}
		return err
	})
	if result != nil {
		if result.stamp = stamp; result.Err == nil {
			result.Tensors, result.tables = tensors, tables
		}
	}
	return result
}

// read loads a record, hands it to use unless that is nil, and describes it. It returns nil if ctx ended first.
func (p *Processor) read(
	ctx context.Context, entry data.Entry, use func(*pool.Pool[worker], *intake.Record, *layout.Signal) error,
) *Result {
	var row output.Record
	var flags []string
	var recorded *layout.Signal
	r, err := intake.Read(ctx, p.reader, p.workers, entry, func(workers *pool.Pool[worker], r *intake.Record) error {
		err := workers.Lend(ctx, func(*worker) error {
			row.SignalDigest, row.SignalKey = intake.Digest(r.Recording), r.Recording.Key
			recorded = layout.SignalOf(r.Recording)
			flags = assess(recorded)
			row.Measures = column.Measure(&column.Record{
				Recording: r.Recording, Info: r.Info, Start: r.Start, Heart: recorded.Heart,
			})
			return nil
		})
		if err != nil || use == nil {
			return err
		}
		return use(workers, r, recorded)
	})
	if err != nil && ctx.Err() != nil {
		return nil
	}
	if row.Status = output.OK; err != nil {
		row = output.Record{Status: output.Failed, Reason: strings.TrimPrefix(err.Error(), r.ID+": ")}
		row.Measures = column.Measure(&column.Record{Info: r.Info, Start: r.Start})
	}
	if intake.IsSkip(err) {
		row.Status = output.Skipped
	}
	row.Record = r.ID
	describeInfo(&row, r.Info)
	result := &Result{Err: err, length: r.Length}
	if loaded := r.Recording; loaded != nil {
		row.Rate, row.Seconds, row.Flags = new(loaded.Rate), new(loaded.Seconds()), append([]string{}, loaded.Flags...)
		result.Warnings = loaded.Warnings
	}
	if err == nil {
		row.Flags = append(append(row.Flags, flags...), recorded.Flags...)
	}
	result.Record = row
	return result
}

// assess judges a recording. A long one gives its memory back after each step, or the next would take its own on top.
func assess(s *layout.Signal) (flags []string) {
	const longSamples = 4 << 20
	if len(s.Samples)*len(s.Samples[0]) >= longSamples {
		s.Heart.Beats()
		debug.FreeOSMemory()
		defer debug.FreeOSMemory()
	}
	return s.Heart.Flags()
}

// allLevels shares out the noise levels, so even one record uses several cores.
func (p *Processor) allLevels(
	ctx context.Context, workers *pool.Pool[worker], r *intake.Record, recorded *layout.Signal,
) (map[string][]output.Tensor, error) {
	var base *baseline
	err := workers.Lend(ctx, func(w *worker) (err error) {
		base, err = w.prepare(r, recorded)
		return err
	})
	if err != nil {
		return nil, err
	}
	snrs := p.settings.Levels()
	levels := make([]map[string][]output.Tensor, len(snrs))
	errs := make([]error, len(levels))
	// A worker takes level after level, while the recording is in its cache and its stack is grown.
	var tasks errgroup.Group
	var taken atomic.Int64
	for range min(len(snrs), workers.Size()) {
		tasks.Go(func() error {
			return workers.Lend(ctx, func(w *worker) error {
				for i := taken.Add(1) - 1; i < int64(len(snrs)); i = taken.Add(1) - 1 {
					errs[i] = pool.Guard(func() (err error) {
						if err = ctx.Err(); err == nil {
							levels[i], err = w.level(ctx, base, snrs[i])
						}
						return err
					})
				}
				return nil
			})
		})
	}
	err = tasks.Wait()
	// The first error by level, not by time, so that a reason never depends on the workers.
	if err := cmp.Or(cmp.Or(errs...), err); err != nil {
		return nil, err
	}
	tables := map[string][]output.Tensor{}
	for name, values := range base.clean.Tensors {
		rows := make([]output.Tensor, 1, p.settings.rowsPerRecord(name))
		rows[0] = output.Tensor{Record: r.ID, Patient: r.Info.Patient, Method: output.NoMethod, Values: values}
		for _, level := range levels {
			rows = append(rows, level[name]...)
		}
		tables[name] = rows
	}
	return tables, nil
}

// stampOf changes with a record's files and annotations, and with
// the program, which may read or measure them otherwise.
func (p *Processor) stampOf(entry data.Entry) uint64 {
	known := fmt.Append(nil, text.ProgramVersion(), analysisVersion, len(column.Table), entry.ID)
	return xxh3.Hash(binary.LittleEndian.AppendUint64(known, entry.Stamp()+p.tableSetup().Stamp(entry)))
}

// describeInfo sets the columns that need no samples.
func describeInfo(row *output.Record, info data.Info) {
	row.Patient, row.PatientKnown, row.Database = info.Patient, &info.PatientKnown, info.Database
	row.Diagnosis, row.Healthy, row.Age, row.Sex = info.Diagnosis, info.Healthy, info.Age, info.Sex
	row.Comments, row.Labels, row.Fold, row.Extra = strings.Join(info.Comments, "\n"), info.Labels, nil, nil
	if info.Fold > 0 {
		row.Fold = new(int32(info.Fold))
	}
	for _, field := range info.Extra {
		row.Extra = append(row.Extra, field)
	}
}

// processToStore is process, and has a worker do most of the writing, which is otherwise serial.
func (p *Processor) processToStore(ctx context.Context, entry data.Entry) *Result {
	result := p.process(ctx, entry)
	if result != nil && result.Tensors != nil {
		// If this fails, the writer does it all.
		_ = p.workers.Lend(ctx, func(*worker) error {
			result.packed = store.Pack(p.settings.Format, result.stored().Tensors)
			return nil
		})
	}
	return result
}

// stored returns the result as the store takes it.
func (r *Result) stored() *store.Result {
	stored := &store.Result{Row: store.RecordRow(r.Record), Stamp: r.stamp, Packed: r.packed,
		Tensors: map[string][]store.TensorRow{}, Tables: r.tables}
	for name, tensors := range r.Tensors {
		stored.Tensors[name] = make([]store.TensorRow, len(tensors))
		for i, t := range tensors {
			stored.Tensors[name][i] = store.TensorRow(t)
		}
	}
	return stored
}
