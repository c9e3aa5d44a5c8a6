package wfdb

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"sync"

	"github.com/ecgpipe/ecgpipe/internal/kernel/series"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

const (
	// chunkSamples are decoded at a time: few enough to stay in the cache
	// while each signal is picked out of them.
	chunkSamples = 6 << 10
	// To verify checksums, a scan reads this many samples beyond the span, or
	// as many as the span has.
	checksumReach = 2 << 20
)

// scan is one pass through a signal file.
type scan struct {
	group
	file       signalFile
	taps       []tap
	start, end int64   // frames of the file
	verify     bool    // the pass covers every frame that the checksums cover
	frames     int64   // the record's length
	sums       []int32 // of each signal in the file, if they are to be checked
	columns    []int32 // the sums of one chunk
	recall     *recall
}

// tap turns one signal of a file into one output.
type tap struct {
	*output
	source     *Signal
	column     int   // of its first sample in a frame
	start, end int64 // frames of the file, so with the skew
	perFrame   int   // values a frame
	gain       float64
	digital    bool
	missing    int64
}

// planScan opens a group's file, or returns nil if no output needs it.
func (j *job) planScan(r *Record, g group, outputs []output, from, to int64) (*scan, error) {
	s := &scan{group: g, start: math.MaxInt64, frames: r.Frames, recall: r.recall}
	for i := range outputs {
		out := &outputs[i]
		k := out.signal - g.first
		if k < 0 || k >= len(g.signals) {
			continue
		}
		source := &g.signals[k]
		gain, err := j.gainOf(r, source, out)
		if err != nil {
			return nil, fmt.Errorf("%s.hea: %w", r.Name, err)
		}
		if source.PerFrame%j.perFrame != 0 {
			return nil, fmt.Errorf("%s.hea: signal %s has %s a frame, but %d in the layout",
				r.Name, quote(source.Description), text.Count(source.PerFrame, "sample"), out.as.PerFrame)
		}
		s.taps = append(s.taps, tap{
			output: out, source: source, column: frameWidth(g.signals[:k]),
			start: from + source.skewFrames(), end: to + source.skewFrames(),
			perFrame: j.perFrame, gain: gain, digital: j.digital, missing: g.format.missing,
		})
	}
	if len(s.taps) == 0 {
		return nil, nil
	}
	var err error
	if s.file, err = r.openGroup(g); err != nil {
		return nil, err
	}
	held, known := s.file.statedLength()
	if !known {
		held = r.Frames
	}
	if held < r.Frames {
		s.file.close()
		return nil, incomplete(g.name(), held, r.Frames)
	}
	s.chooseRange(held, to-from)
	return s, nil
}

func incomplete(file string, held, declared int64) error {
	return fmt.Errorf("%s holds %s of %s; the download looks incomplete",
		file, text.Thousands(held), text.Count(declared, "frame"))
}

func (s *scan) chooseRange(held, spanFrames int64) {
	for i := range s.taps {
		t := &s.taps[i]
		// A skewed signal may run off the file's end.
		t.start, t.end = min(t.start, held), min(t.end, held)
		s.start, s.end = min(s.start, t.start), max(s.end, t.end)
		s.verify = s.verify || t.source.hasChecksum
	}
	s.verify = s.verify && s.frames-spanFrames <= max(spanFrames, checksumReach/int64(s.width))
	if covered, sums, found := s.recall.checksums.Before(s.file.version(), s.frames); s.verify && found &&
		covered == s.frames {
		s.sums, s.verify = sums, false
	} else if s.verify {
		s.start, s.end, s.sums = 0, max(s.end, s.frames), make([]int32, len(s.signals))
	}
	s.start -= s.start % blockAlign
}

var chunkPool = sync.Pool{New: func() any { return new([chunkSamples + blockAlign]int32) }}

func (s *scan) run() error {
	step := max(1, chunkSamples/s.width/blockAlign) * blockAlign
	pooled := chunkPool.Get().(*[chunkSamples + blockAlign]int32)
	defer chunkPool.Put(pooled)
	buffer := pooled[:]
	if need := step*s.width + blockAlign; need > len(buffer) {
		buffer = make([]int32, need)
	}
	at, err := s.file.seek(s.start)
	if err != nil {
		return err
	}
	for at < s.end {
		frames := min(int64(step), s.end-at)
		chunk := buffer[:int(frames)*s.width]
		if err := s.file.read(chunk); err != nil {
			return err
		}
		if s.verify && at < s.frames {
			s.addUp(chunk[:int(min(frames, s.frames-at))*s.width])
		}
		for i := range s.taps {
			t := &s.taps[i]
			if low, high := max(at, t.start), min(at+frames, t.end); low < high {
				values := t.values[(low-t.start)*int64(t.perFrame) : (high-t.start)*int64(t.perFrame)]
				t.convert(values, chunk[int(low-at)*s.width+t.column:], s.width)
			}
		}
		at += frames
	}
	for _, t := range s.taps {
		fillMissing(t.values[(t.end-t.start)*int64(t.perFrame):])
	}
	if err = s.file.finish(); err == nil && s.verify {
		s.recall.checksums.Add(s.file.version(), s.frames, s.sums)
	}
	return err
}

func (s *scan) addUp(chunk []int32) {
	if s.columns == nil {
		s.columns = make([]int32, s.width)
	}
	series.SumColumns(s.columns, chunk)
	column := 0
	for k := range s.sums {
		for range s.signals[k].PerFrame {
			s.sums[k] += s.columns[column]
			column++
		}
	}
}

// convert fills values from samples, which starts at the tap's column.
func (t *tap) convert(values []float64, samples []int32, width int) {
	if t.source.PerFrame == 1 && !t.digital {
		series.Physical(values, samples, width, t.missing, t.source.Baseline, t.gain)
		return
	}
	n := t.source.PerFrame / t.perFrame
	for i := range values {
		at := i/t.perFrame*width + i%t.perFrame*n
		values[i] = t.mean(samples[at : at+n])
	}
}

func (t *tap) mean(samples []int32) float64 {
	var sum int64
	for _, sample := range samples {
		if int64(sample) == t.missing {
			return math.NaN()
		}
		sum += int64(sample)
	}
	n := int64(len(samples))
	if !t.digital {
		return (float64(sum)/float64(n) - float64(t.source.Baseline)) / t.gain
	}
	steps := float64(sum/n) - float64(t.source.Baseline) // cut toward zero, as by rdsamp and wfdb-python
	if t.gain != t.as.Gain {
		steps = math.Round(steps * t.as.Gain / t.gain)
	}
	return steps + float64(t.as.Baseline)
}

func (s *scan) checksumWarning() string {
	var names []string
	for _, t := range s.taps {
		if s.sums != nil && t.source.hasChecksum && uint16(s.sums[t.signal-s.first]) != t.source.checksum {
			name := t.source.Description
			if name == "" {
				name = "signal " + strconv.Itoa(t.signal)
			}
			names = append(names, name)
		}
	}
	if names == nil {
		return ""
	}
	return fmt.Sprintf("%s does not match the header's checksum for %s", s.name(), strings.Join(names, ", "))
}
