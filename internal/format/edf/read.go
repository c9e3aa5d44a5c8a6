package edf

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/format/channel"
	"github.com/ecgpipe/ecgpipe/internal/format/timeline"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

const (
	chunkBytes  = 64 << 10
	highestRate = 1e6
)

// ECG is the ECG channels of a file. A frame is the shortest time in which each has whole samples.
type ECG struct {
	Signals  []ecg.Signal
	Rate     float64 // frames a second
	Timeline timeline.Timeline
	Warnings []string

	header    *Header
	channels  []Channel
	perRecord int64 // frames
}

// ECG picks the ECG channels. It reads the file only if that has gaps, for the time of each data record.
func (h *Header) ECG(file io.ReaderAt) (*ECG, error) {
	all, labels := make([]ecg.Signal, len(h.Channels)), make([]string, len(h.Channels))
	for i, c := range h.Channels {
		all[i], labels[i] = ecg.Signal{Name: c.Label, Units: c.Unit, PerFrame: int(c.samples)}, c.Label
	}
	e := &ECG{header: h, Warnings: slices.Clone(h.Warnings)}
	for _, i := range channel.ECGs(all) {
		e.channels = append(e.channels, h.Channels[i])
		e.perRecord = gcd(e.perRecord, h.Channels[i].samples)
	}
	if len(h.Channels) == 0 {
		return nil, ErrOnlyAnnotations
	} else if e.channels == nil {
		return nil, fmt.Errorf("it has no ECG channel, only %.200s", strings.Join(labels, ", "))
	}
	e.Rate = float(new(big.Rat).Quo(big.NewRat(e.perRecord, 1), h.duration))
	for _, c := range e.channels {
		signal, err := c.signal()
		if err != nil {
			return nil, err
		}
		if signal.PerFrame = int(c.samples / e.perRecord); e.Rate*float64(signal.PerFrame) > highestRate {
			return nil, fmt.Errorf("signal %q would have %g Hz, over the limit of 1 MHz",
				c.Label, e.Rate*float64(signal.PerFrame))
		}
		e.Signals = append(e.Signals, signal)
	}
	if float64(h.records)*float(h.duration) > timeline.MaxSeconds {
		return nil, timeline.ErrTooLong
	}
	if h.Discontinuous {
		return e, e.placeRecords(file)
	}
	return e, e.Timeline.Add(0, h.records*e.perRecord)
}

// ErrOnlyAnnotations reports a file such as a hypnogram, which goes with a recording.
var ErrOnlyAnnotations = errors.New("it holds annotations, and no signal")

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// placeRecords reads the onset that starts each data record's annotations, as in "+12.5\x14\x14".
func (e *ECG) placeRecords(file io.ReaderAt) error {
	h := e.header
	if h.clock == nil {
		return errors.New("it has gaps (EDF+D), but no annotation channel that says where")
	}
	const longestOnset = 64
	start, first := make([]byte, min(h.clock.samples*h.width, longestOnset)), 0.0
	for record := range h.held {
		if err := readAt(file, start, h.length+record*h.recordBytes+h.clock.offset); err != nil {
			return err
		}
		end := max(0, bytes.IndexAny(start, "\x14\x15"))
		onset, err := strconv.ParseFloat(string(start[:end]), 64)
		if err != nil || math.IsNaN(onset) || math.IsInf(onset, 0) {
			return fmt.Errorf("data record %s does not say when it starts", text.Thousands(record+1))
		}
		if record == 0 {
			first = onset
		}
		if onset-first > timeline.MaxSeconds {
			return timeline.ErrTooLong
		}
		// Onsets are rounded, so one that is under a frame off leaves no gap.
		frame, next := (onset-first)*e.Rate, float64(e.Timeline.Frames())
		if frame < next-1 {
			return fmt.Errorf("data record %s starts at %g s, before the one before it ends",
				text.Thousands(record+1), onset)
		} else if frame < next+0.75 {
			frame = next
		}
		if err := e.Timeline.Add(int64(math.Round(frame)), e.perRecord); err != nil {
			return err
		}
	}
	if h.held < h.records {
		return e.Timeline.Add(e.Timeline.Frames(), (h.records-h.held)*e.perRecord)
	}
	return nil
}

// Decode is the Decode of an [ecg.Source].
func (e *ECG) Decode(file io.ReaderAt, signals []int, from, to int64) ([][]float64, error) {
	if err := e.checkRates(signals); err != nil {
		return nil, err
	}
	h, values := e.header, make([][]float64, len(signals))
	order := make([]int, len(signals)) // of the file, since a zip is read only forwards
	for k, i := range signals {
		values[k], order[k] = timeline.Missing((to-from)*int64(e.Signals[i].PerFrame)), k
	}
	slices.SortFunc(order, func(a, b int) int { return signals[a] - signals[b] })
	buffer := make([]byte, chunkBytes)
	for run := range e.Timeline.Within(from, to) {
		for done := int64(0); done < run.Length; {
			record, within := (run.Stored+done)/e.perRecord, (run.Stored+done)%e.perRecord
			if record >= h.held {
				return nil, h.cutShort()
			}
			frames := min(run.Length-done, e.perRecord-within)
			for _, k := range order {
				n := int64(e.Signals[signals[k]].PerFrame)
				offset := h.length + record*h.recordBytes + e.channels[signals[k]].offset + within*n*h.width
				if err := h.readSamples(file, offset, values[k][(run.Frame-from+done)*n:][:frames*n], buffer); err != nil {
					return nil, err
				}
			}
			done += frames
		}
	}
	return values, nil
}

// checkRates refuses signals that share only a rate below that of each.
func (e *ECG) checkRates(signals []int) error {
	slowest := int64(math.MaxInt64)
	for _, i := range signals {
		slowest = min(slowest, e.channels[i].samples)
	}
	for _, i := range signals {
		if c := e.channels[i]; c.samples%slowest != 0 {
			seconds := float(e.header.duration)
			return fmt.Errorf("signal %q has %g Hz, which is no multiple of another's %g Hz; choose signals of one rate",
				c.Label, float64(c.samples)/seconds, float64(slowest)/seconds)
		}
	}
	return nil
}

func (h *Header) readSamples(file io.ReaderAt, offset int64, into []float64, buffer []byte) error {
	width := int(h.width)
	for piece := range slices.Chunk(into, len(buffer)/width) {
		raw := buffer[:len(piece)*width]
		if err := readAt(file, raw, offset); err != nil {
			return err
		}
		offset += int64(len(raw))
		for i := range piece {
			if b := raw[i*width:]; width == 2 {
				piece[i] = float64(int32(b[0]) | int32(int8(b[1]))<<8)
			} else {
				piece[i] = float64(int32(b[0]) | int32(b[1])<<8 | int32(int8(b[2]))<<16)
			}
		}
	}
	return nil
}
