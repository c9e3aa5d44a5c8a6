package table

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/ecgpipe/ecgpipe/ecg"
)

func scan(content string, rate float64) (*Index, error) {
	file := strings.NewReader(content)
	t, err := Sniff(file, file.Size(), 0)
	if err != nil {
		return nil, err
	}
	return t.Scan(file, rate)
}

func decode(content string, x *Index, from, to int64) ([][]float64, error) {
	signals := make([]int, len(x.Signals))
	for i := range signals {
		signals[i] = i
	}
	return x.Decode(strings.NewReader(content), signals, from, to)
}

// summary gives the rate, the names and units, and the values.
func summary(content string) string {
	x, err := scan(content, 0)
	if err != nil {
		return err.Error()
	}
	values, err := decode(content, x, 0, x.Timeline.Frames())
	if err != nil {
		return err.Error()
	}
	names := ""
	for _, s := range x.Signals {
		names += s.Name + "/" + s.Units + " "
	}
	return fmt.Sprint(x.Rate, " ", names, values)
}

const (
	plain  = "time (s),I (mV),II (µV)\n0,1.5,-2\n0.002,0.25,3\n0.004,-1,4\n0.006,2,-5\n"
	values = "[[1.5 0.25 -1 2] [-2 3 4 -5]]"
	timed  = "500 I/mV II/uV " + values
	named  = "0 I/ II/ " + values
	bare   = "0 / / " + values
	rows   = "1.5,-2\n0.25,3\n-1,4\n2,-5\n"
)

func respelt(content string, pairs ...string) string {
	return strings.NewReplacer(pairs...).Replace(content)
}

func stamped(title string, stamps ...string) string {
	content := title + ",I (mV),II (uV)\n"
	for i, row := range strings.Fields(rows) {
		content += stamps[i] + "," + row + "\n"
	}
	return content
}

func spellings() map[string]string {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(respelt(plain, ",", "\t"))
	unmarked, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(plain)
	widest, _ := utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewEncoder().String(plain)
	roman, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(respelt(plain, "II", "Ⅱ"))
	_, body, _ := strings.Cut(plain, "\n")
	cases := map[string]string{}
	for want, contents := range map[string][]string{
		timed: {
			plain, wide, unmarked, widest, "\ufeff" + plain, respelt(plain, "µ", "\xb5"), strings.TrimSpace(plain),
			respelt(plain, "\n", "\r\n"), respelt(plain, "\n", "\r"), respelt(plain, "\n", "\r\r\n") + "\x1a",
			respelt(plain, ",", ";", ".", ","), respelt(plain, ",", "\t", ".", ","), respelt(plain, ",", " | "),
			respelt(plain, ",", "   "), respelt(plain, ",", " ", ".", ","), respelt(plain, ",", ", ", "-", "−"),
			respelt(plain, "\n", ",\n"), respelt(plain, "\n", "\n\n,,\n"), respelt(plain, "\n0.004", "\n# lead off\n0.004"),
			`"` + strings.TrimSuffix(respelt(plain, ",", `","`, ".", ",", "\n", "\"\n\""), `"`),
			"Resting ECG, 12 leads\nWard,3,\n\n" + plain, "sep=,\nECG export,,\n,,\n" + plain + "End of data\n", "# " + plain,
			"Time,I,II\ns,mV,uV\n" + body, "'Elapsed time','I','II'\n'seconds','[mV]','[uV]'\n" + body,
			respelt(plain, " (", "（", ")", "）", "4", "４"), roman,
			"time_s,I_mV,II [uV]\n" + body, "t,I mV,II/uV\n" + body,
			stamped("Time (ms)", "10", "12", "14", "16"), stamped(",time_ms", "0,0", "1,2", "2,4", "3,6"),
			stamped("clock", "23:59:59.996", "23:59:59.998", "00:00:00.000", "00:00:00.002"),
			stamped("", "2024-01-31 23:59:59.998", "2024-02-01 00:00:00", "2024-02-01T00:00:00.002Z",
				"2024-02-01T01:00:00.004+01:00"),
			stamped("timestamp", "1700000000000", "1700000000002", "1700000000004", "1700000000006"),
			"Sampling rate: 500 Hz\n" + stamped("sample", "1", "2", "3", "4"),
			"Time,I,II\nTime in s,mV,uV\n" + body,
			"t,I (mV),II (uV)\nRange=,2 mV,2 mV\n" + body,
			"# fs = 500\nI (mV),II (uV)\n" + rows,
		},
		named: {
			"I,II\n" + rows, "Heart rate,60\nI,II\n" + rows, "I,II\n1.5,-2\n0.25,3\n,\n-1,4\n2,-5\n,\n,\n,\n",
			",I,II\n0,1.5,-2\n1,0.25,3\n2,-1,4\n3,2,-5\n", "I,II\n\"1\",1.5,-2\n\"2\",0.25,3\n\"3\",-1,4\n\"4\",2,-5\n",
			"I,II,event\n1.5,-2\n0.25,3,R\n-1,4\n2,-5\n", "I,II,note\n1.5,-2,\n0.25,3,\"a, b\"\n-1,4,\n2,-5,\n",
		},
		bare: {
			rows, "0,1\n" + rows, respelt(rows, ",", " ", "\n", "\t\n"),
			"0,1.5,-2\n1,0.25,3\n2,-1,4\n3,2,-5\n", ",0,1\n0,1.5,-2\n1,0.25,3\n2,-1,4\n3,2,-5\n",
		},
		"500 / / " + values:                      {body},
		"0 I/ II/ [[1 NaN 3 NaN] [NaN 2 4 NaN]]": {"I,II\n1,\nNaN,2\n3,4\n#N/A,nan\n"},
		"0 I/ II/ [[1 NaN NaN NaN 3] [2 NaN NaN NaN 4]]": {
			"I,II\n1,2\n,\n,\n,\n3,4\n", "I,II\n1,2\nNA,NA\nNA,NA\nNA,NA\n3,4\n",
		},
		"0 II/ [[NaN 1 3]]": {"II\n\"\"\n1\n3\n"},
		"0 I/ II/ [[NaN NaN NaN 1 3 5 7] [NaN NaN NaN 2 4 6 8]]": {"I,II\n,\n,\n,\n1,2\n3,4\n5,6\n7,8\n"},
		"100 II/ [[NaN 1 3]]":            {"Time,II\n10:00:00.0,\n10:00:00.01,1\n10:00:00.02,3\n"},
		"500 II/ [[1.234 2.345 1.111]]":  {"ms,II,label\n100,1.234,0\n102,2.345,0\n104,1.111,1\n"},
		"0 II/ [[1 NaN 3]]":              {"II\n1\n\"\"\n3\n"},
		"0 II/ [[1234.5 0.5 -1]]":        {"II\n\"1,234.5\"\n0.5\n-1\n", "II\n1234,5\n0,50\n-1,00\n"},
		"1000 II/ [[1 2 3 NaN NaN 4 5]]": {"ms,II\n0,1\n1,2\n2,3\n5,4\n6,5\n", "ms,II\n0,1\n1,2\n2,3\n3,\n4,\n5,4\n6,5\n"},
		"512 /uV [[-1.05 2.5 3.125]]": {
			"Name,Ann\nRecorded,2020-01-01 10:00:00 -0800\nSample Rate,512 hertz\nUnit,µV\n,\n\n" + "-1.05\n2.5\n3.125\n",
		},
	} {
		for _, content := range contents {
			cases[content] = want
		}
	}
	return cases
}

func TestSpellings(t *testing.T) {
	for content, want := range spellings() {
		if got := summary(content); got != want {
			t.Errorf("%q\n got %s\nwant %s", content, got, want)
		}
	}
}

var faults = map[string]string{
	"":                         "empty",
	"I,II\n":                   "no rows",
	"I,II\n#DIV/0!,1\n" + rows: "line 2", "II\nabout 3\n1\n2\n3\n": "line 2", "#REF!,1\n" + rows: "line 1",
	"<html>":                            "web page",
	"PK\x03\x04":                        "not text",
	plain + "0.008,1\n":                 "line 6 has 2 cells, not 3",
	plain + "0.008,1,2,3\n":             "line 6 has 4 cells, not 3",
	plain + "0.008,1,high\n":            `line 6, column 3: "high" is not a number`,
	plain + "paused\n0.008,1,2\n":       "line 6",
	plain + ",1,2\n":                    "no time",
	plain + "0.002,1,2\n":               "unevenly, as at line 6",
	plain + "1e300,1,2\n":               "366 days",
	"fs: 250\n" + plain:                 "states a rate of 250 Hz, but its times give 500 Hz",
	"I,II,III\n" + rows:                 "line 1 has 3 titles",
	"I;II\n987;1\n1,234;1\n900;2\n":     "thousands separator",
	stamped("time", "0", "1", "2", "3"): "times have no unit",
	strings.Repeat(strings.Repeat("1,", 300)+"1\n", 20): "limit of 256",
	plain + strings.Repeat("1", 70_000):                 "limit of 64 KiB",
	"\xff\xfe1\x00\n\x002\x00\n\x003":                   "cut short",
	stamped("time (s)", "0", "0", "0", "0"):             "do not advance",
}

func TestFaultsGiveTheCause(t *testing.T) {
	for content, want := range faults {
		if got := summary(content); !strings.Contains(got, want) {
			t.Errorf("%.80q\n got %.200s\nwant %s", content, got, want)
		}
	}
}

// lead returns a table of the row numbers modulo 7, after any stamp. A row with the stamp "" is left out.
func lead(n int, stamp func(i int) string) string {
	var out strings.Builder
	if stamp != nil {
		out.WriteString("time (s),")
	}
	out.WriteString("II\n")
	for i := range n {
		if stamp == nil {
			fmt.Fprintf(&out, "%d.00\n", i%7)
		} else if at := stamp(i); at != "" {
			fmt.Fprintf(&out, "%s,%d\n", at, i%7)
		}
	}
	return out.String()
}

func TestRoundedStampsGiveTheRateAndTheGaps(t *testing.T) {
	for _, rate := range []float64{100, 128, 250, 257, 360, 499.5, 500, 512, 750, 1000, 1024, 2000} {
		for name, spell := range map[string]func(float64) string{
			"ms":      func(s float64) string { return fmt.Sprintf("%.3f", s) },
			"exact":   func(s float64) string { return fmt.Sprint(s) },
			"float32": func(s float64) string { return fmt.Sprint(float32(s)) },
			"Unix":    func(s float64) string { return fmt.Sprintf("%.6f", 1.7e9+s) },
			"clock": func(s float64) string {
				return time.Unix(86395, int64(math.Round(s*1e9))).UTC().Format("02/01/2006 15:04:05.000")
			},
		} {
			for _, gap := range []int{0, 50} {
				n := int(12 * rate)
				content := lead(n, func(i int) string {
					if i >= 300 && i < 300+gap {
						return ""
					}
					return spell(float64(i) / rate)
				})
				x, err := scan(content, 0)
				// Stamps in ms cannot place a gap to under a ms.
				if err != nil || x.Rate != rate || len(x.Timeline) != 1+min(gap, 1) ||
					math.Abs(float64(x.Timeline.Frames())-float64(n)) > math.Floor(rate/750)*min(float64(gap), 1) {
					t.Errorf("%g Hz, %s, gap %d: %v", rate, name, gap, err)
					if err == nil {
						t.Log(x.Rate, x.Timeline[:min(3, len(x.Timeline))])
					}
				}
			}
		}
	}
}

func TestUnevenStampsNeedARate(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	now := 0.0
	for name, step := range map[string]func(i int) float64{
		"random":  func(int) float64 { return 0.004 * random.Float64() },
		"slowing": func(i int) float64 { return 0.002 + 1e-7*float64(i) },
		"halving": func(i int) float64 { return 0.002 * float64(1+i/2000) },
		"packets": func(i int) float64 { return 0.04 * float64(i%20/19) * (1 + random.Float64()) },
	} {
		content := lead(4000, func(i int) string { now += step(i); return fmt.Sprint(now) })
		if _, err := scan(content, 0); !errors.Is(err, ecg.ErrNoRate) {
			t.Errorf("%s: %v", name, err)
		}
		if x, err := scan(content, 500); err != nil || x.Rate != 0 || x.Timeline.Frames() != 4000 || len(x.Warnings) != 1 {
			t.Errorf("%s, with a rate: %+v, %v", name, x, err)
		}
	}
}

type countingReader struct {
	io.ReaderAt
	bytes int
}

func (c *countingReader) ReadAt(p []byte, offset int64) (int, error) {
	c.bytes += len(p)
	return c.ReaderAt.ReadAt(p, offset)
}

func TestASpanOfALongFileIsReadAlone(t *testing.T) {
	const n = maxPlaces*firstStride + 1000
	content := "II\n" + strings.Repeat("0\n1\n2\n3\n4\n5\n6\n", n/7)
	x, err := scan(content, 0)
	if err != nil || len(x.places) > maxPlaces || x.stride == firstStride {
		t.Fatal("the index was not thinned:", err)
	}
	for _, from := range []int64{0, 511, 512, 3_000_001, n - 20} {
		file := &countingReader{ReaderAt: strings.NewReader(content)}
		got, err := x.Decode(file, []int{0}, from, from+9)
		if err != nil || got[0][0] != float64(from%7) || got[0][8] != float64((from+8)%7) || file.bytes > 2*maxLineBytes {
			t.Errorf("from %d: %v after %d bytes (%v)", from, got, file.bytes, err)
		}
	}
}

func FuzzScan(f *testing.F) {
	for _, cases := range []map[string]string{spellings(), faults} {
		for content := range cases {
			f.Add([]byte(content[:min(len(content), 500)]), false)
		}
	}
	f.Fuzz(func(t *testing.T, raw []byte, given bool) {
		content := string(raw)
		x, err := scan(content, map[bool]float64{true: 500}[given])
		if err != nil {
			return
		}
		frames := x.Timeline.Frames()
		if frames <= 0 || !(x.Rate >= 0) {
			t.Fatalf("%d frames at %g Hz", frames, x.Rate)
		}
		from := max(0, frames-100)
		all, err := decode(content, x, from, frames)
		if err != nil {
			if !errors.Is(err, errNoNumber) && !errors.Is(err, errAmbiguous) {
				t.Fatal("a file that was scanned cannot be read:", err)
			}
			return
		}
		last, err := decode(content, x, frames-1, frames)
		if err != nil || fmt.Sprint(last[0][0]) != fmt.Sprint(all[0][frames-1-from]) {
			t.Fatalf("the last row is %v alone, and %v with others (%v)", last, all, err)
		}
	})
}
