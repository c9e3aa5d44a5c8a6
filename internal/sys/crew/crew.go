// Package crew shares out work among a fixed number of workers, each with its own scratch space.
package crew

import (
	"context"
	"fmt"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"
)

// Crew lends workers to tasks, first come first served.
type Crew[W any] struct {
	idle chan *W // nil until first needed
	hire func() (*W, error)
	room sync.RWMutex
}

// New returns a crew that makes each of its workers with hire.
func New[W any](size int, hire func() (*W, error)) *Crew[W] {
	c := &Crew[W]{idle: make(chan *W, size), hire: hire}
	for range size {
		c.idle <- nil
	}
	return c
}

// Size returns the number of workers.
func (c *Crew[W]) Size() int { return cap(c.idle) }

// Lend runs a task on the next free worker, under Guard.
func (c *Crew[W]) Lend(ctx context.Context, task func(*W) error) error {
	w := <-c.idle
	defer func() { c.idle <- w }()
	if err := ctx.Err(); err != nil {
		return err
	}
	if w == nil {
		hired, err := c.hire()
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
// more than the crew has workers, the job runs alone, on a crew of that size.
func (c *Crew[W]) Admit(workers int, job func(*Crew[W])) {
	if workers > c.Size() {
		c.room.RLock()
		defer c.room.RUnlock()
		job(c)
		return
	}
	c.room.Lock()
	defer c.room.Unlock()
	for range c.Size() {
		<-c.idle
	}
	for range c.Size() {
		c.idle <- nil
	}
	runtime.GC()
	defer runtime.GC()
	job(New(workers, c.hire))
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
