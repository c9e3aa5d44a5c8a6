package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/output"
)

// Summary says what a shard has stored, and what this call changed.
type Summary struct {
	output.Counts
	Earlier int // of the records that are done, those that had been before

	Added      int // since the run was last finished
	Changed    int // their samples, patient or rows in a table differ, so they were done again
	Relabelled int // only what is known about them differs
	Removed    int // no longer among the inputs

	// Complete is true once every shard has finished. Only then are duplicates known.
	Complete    bool
	Duplicates  int    // records that share their recording with another
	First, Copy string // two of them
}

// Run does what is left of a shard, and makes what is stored true to the inputs. A record
// that fails gets a row with the reason, and is no error. If ctx ends first, Run saves what is
// complete and returns a summary that is not Finished.
func Run(ctx context.Context, config Config) (summary Summary, err error) {
	if config.Overwrite && config.Settings.Shards > 1 {
		return summary, &SettingError{"overwrite", errors.New("each shard would erase the others' work")}
	}
	err = withPlan(ctx, config, func(p *plan) error {
		r := &run{plan: p}
		err := r.run(ctx)
		summary = r.Summary
		return err
	})
	return summary, err
}

type run struct {
	*plan
	Summary
	rates    []float64 // the first two that differ
	nameless int       // records that stand as their own patient
	coverage coverage  // of the records that are done now
}

func (r *run) run(ctx context.Context) error {
	if err := r.guard(ctx); err != nil {
		return err
	}
	opts := store.WriterOptions{Claim: r.claim(), Shard: r.Shard, Checkpoint: r.Checkpoint, Warn: r.warn}
	writer, err := store.NewWriter(ctx, r.Dir, opts)
	if err != nil {
		return err
	}
	defer writer.Close()
	todo, err := r.resume(ctx, writer)
	if err != nil {
		return err
	}
	if r.Earlier, r.Remaining = r.Summary.Done, len(todo); r.Start != nil {
		r.Start(r.Settings, len(todo))
	}
	err = r.each(ctx, todo, func(result *Result) error {
		r.count(result.Record)
		r.coverage.add(result)
		if r.Remaining--; r.Config.Done != nil {
			r.Config.Done(result)
		}
		return writer.Add(result.stored())
	})
	switch {
	case err == nil:
		err = r.finish(ctx, writer)
	case errors.Is(err, ctx.Err()):
		err = writer.Save()
	}
	if err != nil {
		return fmt.Errorf("%w\nWhat was saved before is safe; the same command goes on from there", err)
	}
	return nil
}

func (r *run) finish(ctx context.Context, writer *store.Writer) error {
	duplicates, err := writer.Finish(context.WithoutCancel(ctx))
	if r.Finished = err == nil; duplicates != nil {
		r.Complete, r.Duplicates, r.First, r.Copy = true, duplicates.Records, duplicates.First, duplicates.Copy
	}
	if r.Duplicates > 0 {
		r.warn(fmt.Errorf("%s is a duplicate of %s; %s are flagged", r.Copy, r.First, text.Count(r.Duplicates, "record")))
	}
	r.warn(r.coverage.warning(r.Settings))
	if r.nameless > 0 && r.Summary.Done > 1 {
		r.warn(fmt.Errorf("the patient of %s of %s is unknown, so %w%s", text.Thousands(r.nameless),
			text.Count(r.Summary.Done, "record"), ErrUnknownPatients, r.Settings.spansStayTogether()))
	}
	return err
}

// resume makes the stored rows true to the inputs, and returns the records that are left to do.
func (r *run) resume(ctx context.Context, writer *store.Writer) ([]data.Entry, error) {
	reviewer := &reviewer{run: r, ctx: ctx, seen: map[string]bool{}}
	damage, err := writer.Resume(reviewer.review)
	if err != nil {
		return nil, err
	}
	for _, part := range damage {
		r.warn(fmt.Errorf("%s is damaged (%s), so its records are done again", part.Path, part.Cause))
	}
	if reviewer.stranded > 0 {
		r.warn(fmt.Errorf("%s holds %s that the inputs do not; they stay, since nothing could be read in %s",
			r.Dir, text.Count(reviewer.stranded, "record"), r.catalog.Gaps()[0]))
	}
	wasFinished := writer.WasFinished() && damage == nil
	return slices.DeleteFunc(slices.Clone(r.own), func(entry data.Entry) bool {
		stays, seen := reviewer.seen[store.StoredText(entry.ID)]
		if !seen && wasFinished {
			r.Added++
		}
		return stays
	}), nil
}

func (r *run) count(row output.Record) {
	(*store.Counts)(&r.Counts).Count(row.Status)
	if row.Status != output.OK {
		return
	}
	if row.PatientKnown != nil && !*row.PatientKnown {
		r.nameless++
	}
	if row.Rate != nil && len(r.rates) < 2 && !slices.Contains(r.rates, *row.Rate) {
		if r.rates = append(r.rates, *row.Rate); len(r.rates) == 2 && r.Settings.dependsOnRate() {
			r.warn(fmt.Errorf("%w (%g and %g Hz), so its features are not comparable", ErrMixedRates, r.rates[0], r.rates[1]))
		}
	}
}
