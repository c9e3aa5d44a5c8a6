// Package holter gives the beats and episodes of any stretch of a recording of any length, in constant memory.
//
// A recording is analysed on a fixed grid of blocks, so what is said of a beat never depends on the stretch asked for.
package holter

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"runtime"
	"slices"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

const leastRate = 40 // Hz, as package heart needs

// Options says how a recording is read.
type Options struct {
	Load ecg.Options // only Leads, Rate, Filter and Gain count; no leads means all of the record's
	// Extensions of annotation files beside the record, such as atr. Either may be empty.
	Annotations string // gives each beat its Reference
	At          string // gives the beats themselves, which are then not sought
}

// Stamp returns a hash that changes whenever the annotation files may have. It is 0 if none is asked for.
func (o Options) Stamp(entry data.Entry) (stamp uint64) {
	for _, extension := range []string{o.Annotations, o.At} {
		if stamp *= 31; extension != "" {
			stamp += entry.Companion(extension).Stamp()
		}
	}
	return stamp
}

// Beat is a heartbeat, or a label that has none.
type Beat struct {
	Seconds      float64 // of the R peak, from the start of the whole recording
	Sample       int64   // the nearest of the record's own frames
	RR, NextRR   float64 // seconds from the beat before and to the next; NaN if unknown
	Class        heart.Class
	Shape        int // 0 is the usual one of its block; the others' numbers hold within the block
	AF, Readable bool
	Reference    string // the label's symbol; "" if it has none
	Missed       bool   // a label with no beat: only Seconds, Sample and Reference are set, and the intervals are NaN
}

// Recording is an opened record. It holds no file open, and is safe for concurrent use.
type Recording struct {
	source           ecg.Source
	load             ecg.Options
	rate             float64 // frames a second
	frames           int64
	reference, given []label
	blocks           recent[int, *block]
}

type recordingKey struct {
	entry               data.Entry
	record, annotations uint64
	options             string
}

// opened lets the spans of a recording share its labels and blocks.
var opened = recent[recordingKey, *Recording]{size: 2 * runtime.NumCPU()}

// Open opens the whole recording, even if the entry is one of its spans. It reads and checks the annotation files.
func Open(entry data.Entry, opts Options) (*Recording, error) {
	load := opts.Load
	opts.Load = ecg.Options{Leads: load.Leads, Rate: load.Rate, Filter: load.Filter, Gain: load.Gain, BridgeAll: true}
	key := recordingKey{entry.Whole(), entry.Stamp(), opts.Stamp(entry), fmt.Sprintf("%#v", opts)}
	return opened.get(key, func() (*Recording, error) { return open(entry, opts) })
}

func open(entry data.Entry, opts Options) (*Recording, error) {
	source, _, err := entry.Source()
	if err != nil {
		return nil, err
	}
	r := &Recording{source: source, load: opts.Load, blocks: recent[int, *block]{size: 4 + runtime.NumCPU()}}
	if r.load.Leads = slices.Clone(r.load.Leads); len(r.load.Leads) == 0 {
		if r.load.Leads = ecg.AllLeads(source); len(r.load.Leads) == 0 {
			return nil, errors.New("no signal is known to be an ECG; name the leads with --leads")
		}
	}
	if _, err := ecg.SpanSamples(source, r.load); err != nil {
		return nil, err
	}
	framed := source.AtRateOf(signalsOf(source, r.load.Leads))
	r.rate, r.frames = framed.Rate, framed.Frames
	if r.given, err = r.readLabels(entry, opts.At); err != nil {
		return nil, err
	}
	if r.reference = r.given; opts.Annotations != opts.At {
		if r.reference, err = r.readLabels(entry, opts.Annotations); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// signalsOf returns the places of the signals that some leads are, or are derived from.
func signalsOf(source ecg.Source, leads []string) (places []int) {
	for _, lead := range leads {
		found := ecg.FindSignal(source.Signals, lead)
		if len(found) == 0 {
			found = slices.Concat(ecg.FindSignal(source.Signals, "I"), ecg.FindSignal(source.Signals, "II"))
		}
		places = append(places, found...)
	}
	return places
}

// Seconds returns the recording's length.
func (r *Recording) Seconds() float64 { return float64(r.frames) / r.rate }

// Rate returns the frames a second in which [Beat.Sample] counts.
func (r *Recording) Rate() float64 { return r.rate }

// Beats yields the beats and missed labels from one second of the recording up to,
// but without, another, in the order of time. +Inf is its end. An error comes last.
func (r *Recording) Beats(ctx context.Context, from, to float64) iter.Seq2[Beat, error] {
	return func(yield func(Beat, error) bool) {
		err := r.eachBlock(ctx, from, to, func(b *block) bool {
			for _, beat := range r.paired(b) {
				if beat.Seconds >= from && beat.Seconds < to && !yield(beat, nil) {
					return false
				}
			}
			return true
		})
		if err != nil {
			yield(Beat{}, err)
		}
	}
}

// Episodes returns the episodes of a stretch, cut to it, in the order of their starts.
func (r *Recording) Episodes(ctx context.Context, from, to float64) ([]heart.Episode, error) {
	var episodes []heart.Episode
	latest := map[string]int{} // by kind
	err := r.eachBlock(ctx, from, to, func(b *block) bool {
		for _, e := range b.episodes {
			if e.From, e.To = max(e.From, from), min(e.To, to); e.From >= e.To {
				continue
			}
			if at, found := latest[e.Kind]; found && e.From == b.From && episodes[at].To == b.From {
				episodes[at].To = e.To
			} else {
				latest[e.Kind], episodes = len(episodes), append(episodes, e)
			}
		}
		return true
	})
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(episodes, func(a, b heart.Episode) int { return cmp.Compare(a.From, b.From) })
	return episodes, nil
}

// Warnings returns what was odd in reading the blocks of a stretch, each once.
func (r *Recording) Warnings(ctx context.Context, from, to float64) (warnings []string, err error) {
	err = r.eachBlock(ctx, from, to, func(b *block) bool {
		for _, warning := range b.warnings {
			if !slices.Contains(warnings, warning) {
				warnings = append(warnings, warning)
			}
		}
		return true
	})
	return warnings, err
}

func checkRate(rate float64) error {
	if rate < leastRate {
		return fmt.Errorf("finding beats needs at least %d Hz, not %s", leastRate, text.Number(rate))
	}
	return nil
}
