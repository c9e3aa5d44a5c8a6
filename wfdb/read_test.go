package wfdb

import (
	"encoding/binary"
	"fmt"
	"io"
	"io/fs"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

var nan = math.NaN()

// files takes names and contents in turn.
func files(pairs ...string) fstest.MapFS {
	fsys := fstest.MapFS{}
	for pair := range slices.Chunk(pairs, 2) {
		fsys[pair[0]] = &fstest.MapFile{Data: []byte(pair[1])}
	}
	return fsys
}

func tryRead(fsys fs.FS, span Span) (*Samples, error) {
	record, err := Open(fsys, "r")
	if err != nil {
		return nil, err
	}
	return record.Read(span)
}

func wantValues(t *testing.T, fsys fs.FS, span Span, want ...[]float64) *Samples {
	t.Helper()
	got, err := tryRead(fsys, span)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.EqualFunc(got.Values, want, func(a, b []float64) bool { return slices.Compare(a, b) == 0 }) {
		t.Fatalf("%+v:\n got %.300s\nwant %.300s", span, fmt.Sprint(got.Values), fmt.Sprint(want))
	}
	return got
}

var formatBits = map[int]int{16: 16, 24: 24, 32: 32, 61: 16, 80: 8, 160: 16, 212: 12, 310: 10, 311: 10}

// encode packs samples into as few bytes as the format allows.
func encode(format int, samples ...int32) string {
	var out []byte
	le := binary.LittleEndian
	size := map[int]int{212: 2, 310: 3, 311: 3}[format]
	for block := range slices.Chunk(samples, max(1, size)) {
		var v [3]uint32
		for i, sample := range block {
			v[i] = uint32(sample) & (1<<formatBits[format] - 1)
		}
		switch n := len(block); format {
		case 16, 24, 32:
			out = append(out, le.AppendUint32(nil, v[0])[:format/8]...)
		case 61:
			out = binary.BigEndian.AppendUint16(out, uint16(v[0]))
		case 80:
			out = append(out, byte(block[0]+128))
		case 160:
			out = le.AppendUint16(out, uint16(block[0]+32768))
		case 212:
			out = append(out, []byte{byte(v[0]), byte(v[0]>>8 | v[1]>>8<<4), byte(v[1])}[:n+1]...)
		case 310:
			out = append(out, le.AppendUint32(nil, v[0]<<1|v[2]&31<<11|v[1]<<17|v[2]>>5<<27)[:min(2*n, 4)]...)
		case 311:
			out = append(out, le.AppendUint32(nil, v[0]|v[1]<<10|v[2]<<20)[:n+1]...)
		}
	}
	return string(out)
}

// streamFS hides Seek, as a compressed file does.
type streamFS struct{ fs.FS }

func (s streamFS) Open(name string) (fs.File, error) {
	file, err := s.FS.Open(name)
	return struct{ fs.File }{file}, err
}

func TestEveryFormatAtRandomShapesAndSpans(t *testing.T) {
	for format, bits := range formatBits {
		random := rand.New(rand.NewPCG(uint64(format), 0))
		for trial := range 60 {
			signals, frames, offset := 1+random.IntN(5), 1+random.IntN([]int{9, 9, 30000}[trial%3]), random.IntN(4)
			lowest := int32(-1) << (bits - 1)
			var samples []int32
			want, sums := make([][]float64, signals), make([]int32, signals)
			for i := range frames * signals {
				v := []int32{lowest, lowest + 1, -lowest - 1, int32(random.Uint32()) >> (32 - bits)}[min(3, random.IntN(20))]
				samples, sums[i%signals] = append(samples, v), sums[i%signals]+v
				if want[i%signals] = append(want[i%signals], float64(v)); v == lowest {
					want[i%signals][i/signals] = nan
				}
			}
			// Without checksums the reader seeks; with them it reads all.
			header := fmt.Sprintf("r %d 500 %d\n", signals, frames*random.IntN(2))
			for _, sum := range sums {
				header += fmt.Sprintf("r.dat %d+%d 1 %s\n", format, offset, []string{"", fmt.Sprint("0 0 0 ", int16(sum))}[trial%2])
			}
			if format == 310 && len(samples)%3 == 2 {
				// The size alone cannot tell two samples in a block from three.
				header = strings.Replace(header, " 500 0\n", fmt.Sprintf(" 500 %d\n", frames), 1)
			}
			var fsys fs.FS = files("r.hea", header, "r.dat", "xxx"[:offset]+encode(format, samples...))
			if random.IntN(2) == 0 {
				fsys = streamFS{fsys}
			}
			if got := wantValues(t, fsys, Span{}, want...); got.BadChecksum {
				t.Fatalf("%s: %v", header, got.Warnings)
			}
			from, signal := random.IntN(frames), random.IntN(signals)
			to := from + 1 + random.IntN(frames-from)
			wantValues(t, fsys, Span{From: int64(from), To: int64(to), Signals: []int{signal, 0}, Digital: true},
				want[signal][from:to], want[0][from:to])
		}
	}
}

func TestSmallRecords(t *testing.T) {
	for name, c := range map[string]struct {
		header, data string
		span         Span
		want         [][]float64
	}{
		"format 0": {"r 1 360 2\n~ 0", "", Span{}, [][]float64{{nan, nan}}},
		"format 8 from first": {"r 2\nr.dat 8 1 8 0 10\nr.dat 8 1(0) 8 -5", "\x00\x00\x80\x01\x02\x01", Span{From: 1},
			[][]float64{{-118, -116}, {-4, -3}}},
		"one 212 sample":       {"r 1 360 1\nr.dat 212 1", "\xff\x07", Span{}, [][]float64{{2047}}},
		"212 nibbles":          {"r 1\nr.dat 212 1", "\x23\x41\x56", Span{}, [][]float64{{0x123, 0x456}}},
		"24 bits":              {"r 1\nr.dat 24 1", "\x01\x00\x00\x00\x80\xff", Span{}, [][]float64{{1, -32768}}},
		"baseline is the zero": {"r 1\nr.dat 16 0 11 1024", encode(16, 1224), Span{}, [][]float64{{1}}},
		"baseline in 64 bits": {"r 1\nr.dat 32 1(-2147483647)", encode(32, math.MaxInt32), Span{},
			[][]float64{{4294967294}}},
		"length from the size": {"r 1 360\nr.dat 16x2+24 1", strings.Repeat("x", 24) + encode(16, 1, 2, -32768, 4, 9),
			Span{}, [][]float64{{1.5, nan}}},
		"digital mean": {"r 1\nr.dat 16x2 1", encode(16, 1, 2, -1, -2), Span{Digital: true}, [][]float64{{1, -1}}},
		"full rate": {"r 2\nr.dat 16x4 1\nr.dat 16x2 1", encode(16, 1, 2, 3, 4, 5, 6), Span{FullRate: true},
			[][]float64{{1.5, 3.5}, {5, 6}}},
		"skew runs off the end": {"r 2 1 3\nr.dat 16:1 1\nr.dat 16:9 1", encode(16, 1, 0, 2, 0, 3, 0), Span{},
			[][]float64{{2, 3, nan}, {nan, nan, nan}}},
		"skew with samples":    {"r 1 1 2\nr.dat 16:1 1", encode(16, 1, 2, 3), Span{}, [][]float64{{2, 3}}},
		"microvolts":           {"r 1\nr.dat 16 1/uV", encode(16, 9), Span{Units: "mV"}, [][]float64{{0.009}}},
		"volts":                {"r 1\nr.dat 16 1e6/V", encode(16, 9), Span{Units: "mV"}, [][]float64{{0.009}}},
		"other files unopened": {"r 2 1 1\nr.dat 16 1\nr.xyz 16", encode(16, 9), Span{Signals: []int{0}}, [][]float64{{9}}},
		"very wide frame": {"r 1\nr.dat 80x20000 1", strings.Repeat("\x81", 140000), Span{From: 5},
			[][]float64{{1, 1}}},
	} {
		t.Run(name, func(t *testing.T) { wantValues(t, files("r.hea", c.header, "r.dat", c.data), c.span, c.want...) })
	}
}

func TestBrokenRecords(t *testing.T) {
	const pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n"
	for _, c := range []struct {
		header, data string
		span         Span
		want         string
	}{
		{"r 1 360 4\nr.dat 212", "1234", Span{To: 1}, "r.dat holds 2 of 4 frames; the download looks incomplete"},
		{"r 1 360 99999999\nr.dat 16+99", "", Span{}, "holds 0 of 99,999,999"},
		{"r 1 360 999999999\n~ 0", "", Span{}, "over the limit of 134,217,728"},
		{"r 1\nr.dat 16", pointer, Span{}, "r.dat: this is a Git LFS pointer"},
		{"r 1 1 1\nq.dat 16", "", Span{}, "q.dat: file does not exist"},
		{"r 1 1 1\n. 16", "", Span{}, "not a regular file"},
		{"r 1\nr.dat 16 1/mmHg", "12", Span{Units: "mV"}, `"mmHg", which does not convert to mV`},
		{"r 1\nr.dat 16", "12", Span{To: 2}, "not within the record's 1 frame"},
		{"r 1\nr.dat 16", "12", Span{Signals: []int{1}}, "no signal 1"},
		{"r 1\nr.dat 516", "12", Span{}, "no readable FLAC"},
		{"r 1\nr.dat x", "", Span{}, "r.hea: line 2"},
		{"r 1\n../r.dat 16", "12", Span{}, "outside the input folder"},
		{"r 1\na/../../r.dat 16", "12", Span{}, "outside the input folder"},
		{"r 1\n/r.dat 16", "12", Span{}, "outside the input folder"},
		{"r 1\n..\\r.dat 16", "12", Span{}, "outside the input folder"},
		{"r 1\nC:r.dat 16", "12", Span{}, "outside the input folder"},
		{"r/1 1\n../s 4", "", Span{}, "outside the input folder"},
		{"r/1 1\nr 4", "", Span{}, "segments of its own"},
		{"r/1 1\n~ 4", "", Span{}, "every segment is a gap"},
	} {
		_, err := tryRead(files("r.hea", c.header, "r.dat", c.data), c.span)
		wantError(t, err, c.want)
	}
}

func TestChecksums(t *testing.T) {
	for header, bad := range map[string]bool{
		"r 1 1 2\nr.dat 16 1 0 0 0 -3": false, "r 1 1 2\nr.dat 16 1 0 0 0 65533": false,
		"r 1 1 2\nr.dat 16 1 0 0 0 0": true, "r 1\nr.dat 16 1 0 0 0 0": false, "r 1\nr.dat 16 1 0 0 0 5": true,
	} {
		got := wantValues(t, files("r.hea", header, "r.dat", encode(16, -1, -2)), Span{To: 1}, []float64{-1})
		if got.BadChecksum != bad || (got.Warnings != nil) != bad {
			t.Errorf("%q: %+v", header, got)
		}
	}
}

func TestSegments(t *testing.T) {
	fsys := files(
		"r.hea", "r/5 2 100 9\nlayout 0\na 2\n~ 1\nb 2\nabsent 4",
		"layout.hea", "layout 2 100 0\n~ 0 10(1)/mV 0 0 0 0 0 I\n~ 0 1/mV 0 0 0 0 0 II",
		"a.hea", "a 2 100 2\na.dat 16 1/mV 0 0 0 4 0 II\na.dat 16 10(1)/mV 0 0 0 32 0 I", "a.dat", encode(16, 1, 11, 3, 21),
		"b.hea", "b 1 100\nb.dat 80 0.002(2)/uV 0 0 0 0 0 I", "b.dat", encode(80, 8, -128),
	)
	wantValues(t, fsys, Span{To: 5}, []float64{1, 2, nan, 3, nan}, []float64{1, 3, nan, nan, nan})
	wantValues(t, fsys, Span{From: 1, To: 4, Signals: []int{0}, Digital: true}, []float64{21, nan, 31})
	_, err := tryRead(fsys, Span{})
	wantError(t, err, "segment absent.hea: file does not exist")

	fixed := files("r.hea", "r/2 1 100\na 1\nb 1", "a.hea", "a 1 100 1\na.dat 16 1", "a.dat", encode(16, 5), "b.hea",
		"b 1 100 1\na.dat 16 2")
	wantValues(t, fixed, Span{}, []float64{5, 2.5})
	fixed["b.hea"].Data = []byte("b 1 100 1\na.dat 16 2 0 0 0 5 0 other")
	if got := wantValues(t, fixed, Span{}, []float64{5, nan}); got.Warnings == nil {
		t.Error("a signal left a fixed layout without a warning")
	}
	fixed["b.hea"].Data = []byte("b 1 200 1\na.dat 16")
	_, err = tryRead(fixed, Span{})
	wantError(t, err, "200 Hz")
}

// meteredFS counts the bytes read. Its r.dat, unless given, is 24 hours of zeros.
type meteredFS struct {
	fstest.MapFS
	read int64
}

type zeros struct{}

func (zeros) ReadAt(p []byte, _ int64) (int, error) { clear(p); return len(p), nil }

type meteredFile struct {
	*io.SectionReader
	fs.FileInfo
}

func (f meteredFile) Size() int64                { return f.SectionReader.Size() }
func (f meteredFile) Stat() (fs.FileInfo, error) { return f, nil }
func (f meteredFile) Close() error               { return nil }

type meter struct {
	io.ReaderAt
	read *int64
}

func (m meter) ReadAt(p []byte, at int64) (int, error) {
	*m.read += int64(len(p))
	return m.ReaderAt.ReadAt(p, at)
}

func (m *meteredFS) Stat(name string) (fs.FileInfo, error) { return fs.Stat(struct{ fs.FS }{m}, name) }

func (m *meteredFS) Open(name string) (fs.File, error) {
	info, err := m.MapFS.Stat(name)
	if err != nil {
		return nil, err
	}
	content, size := io.ReaderAt(strings.NewReader(string(m.MapFS[name].Data))), info.Size()
	if size == 0 {
		content, size = zeros{}, 24*3600*1000*24
	}
	return meteredFile{io.NewSectionReader(meter{content, &m.read}, 0, size), info}, nil
}

func longRecord(seconds int) *meteredFS {
	header := fmt.Sprintln("r 12 1000", seconds*1000) + strings.Repeat("r.dat 16 2000 16 0 0 0\n", 12)
	return &meteredFS{MapFS: files("r.hea", header, "r.dat", "")}
}

func TestOnlyTheSpanIsRead(t *testing.T) {
	fsys := longRecord(24 * 3600)
	if _, err := tryRead(fsys, Span{From: 43_200_001, To: 43_290_001}); err != nil {
		t.Fatal(err)
	}
	if spanBytes := int64(90_000 * 24); fsys.read > spanBytes*11/10 {
		t.Errorf("read %d bytes for a span of %d", fsys.read, spanBytes)
	}
}

func BenchmarkRead90Seconds(b *testing.B) {
	for _, seconds := range []int{90, 24 * 3600} {
		b.Run(fmt.Sprint("of", seconds, "s"), func(b *testing.B) {
			fsys, end := longRecord(seconds), int64(seconds*1000)
			for b.Loop() {
				if _, err := tryRead(fsys, Span{From: end - 90_000, To: end}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestSeveralSamplesAFrameAsTheCLibrary(t *testing.T) {
	digital := func(format string, samples []int32, want ...float64) {
		t.Helper()
		wantValues(t, files("r.hea", "r 1\nr.dat "+format, "r.dat", encode(16, samples...)), Span{Digital: true}, want)
	}
	tens := []int32{0, 10, 20, 30, 40, 50, 60, 70}
	digital("16x2:2", tens, 25, 45, 65, nan)
	digital("16x2:3", tens, 45, 65, nan, nan)
	digital("16x2", []int32{1, 2, -1, -2, 3, 4, -3, -4}, 1, -1, 3, -3)
	digital("16x3", []int32{0, 1, 1, 0, -1, -1, 0, 0, -1}, 0, 0, 0)
	digital("16x4", []int32{1, 2, 2, 2, -1, -2, -2, -2}, 1, -1)
}

func TestSegmentsPairByName(t *testing.T) {
	segment := func(first, second string) string {
		return "s 2 100\nd 16 1 0 0 0 0 0 " + first + "\nd 16 1 0 0 0 0 0 " + second
	}
	record := func(a, b string) fs.FS {
		return files("r.hea", "r/2 2 100\na 1\nb 1", "a.hea", a, "b.hea", b, "d", encode(16, 1, 2))
	}
	wantValues(t, record(segment("I", "II"), segment("II", "I")), Span{}, []float64{1, 2}, []float64{2, 1})
	wantValues(t, record(segment("I", "II"), segment("ii", "i")), Span{}, []float64{1, 2}, []float64{2, 1})
	_, err := tryRead(record(segment("ECG", "ECG"), segment("ABP", "ECG")), Span{})
	wantError(t, err, `segment b has 1 signal called "ECG" and the record has 2`)

	rescaled := record(segment("I", "II"), strings.ReplaceAll(segment("I", "II"), "16 1", "16 5"))
	if got := wantValues(t, rescaled, Span{Gain: 2}, []float64{0.5, 0.5}, []float64{1, 1}); len(got.Warnings) != 1 {
		t.Errorf("one gain for unlike segments: warnings %q", got.Warnings)
	}
}

func TestAChecksumOfZeroCountsBesideOthers(t *testing.T) {
	fsys := files("r.hea", "r 2\nr.dat 16 1 0 0 1 1\nr.dat 16 1 0 0 2 0", "r.dat", encode(16, 1, 2))
	if got := wantValues(t, fsys, Span{}, []float64{1}, []float64{2}); !got.BadChecksum {
		t.Error("a wrong checksum passed in a header without a length")
	}
}
