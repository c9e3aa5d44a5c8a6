package inspect

import (
	"encoding/binary"
	"math"
	"slices"
)

const (
	mostBins  = 1440
	menuBytes = 800_000 // for all the features of the page's menu
	binBytes  = 6       // packed
	emptyBin  = math.MaxUint16
)

// bins gathers the values of spans by time, so that their number does not set the size of a page.
type bins struct {
	first, every float64 // the first span's start, and the step to the next
	spans        int     // a bin
	all          []bin
}

type bin struct {
	sum, low, high float64
	count          int
}

func (b bin) mean() float64 { return b.sum / float64(b.count) }

// newBins leaves room for the spans that an unfinished run lacks.
func newBins(starts []float64, every float64, most int) *bins {
	b := &bins{first: starts[0], every: every}
	count := b.place(starts[len(starts)-1]) + 1
	b.spans = (count + most - 1) / most
	b.all = make([]bin, (count+b.spans-1)/b.spans)
	return b
}

func (b *bins) place(start float64) int { return int(math.Round((start - b.first) / b.every)) }

func (b *bins) add(start, value float64) {
	if value-value != 0 {
		return
	}
	into := &b.all[b.place(start)/b.spans]
	if into.count == 0 {
		into.low, into.high = value, value
	}
	*into = bin{into.sum + value, min(into.low, value), max(into.high, value), into.count + 1}
}

// bounds returns the lowest and highest of all values, or zeros if there is none.
func (b *bins) bounds() (low, high float64) {
	if at := slices.IndexFunc(b.all, func(b bin) bool { return b.count > 0 }); at >= 0 {
		low, high = b.all[at].low, b.all[at].high
	}
	for _, one := range b.all {
		if one.count > 0 {
			low, high = min(low, one.low), max(high, one.high)
		}
	}
	return low, high
}

// series is a curve as course.js reads it.
type series struct {
	Name   string  `json:"name"`
	Layout string  `json:"layout"`
	Spans  int     `json:"spans"` // a bin
	Low    float64 `json:"low"`
	High   float64 `json:"high"`
	// Packed has each bin's mean, lowest and highest, in 65,534 steps from Low to High.
	Packed []byte `json:"packed"`
}

func (b *bins) series(f feature) series {
	s := series{Name: f.title(), Layout: f.layout, Spans: b.spans}
	s.Low, s.High = b.bounds()
	for _, one := range b.all {
		for _, value := range []float64{one.mean(), one.low, one.high} {
			steps := uint16(0)
			if one.count == 0 {
				steps = emptyBin
			} else if s.High > s.Low {
				steps = uint16(math.Round((emptyBin - 1) * max(0, min(1, (value-s.Low)/(s.High-s.Low)))))
			}
			s.Packed = binary.LittleEndian.AppendUint16(s.Packed, steps)
		}
	}
	return s
}
