package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/stage/intake"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/sys/pool"
	"github.com/ecgpipe/ecgpipe/output"
)

// reviewer holds the stored rows of a shard against the inputs.
type reviewer struct {
	*run
	ctx      context.Context
	seen     map[string]bool // true for those that stay
	stranded int             // not among the inputs, but perhaps on a disk that is absent
	assured  bool            // the inputs are known to hold a good record
}

// verdict is a stored record, as it is today.
type verdict struct {
	stored, row output.Record
	stamp       uint64
	listed      bool
	stale       bool
}

// review reads samples only if the files' stamps have changed since the part was written.
func (r *reviewer) review(found store.Stored, rest store.PartReader) (kept store.Stored, err error) {
	var verdicts []*verdict
	stamp := uint64(0)
	err = pool.Each(r.ctx, r.Workers, found.Rows, r.describe, func(v *verdict) error {
		verdicts, stamp = append(verdicts, v), stamp+v.stamp
		return nil
	})
	if err == nil && stamp != found.Stamp {
		err = r.reread(verdicts, rest)
	}
	if err != nil {
		return kept, err
	}
	loses := false
	for _, v := range verdicts {
		good := v.stored.Status == store.OK
		switch {
		case !v.listed && len(r.catalog.Gaps()) > 0:
			r.stranded++
		case !v.listed:
			r.Removed, loses = r.Removed+1, loses || good
			continue
		case v.stale:
			r.Changed, r.seen[v.stored.Record], loses = r.Changed+1, false, true
			continue
		case !good: // gets another try
			r.seen[v.stored.Record] = false
			continue
		default:
			r.assured = true
			if !sameLabels(v.row, v.stored) {
				r.Relabelled++
			}
		}
		r.seen[v.row.Record] = true
		kept.Rows, kept.Stamp = append(kept.Rows, store.RecordRow(v.row)), kept.Stamp+v.stamp
		if r.count(v.row); r.Kept != nil {
			r.Kept(v.row)
		}
	}
	if loses && !r.assured {
		err, r.assured = r.requireGoodRecord(r.ctx), true
	}
	return kept, err
}

func sameLabels(a, b output.Record) bool {
	same := func(x, y any) bool { return fmt.Sprint(x) == fmt.Sprint(y) }
	return a.Diagnosis == b.Diagnosis && a.Sex == b.Sex && slices.Equal(a.Labels, b.Labels) &&
		same(value(a.Healthy), value(b.Healthy)) && same(value(a.Age), value(b.Age)) && same(value(a.Fold), value(b.Fold))
}

func value[T any](pointer *T) any {
	if pointer == nil {
		return nil
	}
	return *pointer
}

// describe reads a record's header, and none of its samples.
func (r *reviewer) describe(ctx context.Context, stored store.RecordRow) *verdict {
	if ctx.Err() != nil {
		return nil
	}
	v := &verdict{stored: output.Record(stored), row: output.Record(stored)}
	entry, listed := r.entry(stored.Record)
	if v.listed = listed; !listed {
		return v
	}
	if v.stamp = r.processor.stampOf(entry); stored.Status == store.OK {
		_, info, err := entry.Source()
		describeInfo(&v.row, info)
		// The tensors' rows name the patient too.
		v.stale = err != nil || store.StoredText(info.Patient) != stored.Patient
	}
	return v
}

// reread marks the records whose samples are not those that were used, or whose rows in the tables
// are not those stored. Such rows also depend on annotations, and on the samples around a span.
func (r *reviewer) reread(verdicts []*verdict, rest store.PartReader) error {
	doubted := slices.DeleteFunc(slices.Clone(verdicts), func(v *verdict) bool {
		return !v.listed || v.stale || v.stored.Status != store.OK
	})
	// Version 1 kept no digests, so there the as-recorded tensor vouches for a record.
	first, vouchers := r.Settings.Layouts[0], map[string][]float64{}
	if slices.ContainsFunc(doubted, func(v *verdict) bool { return v.stored.SignalDigest == "" }) {
		err := rest.Tensors(first, func(rows []store.TensorRow) error {
			vouchers[rows[0].Record] = rows[0].Values
			return r.ctx.Err()
		})
		if err != nil {
			return err
		}
	}
	digests, err := rest.TableDigests()
	if err != nil {
		return err
	}
	check := func(ctx context.Context, v *verdict) *verdict {
		entry, _ := r.entry(v.stored.Record)
		now := r.processor.read(ctx, entry, func(workers *pool.Pool[worker], in *intake.Record, s *layout.Signal) error {
			tables, err := r.processor.tableRows(ctx, workers, entry, in)
			if v.stale = store.DigestTables(tables) != digests[v.stored.Record]; v.stale || err != nil {
				return err
			}
			vouched := v.stored.SignalDigest == ""
			if !vouched && !r.Settings.layoutSetup().SetsFlags() { // the row is made anew, and so must its flags be
				return nil
			}
			return workers.Lend(ctx, func(w *worker) error {
				base, err := w.prepare(in, s)
				v.stale = err != nil || vouched && !layout.Agree(base.clean.Tensors[first], vouchers[v.stored.Record])
				return err
			})
		})
		if now == nil {
			return nil
		}
		digest := cmp.Or(v.stored.SignalDigest, now.Record.SignalDigest)
		v.row, v.stale = now.Record, v.stale || now.Err != nil || now.Record.SignalDigest != digest
		(*store.RecordRow)(&v.row).SetDuplicateOf(v.stored.DuplicateOf)
		return v
	}
	return pool.Each(r.ctx, r.Workers, doubted, check, func(*verdict) error { return nil })
}
