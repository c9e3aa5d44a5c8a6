package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

var errFound = errors.New("found")

// requireGoodRecord comes before any finished work is erased.
func (p *plan) requireGoodRecord(ctx context.Context) error {
	causes := causes{}
	err := p.each(ctx, p.catalog.Entries(), func(done *Result) error {
		if done.Record.Status == store.OK {
			return errFound
		}
		causes.add(done.Record)
		return nil
	})
	switch {
	case errors.Is(err, errFound):
		return nil
	case err != nil:
		return err
	}
	return fmt.Errorf("%w, so the run in %s stays as it is:\n%v", ErrNothingUsable, p.Dir, causes)
}

// guard refuses to replace a stored run by nothing, or to add to it values of another kind.
func (p *plan) guard(ctx context.Context) error {
	replaces := p.claim().Replaces(p.Dir) // asked first, since a fellow shard may use the ticket up at any time
	run, err := store.Open(p.Dir)
	switch {
	case errors.Is(err, store.ErrNoRun):
		return nil
	case err != nil:
		return err
	case !replaces:
		if again, err := p.checkAnalysis(run.Manifest); err != nil {
			return err
		} else if !again {
			return p.requireSameValues(ctx, run)
		}
	}
	if status, err := run.Status(); err == nil && status.Done == 0 {
		return nil
	}
	return p.requireGoodRecord(ctx)
}

// requireSameValues does a few stored records again. A method fails if it differs in all
// of them, since one that barely converges may differ in one from processor to processor.
func (p *plan) requireSameValues(ctx context.Context, run *store.Run) error {
	const tried = 3
	sample := run.Sample(tried, func(row store.RecordRow) bool { _, listed := p.entry(row.Record); return listed })
	var differing []string
	compared := 0
	for _, stored := range sample {
		entry, _ := p.entry(stored.Row.Record)
		done := p.processor.process(ctx, entry)
		if done == nil {
			return ctx.Err()
		}
		digest := stored.Row.SignalDigest
		if done.Record.Status != store.OK || digest != "" && digest != done.Record.SignalDigest {
			continue
		}
		// Without a digest, a lone record that differs may itself have changed.
		if digest == "" && len(sample) == 1 && !agreeClean(stored, done.stored()) {
			continue
		}
		now := differingMethods(stored, done.stored())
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
	return fmt.Errorf("%s was written by ecgpipe %s, and this program (%s) %w for method %s%s",
		p.Dir, run.Manifest.ProgramVersion, text.ProgramVersion(), ErrOtherValues, strings.Join(differing, ", "), doubt)
}

func agreeClean(stored, now *store.Result) bool {
	for name, rows := range stored.Tensors {
		if !layout.Agree(rows[0].Values, now.Tensors[name][0].Values) {
			return false
		}
	}
	return true
}

func differingMethods(stored, now *store.Result) (methods []string) {
	for name, rows := range stored.Tensors {
		for i, row := range rows {
			settled := row.Converged == nil || *row.Converged
			if settled && !layout.Agree(row.Values, now.Tensors[name][i].Values) {
				methods = append(methods, row.Method)
			}
		}
	}
	slices.Sort(methods)
	return slices.Compact(methods)
}
