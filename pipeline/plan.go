package pipeline

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/stage/column"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/sys/pool"
	"github.com/ecgpipe/ecgpipe/internal/sys/shard"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// plan is a run whose inputs are listed and whose settings are checked, with nothing written yet.
type plan struct {
	Config
	processor *Processor
	catalog   *data.Catalog
	all       []string     // the records of every shard, as stored
	own       []data.Entry // this shard's
}

// withPlan checks a run, lists its records, and keeps them open while use runs.
func withPlan(ctx context.Context, config Config, use func(*plan) error) error {
	p := &plan{Config: config}
	defer func() {
		if p.catalog != nil {
			_ = p.catalog.Close() // it was only read
		}
	}()
	if err := p.check(); err != nil {
		return err
	}
	if err := p.draw(ctx, slices.Contains(config.Settings.Methods, allMethods)); err != nil {
		return err
	}
	return use(p)
}

// check also puts the inputs in a form that depends on neither the working folder nor their order.
func (p *plan) check() (err error) {
	if p.Settings, err = p.Settings.checked(); err != nil {
		return err
	}
	switch {
	case p.Settings.Demo == (len(p.Inputs) > 0) || slices.Contains(p.Inputs, ""):
		return &SettingError{"inputs", errors.New("want either some that are not empty, or the demo cohort")}
	case p.Dir == "":
		return &SettingError{"output", errors.New("want a folder")}
	case p.Shard < 0 || p.Shard >= p.Settings.Shards:
		return &SettingError{"shard", fmt.Errorf("want 0 to %d", p.Settings.Shards-1)}
	case p.Workers < 1:
		return &SettingError{"workers", errors.New("want at least 1")}
	case p.Checkpoint < 0:
		return &SettingError{"checkpoint", errors.New("it must not be negative")}
	}
	p.Inputs = append([]string{}, p.Inputs...)
	for i := range p.Inputs {
		if p.Inputs[i], err = filepath.Abs(p.Inputs[i]); err != nil {
			return err
		}
	}
	slices.Sort(p.Inputs)
	p.Inputs = slices.Compact(p.Inputs)
	return nil
}

func (p *plan) draw(ctx context.Context, allMethods bool) (err error) {
	leadsOpen := p.Settings.AllLeads
	replaces := p.Overwrite || store.Ticket(p.Ticket).Valid(p.Dir) // before the manifest, which a fellow may replace
	if manifest, err := store.ReadManifest(p.Dir); err == nil && !replaces {
		stored, _ := decodeSettings(p.Dir, manifest.Settings) // the claim reports damage
		if allMethods {
			p.keepMethods(stored.Methods)
		}
		if leadsOpen && stored.AllLeads {
			p.Settings.Leads, leadsOpen = stored.Leads, false
		}
	}
	// Listing may take minutes, so it comes after the checks unless they need it.
	if leadsOpen {
		if p.catalog, err = p.Find(ctx); err != nil {
			return err
		}
	}
	if p.processor, err = newProcessor(p.Settings, p.Workers); err != nil {
		return err
	}
	if workers := p.processor.workers.Size(); workers < p.Workers {
		p.warn(errors.New("the memory holds the results of only " + text.Count(workers, "worker")))
	}
	p.Settings, p.Workers = p.processor.settings, p.processor.workers.Size()
	if err := p.claim().Check(p.Dir); err != nil {
		return err
	}
	if p.catalog == nil {
		if p.catalog, err = p.list(ctx); err != nil {
			return err
		}
	}
	own := shard.Shard{Index: p.Shard, Count: p.Settings.Shards}
	for _, entry := range p.catalog.Entries() {
		p.all = append(p.all, store.StoredText(entry.ID))
		if own.Owns(p.all[len(p.all)-1]) {
			p.own = append(p.own, entry)
		}
	}
	p.warn(p.processor.noiseMismatch())
	p.warn(p.Settings.skippedMethods())
	return p.checkModelRate(ctx)
}

// keepMethods lets a stored run go on with what "all" meant when it began.
func (p *plan) keepMethods(stored []string) {
	newer := lacking(stored, p.Settings.Methods)
	if len(newer) > 0 && len(lacking(stored, firstMethods)) == 0 && !slices.ContainsFunc(newer, needsModel) {
		p.Settings.Methods = lacking(newer, p.Settings.Methods)
		p.warn(fmt.Errorf("%s began without %s, and keeps the methods that it began with", p.Dir, strings.Join(newer, ", ")))
	}
}

func (p *plan) claim() store.Claim {
	manifest := store.Manifest{
		Measures: column.Describe(), Older: column.Older(),
		AnalysisVersion: analysisVersion, ProgramVersion: text.ProgramVersion(), Inputs: p.Inputs,
		Settings: p.Settings.encoded(), Layouts: p.processor.Layouts(), Rows: map[string]int{},
		Tables: p.processor.tableSetup().Describe(),
	}
	for _, name := range p.Settings.Layouts {
		manifest.Rows[name] = p.Settings.rowsPerRecord(name)
	}
	return store.Claim{
		Manifest: manifest, Records: p.all, Conflict: p.conflict, Overwrite: p.Overwrite, Ticket: store.Ticket(p.Ticket),
		Outdated: func(stored store.Manifest) bool { return len(p.corrected(stored)) > 0 },
	}
}

// checkModelRate refuses a run whose records, judged by a sample, all have
// another rate than the model. A stray one fails alone, later.
func (p *plan) checkModelRate(ctx context.Context) (err error) {
	if p.processor.model == nil || p.Settings.Rate != 0 {
		return nil
	}
	for _, entry := range spread(p.own, 16) {
		if result := p.processor.read(ctx, entry, nil); result != nil && result.Err == nil {
			if err = p.processor.checkModel(*result.Record.Rate); err == nil {
				break
			}
		}
	}
	return err
}

// each processes the entries and hands their results to sink, in order.
func (p *plan) each(ctx context.Context, entries []data.Entry, sink func(*Result) error) error {
	return pool.Each(ctx, p.Workers, entries, p.processor.processToStore, func(result *Result) error {
		return sink(p.explained(result))
	})
}

func (p *plan) explained(result *Result) *Result {
	if result.Err != nil && p.Explain != nil {
		result.Record.Reason = strings.TrimPrefix(p.Explain(result.Err), result.Record.Record+": ")
	}
	return result
}

// entry finds a record of any shard by its stored name.
func (p *plan) entry(record string) (data.Entry, bool) {
	order := strings.Compare
	if p.Settings.Every > 0 {
		order = text.CompareSpanNames
	}
	at, found := slices.BinarySearchFunc(p.all, record, order)
	if !found {
		return data.Entry{}, false
	}
	return p.catalog.Entries()[at], true
}
