package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/sys/version"
)

var errFound = errors.New("found")

// requireGoodRecord comes before any finished work is erased.
func (p *Plan) requireGoodRecord(ctx context.Context) error {
	causes := causes{}
	err := p.pool.each(ctx, p.catalog.Entries(), func(done *outcome) error {
		if done.Row.Status == store.OK {
			return errFound
		}
		causes.add(done.Row)
		return nil
	})
	switch {
	case errors.Is(err, errFound):
		return nil
	case err != nil:
		return err
	}
	return fmt.Errorf("no record can be used, so the run in %s stays as it is:\n%s", p.Dir, strings.TrimRight(causes.String(), "\n"))
}

// guard refuses to replace a stored run by nothing, or to add to it values of another kind.
func (p *Plan) guard(ctx context.Context) error {
	run, err := store.Open(p.Dir)
	switch {
	case errors.Is(err, store.ErrNoRun), p.Ticket.Valid(p.Dir): // whoever issued the ticket has looked
		return nil
	case err != nil:
		return err
	case !p.Overwrite:
		return p.requireSameValues(ctx, run)
	}
	if status, err := run.Status(); err == nil && status.Done == 0 {
		return nil
	}
	return p.requireGoodRecord(ctx)
}

// requireSameValues does a few stored records again. A method fails if it differs in all
// of them, since one that barely converges may differ in one from processor to processor.
func (p *Plan) requireSameValues(ctx context.Context, run *store.Run) error {
	const tried = 3
	sample := run.Sample(tried, func(row store.RecordRow) bool { _, listed := p.entry(row.Record); return listed })
	var differing []string
	compared := 0
	for _, stored := range sample {
		entry, _ := p.entry(stored.Row.Record)
		done := p.pool.process(ctx, entry)
		if done == nil {
			return ctx.Err()
		}
		digest := stored.Row.SignalDigest
		if done.Row.Status != store.OK || digest != "" && digest != done.Row.SignalDigest {
			continue
		}
		// Without a digest, a lone record that differs may itself have changed.
		if digest == "" && len(sample) == 1 && !agreeClean(stored, &done.Result) {
			continue
		}
		now := differingMethods(stored, &done.Result)
		if compared++; compared > 1 {
			now = slices.DeleteFunc(now, func(method string) bool { return !slices.Contains(differing, method) })
		}
		if differing = now; len(differing) == 0 {
			return nil
		}
	}
	if len(differing) == 0 {
		return nil
	}
	doubt := ""
	if sample[0].Row.SignalDigest == "" {
		doubt = ", unless the records have changed"
	}
	return fmt.Errorf("%s was written by ecgpipe %s, and this program (%s) gives other values for method %s%s; "+
		"finish it with that program, choose another folder, or replace the run with --overwrite",
		p.Dir, run.Manifest.ProgramVersion, version.String(), strings.Join(differing, ", "), doubt)
}

func agreeClean(stored, now *store.Result) bool {
	for layout, rows := range stored.Tensors {
		if !agree(rows[0].Tensor, now.Tensors[layout][0].Tensor) {
			return false
		}
	}
	return true
}

func differingMethods(stored, now *store.Result) (methods []string) {
	for layout, rows := range stored.Tensors {
		for i, row := range rows {
			settled := row.Converged == nil || *row.Converged
			if settled && !agree(row.Tensor, now.Tensors[layout][i].Tensor) {
				methods = append(methods, row.Method)
			}
		}
	}
	slices.Sort(methods)
	return slices.Compact(methods)
}

// agree allows for the rounding of another processor.
func agree(a, b []float64) bool {
	return len(a) == len(b) && floats.Distance(a, b, 2) <= 1e-7*floats.Norm(b, 2)
}
