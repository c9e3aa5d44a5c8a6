package experiment

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/ecgpipe/ecgpipe/internal/sys/shard"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/progress"
	"github.com/ecgpipe/ecgpipe/tensor"
)

// Options says how to run a study. None of them changes a value.
type Options struct {
	Shard    shard.Shard
	Workers  int
	Memory   int64 // bytes that the trials under way may take together
	Extend   bool  // allow a stored study whose grid is part of this one
	Progress io.Writer
}

// Run computes the rows of a normalized grid that belong to the shard and are
// not yet stored. If that completes the study, it writes the CSV file at path.
func Run(ctx context.Context, path string, grid Grid, opts Options) (*Study, error) {
	s := &Study{grid: grid, path: path}
	stored, err := storedGrid(path)
	if err != nil {
		return nil, err
	}
	if err := s.checkSettings(stored, opts.Extend); err != nil {
		return nil, err
	}
	if err := s.load(); err != nil {
		return nil, err
	}
	if !s.Complete() {
		if err := s.work(ctx, opts); err != nil {
			return nil, err
		}
	}
	if !s.Complete() {
		// Other shards may have finished meanwhile.
		if err := s.load(); err != nil || !s.Complete() {
			return s, err
		}
	}
	if err := s.Save(); err != nil {
		return nil, err
	}
	// A shard leaves the journals, since its fellows may be reading them.
	if opts.Shard.Count == 1 {
		removeParts(s.parts())
	}
	return s, nil
}

// task is a trial and the methods that it lacks.
type task struct {
	trial
	methods []string
	bytes   int64
}

func (s *Study) tasks(opts Options) ([]task, error) {
	var tasks []task
	for i := range s.grid.trialCount() {
		t := task{trial: s.grid.trial(i), methods: s.missing(i)}
		if t.methods == nil || !opts.Shard.Owns(t.String()) {
			continue
		}
		need, err := t.memory(s.grid.Seed, t.methods)
		if err != nil {
			return nil, err
		}
		if need > float64(opts.Memory) {
			return nil, fmt.Errorf("%s needs about %s of memory, and %s is available",
				t.cleanName(), text.Bytes(need), text.Bytes(float64(opts.Memory)))
		}
		t.bytes = int64(need)
		tasks = append(tasks, t)
	}
	// Costs differ ten-thousandfold; only in a random order does the time so far foretell the time left.
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(tasks), func(i, j int) { tasks[i], tasks[j] = tasks[j], tasks[i] })
	return tasks, nil
}

func (s *Study) work(ctx context.Context, opts Options) (err error) {
	tasks, err := s.tasks(opts)
	if err != nil {
		return err
	}
	if err := s.claim(opts.Extend); err != nil || len(tasks) == 0 {
		return err
	}
	journal, err := createJournal(s.parts())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, journal.close()) }()
	if slices.ContainsFunc(s.lines, func(line string) bool { return line != "" }) {
		fmt.Fprintln(opts.Progress, text.Printable(s.Status(1)))
	}
	meter := progress.New(opts.Progress, len(tasks), "trials")
	defer meter.Close()

	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	rows, finished := make(chan row), make(chan error, 1)
	go func() { finished <- compute(ctx, s.grid, tasks, opts, rows) }()
	for {
		select {
		case r := <-rows:
			if err := journal.add(r); err != nil {
				return err
			}
			if position, _ := s.add(r); s.missing(position/len(s.grid.Methods)) == nil {
				meter.Add(1)
			}
			continue
		case err = <-finished:
		case <-ctx.Done(): // a method under way may take minutes, and is not waited for
			err = ctx.Err()
		}
		if errors.Is(err, context.Canceled) {
			return stopped{s.Status(1)}
		}
		return err
	}
}

// stopped is the error of a cancelled run.
type stopped struct{ status string }

func (e stopped) Error() string { return "stopped; the same command resumes. " + e.status }
func (stopped) Unwrap() error   { return context.Canceled }

// compute sends each task's rows, with as many tasks under way as workers and memory allow.
func compute(ctx context.Context, grid Grid, tasks []task, opts Options, rows chan<- row) error {
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(opts.Workers)
	memory := semaphore.NewWeighted(opts.Memory)
	for _, t := range tasks {
		if memory.Acquire(groupCtx, t.bytes) != nil {
			break
		}
		group.Go(func() error {
			defer memory.Release(t.bytes)
			return t.run(groupCtx, grid, rows)
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

func (t task) run(ctx context.Context, grid Grid, rows chan<- row) error {
	clean, noisy := t.tensors(grid.Seed)
	dst := tensor.New(clean.Shape()...)
	for _, method := range t.methods {
		r, err := t.score(grid, method, dst, noisy, clean)
		if err != nil {
			return err
		}
		select {
		case rows <- r:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}
