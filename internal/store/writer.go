package store

import (
	"fmt"
	"time"

	"github.com/ecgpipe/ecgpipe/internal/atomicfile"
	"github.com/ecgpipe/ecgpipe/internal/shard"
)

// partBytes is the size, before compression and over all tables, at which a part is closed.
const partBytes = 512 << 20

// WriterOptions says what a Writer is to do.
type WriterOptions struct {
	Manifest   Manifest
	Shard      int
	Records    []string // of all shards
	Overwrite  bool
	Checkpoint time.Duration   // the age at which a part is closed, whatever its size
	Earlier    func(RecordRow) // receives the rows of this shard that are stored already and stay
	Warn       func(string)
}

// Writer adds the results of one shard to a folder. It is not safe for concurrent use.
type Writer struct {
	dir        string
	manifest   Manifest
	shard      int
	share      share
	checkpoint time.Duration
	locks      locks

	next    int // the number of the next part
	files   *partFiles
	encoder *partEncoder
	saved   time.Time
}

// NewWriter starts a run in dir, or takes up the one that is there.
func NewWriter(dir string, opts WriterOptions) (*Writer, error) {
	w := &Writer{dir: dir, manifest: opts.Manifest, shard: opts.Shard, checkpoint: opts.Checkpoint, locks: locks{dir: dir}}
	if err := w.start(opts); err != nil {
		w.Close()
		return nil, err
	}
	w.saved = time.Now()
	return w, nil
}

func (w *Writer) start(opts WriterOptions) error {
	if err := claim(&w.locks, w.manifest, opts.Overwrite); err != nil {
		return err
	}
	if err := w.locks.take(fmt.Sprintf("shard-%05d", w.shard), true); err != nil {
		return err
	}
	if w.locks.unsupported != nil {
		opts.Warn(fmt.Sprintf("%s cannot be locked (%v); see to it that this command is not started twice at once", w.dir, w.locks.unsupported))
	}
	own := shard.Shard{Index: w.shard, Count: w.manifest.Settings.Shards}
	listed := map[string]bool{}
	for _, record := range opts.Records {
		if own.Owns(record) {
			listed[record] = true
		}
	}
	plan := makePlan(opts.Records, own.Count)
	w.share = plan[w.shard]
	if err := removeFile(donePath(w.dir, w.shard)); err != nil {
		return err
	}
	if err := w.resume(listed, opts.Earlier); err != nil {
		return err
	}
	return savePlan(w.dir, plan)
}

// Add stores a result. It is safe from a crash after the next Save, which Add
// calls whenever a part is large or old enough. After an error, only Close may follow.
func (w *Writer) Add(result *Result) error {
	if w.files == nil {
		w.files = &partFiles{dir: w.dir, id: partID{w.shard, w.next, w.manifest.Settings.Format}}
		var err error
		if w.encoder, err = newPartEncoder(&w.manifest, w.files.open); err != nil {
			return w.files.explain(err)
		}
	}
	if err := w.files.explain(w.encoder.add(result)); err != nil {
		return err
	}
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
	if err := w.files.commit(); err != nil {
		return err
	}
	w.files, w.encoder, w.next, w.saved = nil, nil, w.next+1, time.Now()
	return nil
}

// Finish saves, and notes that each record of this shard has its row.
func (w *Writer) Finish() error {
	if err := w.Save(); err != nil {
		return err
	}
	return atomicfile.Write(donePath(w.dir, w.shard), writeJSON(w.share))
}

// Close drops what was not saved and frees the folder for others.
func (w *Writer) Close() {
	if w.files != nil {
		w.files.discard()
	}
	w.locks.release()
}
