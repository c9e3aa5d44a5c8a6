// Package pool shares out work among a fixed number of workers, each with its own scratch space.
package pool

import (
	"context"
	"fmt"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"
)

// Pool lends workers to tasks, first come first served.
type Pool[W any] struct {
	idle      chan *W // nil until first needed
	newWorker func() (*W, error)
	room      sync.RWMutex
}

// New returns a pool that makes each of its workers with newWorker.
func New[W any](size int, newWorker func() (*W, error)) *Pool[W] {
	p := &Pool[W]{idle: make(chan *W, size), newWorker: newWorker}
	for range size {
		p.idle <- nil
	}
	return p
}

// Size returns the number of workers.
func (p *Pool[W]) Size() int { return cap(p.idle) }

// Lend runs a task on the next free worker, under Guard.
func (p *Pool[W]) Lend(ctx context.Context, task func(*W) error) error {
	w := <-p.idle
	defer func() { p.idle <- w }()
	if err := ctx.Err(); err != nil {
		return err
	}
	if w == nil {
		hired, err := p.newWorker()
		if err != nil {
			return err
		}
		w = hired
	}
	return Guard(func() error { return task(w) })
}

// Guard turns a panic into an error: a fault of ours on one record must not cost a user the other 800,000.
func Guard(task func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error, please report it: %v", cause)
		}
	}()
	return task()
}

// Admit runs a job of which memory holds so many shares, each a worker and a record. Unless that is
// more than the pool has workers, the job runs alone, on a pool of that size.
func (p *Pool[W]) Admit(workers int, job func(*Pool[W])) {
	if workers > p.Size() {
		p.room.RLock()
		defer p.room.RUnlock()
		job(p)
		return
	}
	p.room.Lock()
	defer p.room.Unlock()
	for range p.Size() {
		<-p.idle
	}
	for range p.Size() {
		p.idle <- nil
	}
	runtime.GC()
	defer runtime.GC()
	job(New(workers, p.newWorker))
}

// Each does work on the items, one more at a time than there are workers, and hands the
// results to sink in order. work returns nil if ctx ends first. Each then hands over
// those that are complete, and returns ctx's error.
func Each[Item, Result any](
	ctx context.Context, workers int, items []Item, work func(context.Context, Item) *Result, sink func(*Result) error,
) error {
	group, going := errgroup.WithContext(ctx)
	// Recordings are large, so few are loaded at once. Results are small, so more
	// may queue, which keeps the workers busy while the sink writes.
	loaded := make(chan struct{}, workers+1)
	queue := make(chan chan *Result, Queued(workers))
	group.Go(func() error {
		defer close(queue)
		for _, item := range items {
			promise := make(chan *Result, 1)
			select {
			case queue <- promise:
			case <-going.Done():
				return nil
			}
			loaded <- struct{}{}
			group.Go(func() error {
				promise <- work(going, item)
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
	if err := group.Wait(); err != nil || handed == len(items) {
		return err
	}
	return ctx.Err()
}

// Queued returns how many results may wait for the sink of Each.
func Queued(workers int) int { return 2*workers + 8 }
