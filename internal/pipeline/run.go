package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/progress"
)

func (p *Plan) claim() store.Claim {
	return store.Claim{Manifest: p.job.Manifest(p.Inputs), Records: p.all, Overwrite: p.Overwrite, Ticket: p.Ticket}
}

// Run does what is left of the plan's shard. If ctx ends first, it saves what
// is complete and returns a summary that says it was interrupted.
func (p *Plan) Run(ctx context.Context) (*Summary, error) {
	if err := p.guard(ctx); err != nil {
		return nil, err
	}
	opts := store.WriterOptions{Claim: p.claim(), Shard: p.Shard, Checkpoint: p.Checkpoint, Warn: p.warn}
	writer, err := store.NewWriter(ctx, p.Dir, opts)
	if err != nil {
		return nil, err
	}
	defer writer.Close()
	summary := newSummary(p.Config)
	todo, err := p.resume(ctx, writer, summary)
	if err != nil {
		return nil, err
	}
	err = p.process(ctx, todo, writer, summary)
	switch {
	case err == nil:
		summary.duplicates, err = writer.Finish(context.WithoutCancel(ctx))
		summary.Finished = true
	case errors.Is(err, ctx.Err()):
		err = writer.Save()
	}
	if err != nil {
		return nil, fmt.Errorf("%w\nWhat was saved before is safe; the same command goes on from there", err)
	}
	return summary, nil
}

// resume makes the stored rows true to the inputs, and returns the records that are left to do.
func (p *Plan) resume(ctx context.Context, writer *store.Writer, summary *Summary) ([]data.Entry, error) {
	r := &reviewer{Plan: p, ctx: ctx, keep: summary.addEarlier, seen: map[string]bool{}}
	damage, err := writer.Resume(r.review)
	if err != nil {
		return nil, err
	}
	for _, part := range damage {
		p.warn(fmt.Sprintf("%s is damaged (%s), so its records are done again", part.Path, part.Cause))
	}
	if r.stranded > 0 {
		p.warn(fmt.Sprintf("%s holds %s that the inputs do not; they stay, since nothing could be read in %s",
			p.Dir, text.Count(r.stranded, "record"), p.catalog.Gaps()[0]))
	}
	wasFinished := writer.WasFinished() && damage == nil
	todo := slices.DeleteFunc(slices.Clone(p.own), func(entry data.Entry) bool {
		stays, seen := r.seen[store.StoredText(entry.ID)]
		if !seen && wasFinished {
			r.Added++
		}
		return stays
	})
	summary.Changes, summary.Remaining = r.Changes, len(todo)
	return todo, nil
}

// warningLimit keeps a fault that all records share from flooding the screen.
const warningLimit = 20

func (p *Plan) process(ctx context.Context, todo []data.Entry, writer *store.Writer, summary *Summary) error {
	shown := len(todo)
	if p.Quiet {
		shown = 0
	}
	meter := progress.New(p.Messages, shown, "records")
	defer meter.Close()
	warnings := 0
	return p.pool.each(ctx, todo, func(done *outcome) error {
		for _, warning := range done.warnings {
			if warnings++; warnings <= warningLimit {
				meter.Println("warning: " + done.Row.Record + ": " + warning)
			} else if warnings == warningLimit+1 {
				meter.Println("warning: further warnings on single records are not shown; see the flags in the records table")
			}
		}
		if mixed := summary.add(&done.Result); mixed != "" {
			meter.Println("warning: " + mixed)
		}
		if !p.Quiet {
			meter.Add(1)
		}
		return writer.Add(&done.Result)
	})
}
