package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/store"
)

// pool lends workers to tasks, first come first served. A task is the loading
// of a record or one of its noise levels, so even one record uses several cores.
type pool struct {
	job  *Job
	idle chan *worker
}

// outcome is what became of a record.
type outcome struct {
	store.Result
	warnings []string
}

func newPool(job *Job, workers int) (*pool, error) {
	p := &pool{job, make(chan *worker, workers)}
	for range workers {
		w, err := newWorker(job)
		if err != nil {
			return nil, err
		}
		p.idle <- w
	}
	return p, nil
}

// ProcessOne returns what a run would store of one record.
func (j *Job) ProcessOne(ctx context.Context, entry data.Entry) (*store.Result, error) {
	p, err := newPool(j, min(runtime.GOMAXPROCS(0), max(1, len(j.settings.SNRs))))
	if err != nil {
		return nil, err
	}
	if done := p.process(ctx, entry); done != nil {
		return &done.Result, nil
	}
	return nil, ctx.Err()
}

// each processes the entries and hands their outcomes to sink, in order. Once
// ctx ends, it hands over those that are complete and returns ctx's error.
func (p *pool) each(ctx context.Context, entries []data.Entry, sink func(*outcome) error) error {
	group, work := errgroup.WithContext(ctx)
	// Recordings are large, so few are loaded at once. Outcomes are small, so more
	// may queue, which keeps the workers busy while the sink writes.
	loaded := make(chan struct{}, cap(p.idle)+1)
	queue := make(chan chan *outcome, 2*cap(p.idle)+8)
	group.Go(func() error {
		defer close(queue)
		for _, entry := range entries {
			promise := make(chan *outcome, 1)
			select {
			case queue <- promise:
			case <-work.Done():
				return nil
			}
			loaded <- struct{}{}
			group.Go(func() error {
				promise <- p.process(work, entry)
				<-loaded
				return nil
			})
		}
		return nil
	})
	handed := 0
	group.Go(func() error {
		for promise := range queue {
			if done := <-promise; done != nil {
				if err := sink(done); err != nil {
					return err
				}
				handed++
			}
		}
		return nil
	})
	if err := group.Wait(); err != nil || handed == len(entries) {
		return err
	}
	return ctx.Err()
}

// process returns nil if ctx ended before the record was complete.
func (p *pool) process(ctx context.Context, entry data.Entry) *outcome {
	s := &subject{id: entry.ID}
	err := p.lend(ctx, func(w *worker) error { return w.prepare(s, entry) })
	s.info.Patient = cmp.Or(s.info.Patient, s.id)
	var tensors map[string][]store.TensorRow
	if err == nil {
		tensors, err = p.allLevels(ctx, s)
	}
	if err != nil && ctx.Err() != nil {
		return nil
	}
	done := &outcome{Result: store.Result{Row: s.row(err), Tensors: tensors}}
	if s.recording != nil {
		done.warnings = s.recording.Warnings
	}
	return done
}

func (p *pool) allLevels(ctx context.Context, s *subject) (map[string][]store.TensorRow, error) {
	settings := p.job.settings
	levels := make([]map[string][]store.TensorRow, max(1, len(settings.SNRs)))
	errs := make([]error, len(levels))
	var tasks sync.WaitGroup
	for i := range levels {
		var snr *float64
		if len(settings.SNRs) > 0 {
			snr = &settings.SNRs[i]
		}
		tasks.Go(func() {
			errs[i] = p.lend(ctx, func(w *worker) (err error) {
				levels[i], err = w.level(ctx, s, snr)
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
		rows[0] = store.TensorRow{Record: s.id, Patient: s.info.Patient, Method: store.NoMethod, Tensor: pick(s.clean, layout).Data()}
		for _, level := range levels {
			rows = append(rows, level[layout]...)
		}
		tables[layout] = rows
	}
	return tables, nil
}

func (p *pool) lend(ctx context.Context, task func(*worker) error) (err error) {
	w := <-p.idle
	defer func() {
		// A fault of ours on one record must not cost a user the other 800,000.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error, please report it: %v", cause)
		}
		p.idle <- w
	}()
	if err := ctx.Err(); err != nil {
		return err
	}
	return task(w)
}

// row describes the record, given what its processing ended with.
func (s *subject) row(err error) store.RecordRow {
	info := s.info
	row := store.RecordRow{
		Record: s.id, Patient: info.Patient, Status: store.OK, Database: info.Database, Diagnosis: info.Diagnosis,
		Age: info.Age, Sex: info.Sex, Healthy: info.Healthy, Comments: strings.Join(info.Comments, "\n"),
	}
	if len(info.Labels) > 0 {
		row.Labels = info.Labels
	}
	if info.Fold > 0 {
		row.Fold = new(int32(info.Fold))
	}
	if r := s.recording; r != nil {
		row.Rate, row.Seconds, row.Flags = new(r.Rate), new(r.Seconds()), append([]string{}, r.Flags...)
	}
	if err != nil {
		row.Status, row.Reason = store.Failed, strings.TrimPrefix(err.Error(), s.id+": ")
	}
	if errors.Is(err, data.ErrSkipped) {
		row.Status = store.Skipped
	}
	return row
}
