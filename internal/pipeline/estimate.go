package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"time"

	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

const estimateSample = 12

// Records are tried until this many have been, or this much time has passed.
const (
	mostSurveyed = 2000
	surveyTime   = 3 * time.Second
)

// Estimate is the cost of a plan, scaled up from a sample of its records.
type Estimate struct {
	config             Config
	records, all       int
	sampled            int
	surveyed, unusable int
	causes             causes
	perRecord          time.Duration // on one core
	bytesPerRecord     float64
}

// Estimate processes a few records on one worker, reads more to see which would fail, and writes nothing.
func (p *Plan) Estimate(ctx context.Context) (Estimate, error) {
	sample := spread(p.own, estimateSample)
	e := Estimate{config: p.Config, records: len(p.own), all: len(p.all), sampled: len(sample), causes: causes{}}
	if len(sample) == 0 {
		return e, nil
	}
	rows := map[string]store.RecordRow{}
	one := newPool(p.job, 1)
	one.process(ctx, sample[0]) // the first record also pays for the scratch space
	started := time.Now()
	var results []*store.Result
	for _, entry := range sample {
		done := one.process(ctx, entry)
		if done == nil {
			return e, ctx.Err()
		}
		rows[entry.ID], results = done.Row, append(results, &done.Result)
	}
	size, err := store.EncodedSize(p.job.Manifest(p.Inputs), results)
	e.perRecord, e.bytesPerRecord = time.Since(started)/time.Duration(len(sample)), float64(size)/float64(len(sample))
	survey := spread(p.own, mostSurveyed)
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(survey), reflect.Swapper(survey))
	for started = time.Now(); len(survey) > 0 && time.Since(started) < surveyTime; survey = survey[1:] {
		if _, tried := rows[survey[0].ID]; !tried {
			s, err := one.read(ctx, survey[0])
			rows[s.ID] = s.row(err)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(rows)) {
		if e.surveyed++; rows[id].Status != store.OK {
			e.unusable++
			e.causes.add(rows[id])
		}
	}
	return e, cmp.Or(ctx.Err(), err)
}

// Print writes the estimate for people.
func (e Estimate) Print(w io.Writer) {
	settings := e.config.Settings
	fmt.Fprintf(w, "Records: %s", text.Thousands(e.records))
	if settings.Shards > 1 {
		fmt.Fprintf(w, " in shard %d/%d, of %s in all", e.config.Shard, settings.Shards, text.Thousands(e.all))
	}
	rows := e.records * settings.RowsPerRecord()
	fmt.Fprintf(w, "\nRows:    %s (%s in each layout), if every record can be used\n", text.Thousands(rows*len(settings.Layouts)), text.Thousands(rows))
	total := e.perRecord * time.Duration(e.records)
	fmt.Fprintf(w, "Time:    about %s with %s (%s a record on one core)\n",
		roughly(total/time.Duration(e.config.Workers)), text.Count(e.config.Workers, "worker"), roughly(e.perRecord))
	fmt.Fprintf(w, "Disk:    about %s (%s a record)\n", text.Bytes(e.bytesPerRecord*float64(e.records)), text.Bytes(e.bytesPerRecord))
	fmt.Fprintf(w, "Estimated from %s, for a run from the start. Nothing was written.\n", text.Count(e.sampled, "record"))
	if e.unusable > 0 {
		fmt.Fprintf(w, "Of %s read, %s would fail or be skipped:\n%v", text.Count(e.surveyed, "record"), text.Thousands(e.unusable), e.causes)
	}
}

func roughly(d time.Duration) string {
	switch {
	case d >= 90*time.Minute:
		return fmt.Sprintf("%.1f h", d.Hours())
	case d >= 90*time.Second:
		return fmt.Sprintf("%.0f min", d.Minutes())
	case d >= time.Second:
		return fmt.Sprintf("%.1f s", d.Seconds())
	}
	return fmt.Sprintf("%.0f ms", 1000*d.Seconds())
}
