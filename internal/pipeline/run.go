package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/progress"
	"github.com/ecgpipe/ecgpipe/internal/shard"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// Config is a run: what to compute, from what, and where to.
type Config struct {
	Settings   store.Settings
	Inputs     []string // absolute paths
	Dir        string
	Shard      int
	Workers    int
	Overwrite  bool
	Checkpoint time.Duration
	Quiet      bool
	Messages   io.Writer // progress and warnings
}

// Plan is a run whose inputs are listed and whose settings are checked, with nothing written yet.
type Plan struct {
	Config
	job     *Job
	catalog *data.Catalog
	all     []string     // the records of every shard, as stored
	own     []data.Entry // this shard's
}

// NewPlan checks a run and lists its records. Close the plan after use.
func NewPlan(ctx context.Context, config Config) (*Plan, error) {
	job, err := NewJob(config.Settings)
	if err != nil {
		return nil, err
	}
	if err := store.Check(config.Dir, job.Manifest(config.Inputs), config.Overwrite); err != nil {
		return nil, err
	}
	p := &Plan{Config: config, job: job}
	if config.Settings.Demo {
		p.catalog = data.Demo()
	} else if p.catalog, err = data.Find(ctx, config.Inputs, data.Options{Labels: config.Settings.Labels}); err != nil {
		return nil, err
	}
	for _, warning := range p.catalog.Warnings() {
		p.warn(warning)
	}
	if warning := job.noiseMismatch(); warning != "" {
		p.warn(warning)
	}
	if report := filepath.Join(config.Dir, "report.html"); config.Overwrite {
		if _, err := os.Stat(report); err == nil {
			p.warn(report + " describes the run that is replaced; 'ecgpipe report' renews it")
		}
	}
	own := shard.Shard{Index: config.Shard, Count: config.Settings.Shards}
	for _, entry := range p.catalog.Entries() {
		p.all = append(p.all, store.StoredText(entry.ID))
		if own.Owns(p.all[len(p.all)-1]) {
			p.own = append(p.own, entry)
		}
	}
	if err := p.checkModelRate(); err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

// Close frees the inputs.
func (p *Plan) Close() { _ = p.catalog.Close() }

func (p *Plan) warn(message string) { fmt.Fprintln(p.Messages, "warning:", text.Printable(message)) }

// checkModelRate refuses a run whose records, judged by a sample, all have
// another rate than the model. A stray one fails alone, later.
func (p *Plan) checkModelRate() (err error) {
	if p.job.model == nil || p.Settings.Rate != 0 {
		return nil
	}
	for _, entry := range spread(p.own, 16) {
		if recording, _, loadErr := p.job.Load(entry); loadErr == nil {
			if err = p.job.checkModel(recording.Rate); err == nil {
				break
			}
		}
	}
	return err
}

// spread returns at most n entries, evenly spaced.
func spread(entries []data.Entry, n int) []data.Entry {
	sample := make([]data.Entry, min(n, len(entries)))
	for i := range sample {
		sample[i] = entries[(2*i+1)*len(entries)/(2*len(sample))]
	}
	return sample
}

// Prepare sets up the output folder for shards that will start later.
func (p *Plan) Prepare() error {
	return store.Prepare(p.Dir, p.job.Manifest(p.Inputs), p.all, p.Overwrite)
}

// OpenShards returns the shards that have records to do, or failed ones to try again.
func (p *Plan) OpenShards() ([]int, error) {
	var status store.Status
	run, err := store.Open(p.Dir)
	if err == nil && !p.Overwrite {
		status, err = run.StatusFor(p.all)
	}
	if err != nil && !errors.Is(err, store.ErrNoRun) {
		return nil, err
	}
	var open []int
	for index := range p.Settings.Shards {
		if status.Shards == nil || !status.Shards[index].Finished || status.Shards[index].Failed > 0 {
			open = append(open, index)
		}
	}
	return open, nil
}

// Run does what is left of the plan's shard. If ctx ends first, it saves what
// is complete and returns a summary that says it was interrupted.
func (p *Plan) Run(ctx context.Context) (*Summary, error) {
	summary := newSummary(p.Config)
	stored := map[string]bool{}
	writer, err := store.NewWriter(p.Dir, store.WriterOptions{
		Manifest: p.job.Manifest(p.Inputs), Shard: p.Shard, Records: p.all,
		Overwrite: p.Overwrite, Checkpoint: p.Checkpoint, Warn: p.warn,
		Earlier: func(row store.RecordRow) {
			stored[row.Record] = true
			summary.addEarlier(row)
		},
	})
	if err != nil {
		return nil, err
	}
	defer writer.Close()
	todo := slices.DeleteFunc(slices.Clone(p.own), func(entry data.Entry) bool { return stored[store.StoredText(entry.ID)] })
	if gone := len(stored) - (len(p.own) - len(todo)); gone > 0 {
		p.warn(fmt.Sprintf("%s holds %s that the inputs do not; they stay", p.Dir, text.Count(gone, "record")))
	}
	summary.Remaining = len(todo)

	err = p.process(ctx, todo, writer, summary)
	switch {
	case err == nil:
		err, summary.Finished = writer.Finish(), true
	case errors.Is(err, ctx.Err()):
		err = writer.Save()
	}
	if err != nil {
		return nil, fmt.Errorf("%w\nWhat was saved before is safe; the same command goes on from there", err)
	}
	return summary, nil
}

// warningLimit keeps a fault that all records share from flooding the screen.
const warningLimit = 20

func (p *Plan) process(ctx context.Context, todo []data.Entry, writer *store.Writer, summary *Summary) error {
	workers, err := newPool(p.job, p.Workers)
	if err != nil {
		return err
	}
	shown := len(todo)
	if p.Quiet {
		shown = 0
	}
	meter := progress.New(p.Messages, shown, "records")
	defer meter.Close()
	warnings := 0
	return workers.each(ctx, todo, func(done *outcome) error {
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
