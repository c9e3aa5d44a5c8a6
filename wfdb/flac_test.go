package wfdb

import (
	"bytes"
	"fmt"
	"log"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

// compress uses the reference encoder. Writing to a pipe, it leaves the length unstated.
func compress(t *testing.T, bits, channels int, samples []int32) string {
	t.Helper()
	cmd := exec.Command(testenv.Program(t, "flac"), "-s", "-c", "--force-raw-format", "--endian=little",
		"--sample-rate=96000", fmt.Sprint("--bps=", bits), fmt.Sprint("--channels=", channels),
		"--sign="+map[bool]string{true: "unsigned", false: "signed"}[bits == 8], "-")
	cmd.Stdin = strings.NewReader(encode(map[int]int{8: 80, 16: 16, 24: 24}[bits], samples...))
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(out)
}

// walk returns similar channels, so that the encoder codes their difference.
func walk(bits, channels, frames int) (samples []int32, want [][]float64) {
	random := rand.New(rand.NewPCG(1, 2))
	want = make([][]float64, channels)
	for range frames {
		common := int32(random.Uint32()) >> (34 - bits)
		for c := range want {
			v := common + random.Int32N(8)
			samples, want[c] = append(samples, v), append(want[c], float64(v))
		}
	}
	return samples, want
}

func TestFLAC(t *testing.T) {
	for bits, channels := range map[int]int{8: 3, 16: 2, 24: 1} {
		samples, want := walk(bits, channels, 9000)
		samples[0], want[0][0] = -1<<(bits-1), nan
		data := compress(t, bits, channels, samples)
		record := func(frames int, modifiers, data string) *meteredFS {
			line := fmt.Sprintf("r.dat %d%s 1\n", 500+bits, modifiers)
			return &meteredFS{MapFS: files("r.hea", fmt.Sprintln("r", channels, 500, frames)+strings.Repeat(line, channels),
				"r.dat", data)}
		}
		wantValues(t, record(0, "", data), Span{}, want...)
		wantValues(t, streamFS{record(0, "x2+10", data)}, Span{From: 2500, Signals: []int{channels - 1}, FullRate: true},
			want[channels-1][5010:])
		_, err := tryRead(record(9000, "", data[:len(data)-9]), Span{})
		wantError(t, err, "holds 8,192 of 9,000 frames")
		damaged := []byte(data)
		damaged[len(damaged)-2000]++
		_, err = tryRead(record(9000, "", string(damaged)), Span{})
		wantError(t, err, "r.dat")
	}
}

func TestFLACSeeks(t *testing.T) {
	const frames = 1_000_000
	samples, want := walk(16, 2, frames)
	data := compress(t, 16, 2, samples)
	for _, from := range []int64{7, 4096 * 100, 654_321, frames - 1000} {
		fsys := &meteredFS{MapFS: files("r.hea", "r 2 500 1000000\nr.dat 516 1\nr.dat 516 1", "r.dat", data)}
		wantValues(t, fsys, Span{From: from, To: from + 1000, Signals: []int{1}}, slices.Clone(want[1][from:from+1000]))
		if fsys.read > int64(len(data))/4 {
			t.Errorf("from %d: read %d of %d bytes", from, fsys.read, len(data))
		}
	}
}

func TestDamagedFLACLogsNothing(t *testing.T) {
	var logged bytes.Buffer
	defer log.SetOutput(log.Writer())
	log.SetOutput(&logged)
	whole := smallFLAC(t)
	for at := range whole {
		for _, low := range []byte{2, 7} {
			damaged := slices.Clone(whole)
			damaged[at] = damaged[at]&0xf0 | low
			_, _ = tryRead(files("r.hea", "r 1 500 32\nr.dat 516", "r.dat", string(damaged)), Span{})
		}
	}
	if logged.Len() > 0 {
		t.Errorf("logged %.200s", &logged)
	}
}
