package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/sys/shard"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// Config is a run: what to compute, from what, and where to.
type Config struct {
	Settings   store.Settings
	AllMethods bool     // the methods were asked for as a whole, so a stored run keeps those that it began with
	Inputs     []string // absolute paths
	Dir        string
	Shard      int
	Workers    int
	Overwrite  bool
	Ticket     store.Ticket
	Checkpoint time.Duration
	Quiet      bool
	Messages   io.Writer // progress and warnings
}

// Plan is a run whose inputs are listed and whose settings are checked, with nothing written yet.
type Plan struct {
	Config
	job     *Job
	pool    *pool
	catalog *data.Catalog
	all     []string     // the records of every shard, as stored
	own     []data.Entry // this shard's
}

// NewPlan checks a run and lists its records. Close the plan after use.
func NewPlan(ctx context.Context, config Config) (*Plan, error) {
	p := &Plan{Config: config}
	if err := p.draw(ctx); err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

func (p *Plan) draw(ctx context.Context) (err error) {
	leadsOpen := p.Settings.AllLeads
	replaces := p.Overwrite || p.Ticket.Valid(p.Dir)
	if stored, err := store.ReadManifest(p.Dir); err == nil && !replaces {
		p.keepMethods(stored.Settings.Methods)
		if leadsOpen && stored.Settings.AllLeads {
			p.Settings.Leads, leadsOpen = stored.Settings.Leads, false
		}
	}
	// Listing may take minutes, so it comes after the checks unless they need it.
	if leadsOpen {
		if err := p.list(ctx); err != nil {
			return err
		}
		if p.Settings.Leads, err = AllLeads(p.catalog, p.warn); err != nil {
			return err
		}
	}
	if p.job, err = NewJob(p.Settings); err != nil {
		return err
	}
	workers, err := p.job.fitWorkers(p.Workers)
	if err != nil {
		return err
	}
	if workers < p.Workers {
		p.warn("the memory holds the results of only " + text.Count(workers, "worker"))
	}
	p.Workers, p.pool = workers, newPool(p.job, workers)
	if err := store.Check(p.Dir, p.job.Manifest(p.Inputs), replaces); err != nil {
		return err
	}
	if !leadsOpen {
		if err := p.list(ctx); err != nil {
			return err
		}
	}
	if warning := p.job.noiseMismatch(); warning != "" {
		p.warn(warning)
	}
	if report := filepath.Join(p.Dir, "report.html"); p.Overwrite {
		if _, err := os.Stat(report); err == nil {
			p.warn(report + " describes the run that is replaced; 'ecgpipe report' renews it")
		}
	}
	return p.checkModelRate(ctx)
}

// keepMethods lets a stored run go on with what "all" meant when it began.
func (p *Plan) keepMethods(stored []string) {
	lacking := func(have, want []string) []string {
		return slices.DeleteFunc(slices.Clone(want), func(name string) bool { return slices.Contains(have, name) })
	}
	newer := lacking(stored, p.Settings.Methods)
	if p.AllMethods && len(newer) > 0 && len(lacking(stored, firstMethods)) == 0 && !slices.Contains(newer, Calibrated) {
		p.Settings.Methods = lacking(newer, p.Settings.Methods)
		p.warn(fmt.Sprintf("%s began without %s, and keeps the methods that it began with", p.Dir, strings.Join(newer, ", ")))
	}
}

func (p *Plan) list(ctx context.Context) (err error) {
	if p.catalog, err = FindRecords(ctx, p.Inputs, p.Settings); err != nil {
		return err
	}
	for _, warning := range p.catalog.Warnings() {
		p.warn(warning)
	}
	own := shard.Shard{Index: p.Shard, Count: p.Settings.Shards}
	for _, entry := range p.catalog.Entries() {
		p.all = append(p.all, store.StoredText(entry.ID))
		if own.Owns(p.all[len(p.all)-1]) {
			p.own = append(p.own, entry)
		}
	}
	return nil
}

// FindRecords lists the inputs with the settings' labels, or else the demo cohort.
func FindRecords(ctx context.Context, inputs []string, s store.Settings) (*data.Catalog, error) {
	if s.Demo {
		return data.Demo(), nil
	}
	return data.Find(ctx, inputs, data.Options{Labels: s.Labels, LabelsKey: s.LabelsKey})
}

// AllLeads returns the commonest set of leads in a sample of the records, since all tensors of a run have one shape.
func AllLeads(catalog *data.Catalog, warn func(string)) (commonest []string, err error) {
	counts, most := map[string]int{}, 0
	for _, entry := range spread(catalog.Entries(), 64) {
		if record, _, err := entry.Source(); err == nil {
			if leads := ecg.AllLeads(record); len(leads) > 0 {
				key := fmt.Sprintf("%q", leads)
				if counts[key]++; counts[key] > most {
					commonest, most = leads, counts[key]
				}
			}
		}
	}
	if commonest == nil {
		return nil, errors.New("cannot take all leads: no record that was looked at is readable and has a signal in volts")
	}
	if len(counts) > 1 {
		warn("the records differ in their leads; the commonest set is taken: " + strings.Join(commonest, ", "))
	}
	return commonest, nil
}

// Close frees the inputs.
func (p *Plan) Close() {
	if p.catalog != nil {
		_ = p.catalog.Close() // they were only read
	}
}

func (p *Plan) warn(message string) { fmt.Fprintln(p.Messages, "warning:", text.Printable(message)) }

// checkModelRate refuses a run whose records, judged by a sample, all have
// another rate than the model. A stray one fails alone, later.
func (p *Plan) checkModelRate(ctx context.Context) (err error) {
	if p.job.model == nil || p.Settings.Rate != 0 {
		return nil
	}
	for _, entry := range spread(p.own, 16) {
		if s, loadErr := p.pool.read(ctx, entry); loadErr == nil {
			if err = p.job.checkModel(s.Recording.Rate); err == nil {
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

// entry finds a record of any shard by its stored name.
func (p *Plan) entry(record string) (data.Entry, bool) {
	at, found := slices.BinarySearch(p.all, record)
	if !found {
		return data.Entry{}, false
	}
	return p.catalog.Entries()[at], true
}
