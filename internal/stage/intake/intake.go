// Package intake reads records on a pool's workers, as far as the memory allows.
package intake

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/sys/memory"
	"github.com/ecgpipe/ecgpipe/internal/sys/pool"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// Bytes that work on a record takes, as measured on noisy spans of millions of samples, with a margin.
const (
	ProgramBytes      = 48 << 20
	loadedPerSample   = 10 // the recording
	stringsPerSample  = 56 // of one lead: its noise and its strings
	cleaningPerSample = 26 // of all leads, and of one again
	qualityPerSample  = 12 // of one lead
)

// Reader says how records are read, and what is done with them that takes memory.
type Reader struct {
	ecg.Options
	Held     float64 // bytes, whatever the record
	Cleaners int     // methods and layouts that work on all leads at once
}

// Record is a record on its way through the stages.
type Record struct {
	ID            string
	Info          data.Info
	Recording     *ecg.Recording // nil if it could not be read
	Start, Length float64        // in seconds: of the span, and of the whole record
}

// Read loads a record on one of the workers, and calls use with as many of them as
// the memory allows. It returns what went wrong with the record, if anything.
func Read[W any](
	ctx context.Context, reader Reader, workers *pool.Pool[W], entry data.Entry, use func(*pool.Pool[W], *Record) error,
) (r *Record, err error) {
	if start, isSpan := entry.Start(); isSpan {
		reader.Start = start
	}
	r = &Record{ID: entry.ID, Start: reader.Start}
	var source ecg.Source
	var shares int
	err = pool.Guard(func() (err error) {
		if source, r.Info, err = entry.Source(); err != nil {
			return err
		}
		r.Length = float64(source.Frames) / source.Rate
		samples, err := ecg.SpanSamples(source, reader.Options)
		if err == nil {
			shares, err = reader.shares(samples, r.Length, workers.Size())
		}
		return err
	})
	if r.Info.Patient = cmp.Or(r.Info.Patient, r.ID); err != nil {
		return r, err
	}
	workers.Admit(shares, func(workers *pool.Pool[W]) {
		err = workers.Lend(ctx, func(*W) (err error) {
			r.Recording, err = ecg.LoadSource(source, reader.Options)
			return err
		})
		if err == nil {
			err = use(workers, r)
		}
	})
	return r, err
}

// shares returns how many workers, each with a span of this size, the memory holds.
func (r Reader) shares(samples int64, length float64, workers int) (int, error) {
	all := float64(samples)
	one := all / float64(len(r.Leads))
	seconds := max(1, min(length-r.Start, cmp.Or(r.Seconds, length)))
	assessing := beatFindingBytes(len(r.Leads), seconds, one/seconds) + qualityPerSample*one
	building := stringsPerSample*one + float64(r.Cleaners)*cleaningPerSample*(all+one)
	// A worker keeps what it builds with. A span that runs alone gets a new one, after it is assessed.
	share, alone := loadedPerSample*all+assessing+building, loadedPerSample*all+max(assessing, building)
	fixed := ProgramBytes + r.Held
	err := memory.Require(fmt.Sprintf("a span of %s samples", text.Thousands(samples)), fixed+alone)
	if err != nil {
		err = tooLong{err}
	}
	return int(max(1, min((float64(memory.Limit())-fixed)/share, float64(workers+1)))), err
}

// beatFindingBytes returns about the memory that the search for beats takes, with a margin.
func beatFindingBytes(leads int, seconds, rate float64) float64 {
	// The search thins the leads to a band of at least this rate in Hz, and weighs them in blocks of these seconds.
	const bandRate, blockSeconds = 100, 0.5
	n, rows := float64(leads), seconds*rate/float64(max(1, int(rate/bandRate)))
	// Three copies of the band and a few series; and for each block, a covariance and its inverse.
	return 9 * (rows*(3*n+7) + 2*n*n*seconds/blockSeconds)
}

type tooLong struct{ error }

func (e tooLong) Unwrap() []error { return []error{e.error, ecg.ErrTooLong} }

// IsSkip reports whether an error means that a record is sound, but of no use.
func IsSkip(err error) bool {
	return errors.Is(err, data.ErrSkipped) || errors.Is(err, ecg.ErrTooShort)
}
