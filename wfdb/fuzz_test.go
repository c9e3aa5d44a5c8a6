package wfdb

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/mewkiz/flac"
	"github.com/mewkiz/flac/frame"
	"github.com/mewkiz/flac/meta"
)

// FuzzHeader also reads the start and end of whatever record the header describes.
func FuzzHeader(f *testing.F) {
	for header := range badHeaders {
		f.Add(header)
	}
	f.Add("r 3 500/2(1) 4 12:00:00 1/1/2000\r\nd 16x2:1+2 200(1)/uV 16 0 1 2 0 I\r\nd 16 0\r\n~ 0\r\n# note")
	f.Add("r/4 1 250 9\ns 0\ns 2\n~ 5\ns 2")
	f.Add("\xff\xfer\x00 \x000\x00")
	f.Fuzz(func(t *testing.T, header string) {
		record, err := Open(files("r.hea", header, "s.hea", "s 1 250 2\nd 212", "d", strings.Repeat("\x00\x80sample", 16)),
			"r")
		if err != nil {
			return
		}
		if !(record.Rate > 0) || record.Frames < 0 || !utf8.ValidString(strings.Join(record.Comments, "")) {
			t.Fatalf("accepted %+v", record.Header)
		}
		for _, span := range []Span{
			{To: min(record.Frames, 8), Digital: true}, {From: max(0, record.Frames-8), FullRate: true},
		} {
			if samples, err := record.Read(span); err == nil {
				for _, values := range samples.Values {
					if slices.ContainsFunc(values, func(v float64) bool { return math.IsInf(v, 0) }) {
						t.Fatalf("infinite values: %v", values)
					}
				}
			}
		}
	})
}

func smallFLAC(f testing.TB) []byte {
	var out bytes.Buffer
	encoder, err := flac.NewEncoder(&out, &meta.StreamInfo{BlockSizeMin: 16, BlockSizeMax: 16, SampleRate: 96000,
		NChannels: 1, BitsPerSample: 16})
	for i := 0; i < 2 && err == nil; i++ {
		samples, _ := walk(16, 1, 16)
		err = encoder.WriteFrame(&frame.Frame{
			Header: frame.Header{HasFixedBlockSize: true, BlockSize: 16, SampleRate: 96000, Channels: frame.ChannelsMono,
				BitsPerSample: 16},
			Subframes: []*frame.Subframe{{SubHeader: frame.SubHeader{Pred: frame.PredVerbatim}, Samples: samples, NSamples: 16}},
		})
	}
	if err != nil {
		f.Fatal(err)
	}
	return out.Bytes()
}

// FuzzSamples holds every decoder to this: a span equals that part of the whole.
func FuzzSamples(f *testing.F) {
	numbers := slices.Sorted(maps.Keys(formats))
	for i := range numbers {
		f.Add(smallFLAC(f), uint8(i), uint8(0), uint8(7))
		f.Add([]byte("\x00\x80\xff\x7f0123456789abcdefghijklmnopqrstuvw"), uint8(i), uint8(29), uint8(1))
	}
	f.Fuzz(func(t *testing.T, data []byte, format, shape, from uint8) {
		signals := 1 + int(shape&3)
		line := fmt.Sprintf("r.dat %dx%d:%d+%d 1\n", numbers[int(format)%len(numbers)], 1+shape>>2&1, shape>>3&3, shape>>5)
		fsys := files("r.hea", fmt.Sprintln("r", signals)+strings.Repeat(line, signals), "r.dat", string(data))
		record, err := Open(fsys, "r")
		if err != nil || int64(from) >= record.Frames {
			return
		}
		to := min(record.Frames, 1<<12)
		if whole, err := record.Read(Span{To: to}); err == nil {
			wantValues(t, fsys, Span{From: int64(from), To: to, Signals: []int{signals - 1}}, whole.Values[signals-1][from:])
		}
	})
}
