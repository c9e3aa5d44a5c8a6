package pipeline

import (
	"cmp"
	"context"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"time"

	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/output"
)

const (
	estimateSample = 12
	// More are only read, until this many have been, or this much time has passed.
	mostSurveyed = 2000
	surveyTime   = 3 * time.Second
)

// Cost is what a shard would take from the start, scaled up from a sample of its records.
type Cost struct {
	Records, AllRecords int // of the shard, and of the run
	Rows                int // of tensors, in all layouts, if every record can be used
	Workers, Sampled    int
	Time                time.Duration // for a record, on one core
	Bytes               float64       // for a record, on disk

	Surveyed, Unusable int    // records that were read, and those that would fail or be skipped
	Reasons            string // why, a line for each of the commonest
}

// Estimate processes a few records on one worker, reads more to see which would fail, and writes nothing.
func Estimate(ctx context.Context, config Config) (cost Cost, err error) {
	err = withPlan(ctx, config, func(p *plan) error {
		cost = Cost{Records: len(p.own), AllRecords: len(p.all), Workers: p.Workers}
		for _, name := range p.Settings.Layouts {
			cost.Rows += len(p.own) * p.Settings.rowsPerRecord(name)
		}
		if len(p.own) == 0 {
			return nil
		}
		return p.estimate(ctx, &cost)
	})
	return cost, err
}

func (p *plan) estimate(ctx context.Context, cost *Cost) error {
	one, err := newProcessor(p.Settings, 1)
	if err != nil {
		return err
	}
	sample, rows := spread(p.own, estimateSample), map[string]output.Record{}
	one.process(ctx, sample[0]) // the first record also pays for the scratch space
	started := time.Now()
	var results []*store.Result
	for _, entry := range sample {
		result := one.processToStore(ctx, entry)
		if result == nil {
			return ctx.Err()
		}
		rows[entry.ID], results = p.explained(result).Record, append(results, result.stored())
	}
	size, err := store.EncodedSize(p.claim().Manifest, results)
	cost.Sampled = len(sample)
	cost.Time, cost.Bytes = time.Since(started)/time.Duration(len(sample)), float64(size)/float64(len(sample))

	survey := spread(p.own, mostSurveyed)
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(survey), reflect.Swapper(survey))
	for started = time.Now(); len(survey) > 0 && time.Since(started) < surveyTime; survey = survey[1:] {
		if _, tried := rows[survey[0].ID]; !tried {
			if result := one.read(ctx, survey[0], nil); result != nil {
				rows[survey[0].ID] = p.explained(result).Record
			}
		}
	}
	causes := causes{}
	for _, id := range slices.Sorted(maps.Keys(rows)) {
		if cost.Surveyed++; rows[id].Status != output.OK {
			cost.Unusable++
			causes.add(rows[id])
		}
	}
	cost.Reasons = causes.String()
	return cmp.Or(ctx.Err(), err)
}
