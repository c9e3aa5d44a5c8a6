package pipeline

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"time"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/output"
)

// Config is a run: what to compute, from what, and where to. Start from [NewConfig].
type Config struct {
	Settings Settings
	Inputs   []string // folders, zips and single records
	Dir      string

	// These change no value.
	Shard      int // which of the settings' shards to do, from 0
	Workers    int
	Checkpoint time.Duration // results are saved at least this often
	Overwrite  bool          // replace the run in Dir, once a record has come out well
	Ticket     string        // from [Launch], in place of Overwrite

	// These may be nil. They are called by one goroutine at a time.
	Warn    func(error)
	Explain func(error) string  // words the reason that a record's row gives for its error
	Kept    func(output.Record) // a record that was done before, and stays
	Start   func(s Settings, records int)
	Done    func(*Result) // a record that is done now, before it is saved
}

// NewConfig returns a run with the default settings, on all cores.
func NewConfig(dir string, inputs ...string) Config {
	return Config{
		Settings: DefaultSettings(), Inputs: inputs, Dir: dir, Workers: runtime.GOMAXPROCS(0), Checkpoint: 2 * time.Minute,
	}
}

func (c Config) warn(warning error) {
	if warning != nil && c.Warn != nil {
		c.Warn(warning)
	}
}

// Find lists the records of the inputs, or their spans, with the settings' labels. Where the settings
// ask for all leads, it sets them to the commonest set in a sample of the records, since
// all tensors of a run have one shape. Close the catalog after use.
func (c *Config) Find(ctx context.Context) (*data.Catalog, error) {
	catalog, err := c.list(ctx)
	if err == nil && c.Settings.AllLeads {
		if err = c.takeLeads(catalog); err != nil {
			_ = catalog.Close() // it was only read
			return nil, err
		}
	}
	return catalog, err
}

func (c Config) list(ctx context.Context) (*data.Catalog, error) {
	if c.Settings.Demo {
		return c.Settings.split(ctx, data.Demo())
	}
	catalog, err := data.Find(ctx, c.Inputs, c.Settings.FindOptions())
	if err != nil {
		return nil, err
	}
	for _, warning := range catalog.Warnings() {
		c.warn(errors.New(warning))
	}
	return c.Settings.split(ctx, catalog)
}

func (c *Config) takeLeads(catalog *data.Catalog) error {
	counts, most, unreadable := map[string]int{}, 0, errors.New("")
	named := false
	for _, entry := range spread(catalog.Entries(), 64) {
		if source, _, err := entry.Source(); err != nil {
			unreadable = fmt.Errorf("; %s: %w", entry.ID, err)
		} else {
			if leads := ecg.AllLeads(source); len(leads) > 0 {
				key := fmt.Sprintf("%q", leads)
				if counts[key]++; counts[key] > most {
					c.Settings.Leads, most = leads, counts[key]
					_, named = ecg.FindECGs(source.Signals)
				}
			}
		}
	}
	if most == 0 {
		return fmt.Errorf("cannot take all leads: no record that was looked at is readable and has a signal in volts%w",
			unreadable)
	}
	if !named {
		c.warn(errors.New("no signal is named as an ECG, so all that may be one are taken: " +
			strings.Join(c.Settings.Leads, ", ")))
	}
	if len(counts) > 1 {
		c.warn(errors.New("the records differ in their leads; the commonest set is taken: " +
			strings.Join(c.Settings.Leads, ", ")))
	}
	return nil
}

// spread returns at most n entries, evenly spaced.
func spread(entries []data.Entry, n int) []data.Entry {
	sample := make([]data.Entry, min(n, len(entries)))
	for i := range sample {
		sample[i] = entries[(2*i+1)*len(entries)/(2*len(sample))]
	}
	return sample
}
