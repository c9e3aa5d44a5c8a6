package signals

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/pipeline"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

// A long record is cleaned in overlapping blocks. They are laid out from the record's
// start, so a frame's value does not depend on the span that is asked for.
const (
	blockSeconds     = 80
	blocksPerOverlap = 8
	leastSeconds     = 2
)

// cleaner cleans all ECG leads of a record together, whichever are shown.
type cleaner struct {
	reader
	method    string
	processor *pipeline.Processor
	leads     []lead

	step, overlap, blocks int64 // frames from block to block, frames that two share, and their number
}

type lead struct {
	index int
	name  string
	perMV float64 // of its own units
}

func newCleaner(r reader, method string) (c *cleaner, err error) {
	record := r.record
	c = &cleaner{reader: r, method: method, leads: leadsOf(record)}
	if len(c.leads) == 0 {
		return nil, fmt.Errorf("it has no ECG signal in volts for %s to clean", method)
	}
	if float64(record.Frames) < leastSeconds*record.Rate {
		return nil, fmt.Errorf("it is too short to clean: under %d s", leastSeconds)
	}
	c.step = int64(max(blocksPerOverlap, min(blockSeconds*record.Rate, pieceSamples/float64(len(record.Signals)))))
	c.overlap = c.step / blocksPerOverlap
	c.blocks = max(1, (record.Frames-c.overlap+c.step/2)/c.step)
	c.processor, err = pipeline.NewProcessor(pipeline.DefaultSettings())
	return c, err
}

// leadsOf returns the signals that --leads all would take, in its order.
func leadsOf(record ecg.Source) (leads []lead) {
	for _, name := range ecg.AllLeads(record) {
		l := lead{ecg.FindSignal(record.Signals, name)[0], name, 1}
		// A lead with no units is in mV.
		if perMV, err := (&wfdb.Signal{Gain: 1, Units: record.Signals[l.index].Units}).GainIn("mV"); err == nil {
			l.perMV = perMV
		}
		leads = append(leads, l)
	}
	return leads
}

// place returns where a signal is among the leads, or −1 for another channel.
func (c *cleaner) place(signal int) int {
	return slices.IndexFunc(c.leads, func(l lead) bool { return l.index == signal })
}

// pieces yields the span block by block: leads cleaned and in mV, other channels as they are.
func (c *cleaner) pieces(ctx context.Context, span wfdb.Span) pieces {
	return func(yield func([][]float64, error) bool) {
		first := min(span.From/c.step, c.blocks-1)
		if first > 0 && span.From < first*c.step+c.overlap {
			first-- // for its share in the overlap
		}
		var previous [][]float64
		for block := first; block < c.blocks && block*c.step < span.To; block++ {
			cleaned, err := c.cleanBlock(ctx, block)
			if err != nil {
				yield(nil, err)
				return
			}
			for l := range previous {
				fadeIn(cleaned[l], previous[l][c.step:])
			}
			previous = cleaned
			from, to := max(span.From, block*c.step), span.To
			if block < c.blocks-1 {
				to = min(to, (block+1)*c.step)
			}
			if from < to && !yield(c.gather(cleaned, block*c.step, wfdb.Span{From: from, To: to, Signals: span.Signals})) {
				return
			}
		}
	}
}

// gather takes a span's leads from a block that starts at a frame, and its other channels from the record.
func (c *cleaner) gather(cleaned [][]float64, start int64, span wfdb.Span) (piece [][]float64, err error) {
	var others [][]float64
	chosen := span.Signals
	span.Signals = slices.DeleteFunc(slices.Clone(chosen), func(signal int) bool { return c.place(signal) >= 0 })
	if len(span.Signals) > 0 {
		if others, err = c.read(span); err != nil {
			return nil, err
		}
	}
	for _, signal := range chosen {
		if l := c.place(signal); l >= 0 {
			piece = append(piece, cleaned[l][span.From-start:span.To-start])
		} else {
			piece, others = append(piece, others[0]), others[1:]
		}
	}
	return piece, nil
}

func (c *cleaner) cleanBlock(ctx context.Context, block int64) ([][]float64, error) {
	span := wfdb.Span{From: block * c.step, To: (block+1)*c.step + c.overlap}
	if block == c.blocks-1 {
		span.To = c.record.Frames
	}
	for _, l := range c.leads {
		span.Signals = append(span.Signals, l.index)
	}
	values, err := c.read(span)
	if err != nil {
		return nil, err
	}
	recording := &ecg.Recording{Name: c.record.Name, Rate: c.record.Rate}
	var present [][]float64
	for l, x := range values {
		for i := range x {
			x[i] /= c.leads[l].perMV
		}
		whole := slices.Clone(x)
		if dsp.Bridge(whole); !math.IsNaN(whole[0]) {
			recording.Leads, recording.Signals = append(recording.Leads, c.leads[l].name), append(recording.Signals, whole)
			present = append(present, x)
		}
	}
	if present == nil {
		return values, nil
	}
	cleaned, err := c.processor.Clean(ctx, c.method, recording)
	for l := range cleaned {
		for i, v := range present[l] {
			if !math.IsNaN(v) {
				present[l][i] = cleaned[l][i]
			}
		}
	}
	return values, err
}

// fadeIn passes from an earlier block's tail to x in the middle half of it, away from both blocks' edges.
func fadeIn(x, tail []float64) {
	for i, earlier := range tail {
		x[i] = earlier + (x[i]-earlier)*min(max(2*float64(i)/float64(len(tail))-0.5, 0), 1)
	}
}
