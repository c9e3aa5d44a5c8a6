package pipeline

import (
	"context"
	"errors"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/sys/pool"
	"github.com/ecgpipe/ecgpipe/internal/sys/shard"
)

// OpenShards checks a run, and returns the shards that have records to do, failed
// ones to try again, or inputs that have changed. It writes nothing.
func OpenShards(ctx context.Context, config Config) (open []int, err error) {
	err = withPlan(ctx, config, func(p *plan) error {
		open, err = p.openShards(ctx)
		return err
	})
	return open, err
}

// ErrDeferred is for the start function of [Launch] to return if its job exists, but may not start
// for long. A run that is to be replaced then stays until the job's first shard starts.
var ErrDeferred = errors.New("the job is deferred")

// Launch gives a run's open shards, if there are any, to a scheduler. start has each call [Run]
// with the ticket and without Overwrite. Unless start succeeds, the folder's run stays as it was.
// So start must return nil only if it knows that the shards are queued, or have run.
func Launch(ctx context.Context, config Config, start func(shards []int, ticket string) error) error {
	return withPlan(ctx, config, func(p *plan) error {
		open, err := p.openShards(ctx)
		if err != nil || len(open) == 0 {
			return err
		}
		if err := p.guard(ctx); err != nil {
			return err
		}
		claim := p.claim()
		if claim.Overwrite {
			if claim.Ticket, err = store.IssueTicket(p.Dir); err != nil {
				return err
			}
			claim.Overwrite = false
		}
		switch err := start(open, string(claim.Ticket)); {
		case errors.Is(err, ErrDeferred):
			if claim.Ticket != "" {
				return nil
			}
		case err != nil:
			claim.Ticket.Withdraw(p.Dir)
			return err
		}
		return claim.Prepare(ctx, p.Dir)
	})
}

func (p *plan) openShards(ctx context.Context) (open []int, err error) {
	settled := make([]bool, p.Settings.Shards)
	run, err := store.Open(p.Dir)
	if err == nil && !p.Overwrite {
		err = p.findSettled(ctx, run, settled)
	}
	if err != nil && !errors.Is(err, store.ErrNoRun) {
		return nil, err
	}
	for index := range settled {
		if !settled[index] {
			open = append(open, index)
		}
	}
	return open, nil
}

func (p *plan) findSettled(ctx context.Context, run *store.Run, settled []bool) error {
	status, err := run.StatusFor(p.all)
	if err != nil {
		return err
	}
	type stamped struct {
		shard int
		stamp uint64
	}
	stamps := make([]uint64, len(settled))
	stamp := func(_ context.Context, entry data.Entry) *stamped {
		s := &stamped{shard: shard.Owner(store.StoredText(entry.ID), len(settled))}
		if status.Shards[s.shard].Finished {
			s.stamp = p.processor.stampOf(entry)
		}
		return s
	}
	err = pool.Each(ctx, p.Workers, p.catalog.Entries(), stamp, func(s *stamped) error {
		stamps[s.shard] += s.stamp
		return nil
	})
	for index, counts := range status.Shards {
		settled[index] = counts.Finished && counts.Failed == 0 && stamps[index] == run.Stamp(index)
	}
	return err
}
