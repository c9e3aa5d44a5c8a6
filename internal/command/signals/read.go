package signals

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

const pieceSamples = 8 << 20

// pieces yields a span bit by bit, a slice a signal, so a record of any length fits in memory.
type pieces = iter.Seq2[[][]float64, error]

// reader reads a record, and gives each warning once.
type reader struct {
	record    ecg.Source
	stderr    io.Writer
	warned    map[string]bool
	needsGain bool // the result rests on the amplitudes
}

func (r reader) warn(warnings ...string) {
	for _, warning := range warnings {
		if !r.warned[warning] {
			fmt.Fprintln(r.stderr, "warning:", text.Printable(warning))
		}
		r.warned[warning] = true
	}
}

func (r reader) read(span wfdb.Span) ([][]float64, error) {
	samples, err := r.record.Read(span)
	if err != nil {
		return nil, err
	}
	if r.warn(samples.Warnings...); samples.Uncalibrated && r.needsGain {
		r.warn("a signal has no gain in its header, so its amplitudes are a guess")
	}
	return samples.Values, nil
}

func (r reader) pieces(ctx context.Context, span wfdb.Span) pieces {
	width := len(span.Signals)
	if r.record.Decode != nil { // It holds every sample of a frame before they are averaged.
		for _, i := range span.Signals {
			width += max(0, r.record.Signals[i].PerFrame-1)
		}
	}
	return func(yield func([][]float64, error) bool) {
		for piece := span; piece.From < span.To; piece.From = piece.To {
			piece.To = min(span.To, piece.From+int64(max(1, pieceSamples/width)))
			if values, err := r.read(piece); !yield(values, cmp.Or(err, ctx.Err())) {
				return
			}
		}
	}
}
