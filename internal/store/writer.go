package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
)

// partBytes is the size, before compression and over all tables, at which a part is closed.
const partBytes = 512 << 20

// WriterOptions says what a Writer is to do.
type WriterOptions struct {
	Claim
	Shard      int
	Checkpoint time.Duration // the age at which a part is closed, whatever its size
	Warn       func(error)
}

// Writer adds the results of one shard to a folder. It is not safe for concurrent use.
type Writer struct {
	dir         string
	manifest    Manifest
	shard       int
	plan        []share
	checkpoint  time.Duration
	locks       locks
	ledger      ledger
	wasFinished bool

	next    int // the number of the next part
	files   *partFiles
	encoder *partEncoder
	stamp   uint64 // of the part in hand
	saved   time.Time
}

// NewWriter starts a run in dir, or takes up the one that is there. Call Resume before Add.
func NewWriter(ctx context.Context, dir string, opts WriterOptions) (*Writer, error) {
	w := &Writer{dir: dir, manifest: opts.Manifest, shard: opts.Shard, checkpoint: opts.Checkpoint}
	w.locks.dir, w.plan = dir, makePlan(opts.Records, w.manifest.outline().Shards)
	err := opts.take(ctx, &w.locks, func() error {
		if err := w.locks.take(fmt.Sprintf("shard-%05d", w.shard), true); err != nil {
			return err
		}
		w.ledger, w.wasFinished = readLedger(dir, w.shard), readDone(dir, w.shard) != nil
		return removeFile(donePath(dir, w.shard))
	})
	if err != nil {
		w.Close()
		return nil, err
	}
	if w.locks.unsupported != nil {
		opts.Warn(fmt.Errorf("%s cannot be locked (%w); see to it that this command is not started twice at once",
			dir, w.locks.unsupported))
	}
	w.saved = time.Now()
	return w, nil
}

// WasFinished reports whether the shard had been finished before.
func (w *Writer) WasFinished() bool { return w.wasFinished }

// Add stores a result. It is safe from a crash after the next Save, which Add
// calls whenever a part is large or old enough. After an error, only Close may follow.
func (w *Writer) Add(result *Result) error {
	if w.files == nil {
		w.files, w.stamp = &partFiles{dir: w.dir, id: partID{w.shard, w.next, w.manifest.outline().Format}}, 0
		var err error
		if w.encoder, err = newPartEncoder(&w.manifest, w.files.open); err != nil {
			return w.files.explain(err)
		}
	}
	if err := w.files.explain(w.encoder.add(result)); err != nil {
		return err
	}
	w.stamp += result.Stamp
	if w.encoder.size >= partBytes || time.Since(w.saved) >= w.checkpoint {
		return w.Save()
	}
	return nil
}

// Save puts the results added so far in place, as one part.
func (w *Writer) Save() error {
	if w.files == nil {
		return nil
	}
	if err := w.files.explain(w.encoder.close()); err != nil {
		return err
	}
	sums, err := w.files.commit()
	if err != nil {
		return err
	}
	w.ledger[w.files.id.name()] = ledgerEntry{w.stamp, sums}
	w.files, w.encoder, w.next, w.saved = nil, nil, w.next+1, time.Now()
	return w.ledger.save(w.dir, w.shard)
}

// Finish saves, and notes that each record of this shard has its row. If that
// completes the run, it flags the duplicates and returns them; otherwise nil.
func (w *Writer) Finish(ctx context.Context) (duplicates *Duplicates, err error) {
	if err := w.Save(); err != nil {
		return nil, err
	}
	err = w.locks.alone(ctx, func() error {
		parts, err := listParts(w.dir, recordsTable)
		if err == nil && w.othersFinished(parts) {
			var found Duplicates
			found, err = markDuplicates(w.dir, &w.manifest, parts)
			duplicates = &found
		}
		// Another shard's damaged part is for that shard to mend, which then comes here again.
		if _, damaged := errors.AsType[*DamageError](err); damaged {
			duplicates = nil
		} else if err != nil {
			return err
		}
		return atomicfile.Write(donePath(w.dir, w.shard), writeJSON(w.plan[w.shard]))
	})
	return duplicates, err
}

func (w *Writer) othersFinished(parts []partID) bool {
	for index, share := range w.plan {
		hasParts := slices.ContainsFunc(parts, func(part partID) bool { return part.shard == index })
		if index != w.shard && !share.finished(readDone(w.dir, index), hasParts) {
			return false
		}
	}
	return true
}

// Close drops what was not saved and frees the folder for others.
func (w *Writer) Close() {
	if w.files != nil {
		w.files.discard()
	}
	w.locks.release()
}
