package pipeline

import (
	"cmp"
	"context"
	"runtime"
	"sync"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/sys/crew"
)

// pool turns records into rows. A task is the loading of a record or one of its
// noise levels, so even one record uses several cores.
type pool struct {
	job     *Job
	workers *crew.Crew[worker]
}

// outcome is what became of a record.
type outcome struct {
	store.Result
	warnings []string
}

func newPool(job *Job, workers int) *pool {
	return &pool{job, crew.New(workers, func() (*worker, error) { return newWorker(job) })}
}

// ProcessOne returns what a run would store of one record.
func (j *Job) ProcessOne(ctx context.Context, entry data.Entry) (*store.Result, error) {
	workers, err := j.fitWorkers(min(runtime.GOMAXPROCS(0), len(j.settings.Levels())))
	if err != nil {
		return nil, err
	}
	if done := newPool(j, workers).process(ctx, entry); done != nil {
		return &done.Result, nil
	}
	return nil, ctx.Err()
}

// each processes the entries and hands their outcomes to sink, in order.
func (p *pool) each(ctx context.Context, entries []data.Entry, sink func(*outcome) error) error {
	return crew.Each(ctx, p.workers.Size(), entries, p.process, sink)
}

// process returns nil if ctx ended before the record was complete.
func (p *pool) process(ctx context.Context, entry data.Entry) *outcome {
	// The stamp comes first, so that a file that changes meanwhile is read again.
	done := &outcome{Result: store.Result{Stamp: stampOf(entry)}}
	s, err := WithRecord(ctx, p.job, p.workers, entry, func(workers *crew.Crew[worker], s *Subject) (err error) {
		done.Tensors, err = p.allLevels(ctx, workers, s)
		return err
	})
	if err != nil && ctx.Err() != nil {
		return nil
	}
	if done.Row = s.row(err); s.Recording != nil {
		done.warnings = s.Recording.Warnings
	}
	return done
}

func (p *pool) allLevels(ctx context.Context, workers *crew.Crew[worker], s *Subject) (map[string][]store.TensorRow, error) {
	settings := p.job.settings
	var base *baseline
	err := workers.Lend(ctx, func(w *worker) (err error) {
		base, err = w.prepare(s)
		return err
	})
	if err != nil {
		return nil, err
	}
	levels := make([]map[string][]store.TensorRow, len(settings.Levels()))
	errs := make([]error, len(levels))
	var tasks sync.WaitGroup
	for i, snr := range settings.Levels() {
		tasks.Go(func() {
			errs[i] = workers.Lend(ctx, func(w *worker) (err error) {
				levels[i], err = w.level(ctx, base, snr)
				return err
			})
		})
	}
	tasks.Wait()
	// The first error by level, not by time, so that a reason never depends on the workers.
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	tables := map[string][]store.TensorRow{}
	for _, layout := range settings.Layouts {
		rows := make([]store.TensorRow, 1, settings.RowsPerRecord())
		rows[0] = store.TensorRow{Record: s.ID, Patient: s.Info.Patient, Method: store.NoMethod, Tensor: pick(base.clean, layout).Data()}
		for _, level := range levels {
			rows = append(rows, level[layout]...)
		}
		tables[layout] = rows
	}
	return tables, nil
}

// read loads a record and does no more.
func (p *pool) read(ctx context.Context, entry data.Entry) (*Subject, error) {
	return WithRecord(ctx, p.job, p.workers, entry, func(*crew.Crew[worker], *Subject) error { return nil })
}
