package edf

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/synth"
	"github.com/ecgpipe/ecgpipe/internal/test/files"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

func open(content []byte) (ecg.Source, error) {
	file := bytes.NewReader(content)
	h, err := ReadHeader(file, file.Size())
	if err != nil {
		return ecg.Source{}, err
	}
	e, err := h.ECG(file)
	if err != nil {
		return ecg.Source{}, err
	}
	return ecg.Source{
		Rate: e.Rate, Frames: e.Timeline.Frames(), Signals: e.Signals, Comments: h.Comments, Warnings: e.Warnings,
		Decode: func(signals []int, from, to int64) ([][]float64, error) { return e.Decode(file, signals, from, to) },
	}, nil
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func millivolts(source ecg.Source, span wfdb.Span) [][]float64 {
	span.Units, span.FullRate = "mV", true
	return must(source.Read(span)).Values
}

// ramp has the stored values -3, -2, -1 and so on, in four data records.
func ramp(label, unit string, perRecord int, limits ...string) files.Channel {
	c := files.Channel{Label: label, Unit: unit, PerRecord: perRecord, Limits: [4]string{"-10", "10", "-1000", "1000"}}
	copy(c.Limits[:], limits)
	for i := range 4 * perRecord {
		c.Stored = append(c.Stored, float64(i-3))
	}
	return c
}

func sleepStudy() files.EDF {
	return files.EDF{Duration: "0.25", Channels: []files.Channel{
		ramp("EEG Fpz-Cz", "uV", 7), ramp("ECG II", "mV", 5), ramp("C3-A2", "uV", 5), ramp("SpO2", "%", 1),
		ramp("V1", "\xb5V", 5, "10000", "-10000"), ramp("EKG", "V", 5, "0", "0,02", "-1000", "1000"),
		ramp("ECG HR", "bpm", 1),
	}}
}

func TestOnlyECGChannelsAreRead(t *testing.T) {
	for _, study := range []files.EDF{sleepStudy(), {BDF: true, Count: "-1"}} {
		study.Duration, study.Channels = sleepStudy().Duration, sleepStudy().Channels
		source := must(open(study.Bytes()))
		got := fmt.Sprint(source.Rate, source.Frames, millivolts(source, wfdb.Span{From: 2, To: 7}))
		if want := "20 20 [[-0.01 0 0.01 0.02 0.03] [0.01 -0 -0.01 -0.02 -0.03] [9.99 10 10.01 10.02 10.03]]"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestChannelsOfSeveralRates(t *testing.T) {
	source := must(open(files.EDF{Channels: []files.Channel{
		ramp("I", "mV", 4), ramp("II", "mV", 8), ramp("V1", "mV", 6),
	}}.Bytes()))
	alone := millivolts(source, wfdb.Span{Signals: []int{1}, To: 1})
	both := millivolts(source, wfdb.Span{Signals: []int{1, 0}, To: 1})
	if got := fmt.Sprint(alone, both); got != "[[-0.03 -0.02 -0.01 0]] [[-0.025 -0.005] [-0.03 -0.02]]" {
		t.Error(got)
	}
	if _, err := source.Read(wfdb.Span{}); err == nil {
		t.Error("4 Hz and 6 Hz were read together")
	}
	for warnings, signals := range [][]int{{1}, {1, 0}} {
		if got := must(source.Read(wfdb.Span{Signals: signals, FullRate: true})).Warnings; len(got) != warnings {
			t.Errorf("signals %v: warnings %q", signals, got)
		}
	}
	fast := source.AtRateOf([]int{1})
	part := millivolts(fast, wfdb.Span{Signals: []int{1}, From: 3, To: 6})
	if got := fmt.Sprint(fast.Rate, part); got != "8 [[0 0.01 0.02]]" {
		t.Error(got)
	}
}

func TestRoundedDurations(t *testing.T) {
	for duration, want := range map[string]float64{"0.002778": 360, "0.003906": 256, "0.003000": 1000.0 / 3, "2.5": 0.4} {
		file := files.EDF{Duration: duration, Channels: []files.Channel{ramp("II", "mV", 1)}}
		if got := must(open(file.Bytes())).Rate; got != want {
			t.Errorf("%s s gives %v Hz", duration, got)
		}
	}
}

func withGaps(onsets ...float64) []byte {
	return files.EDF{Onsets: onsets, Channels: []files.Channel{ramp("ECG", "mV", 2, "-1000", "1000")}}.Bytes()
}

func TestGapsAreMissingSamples(t *testing.T) {
	source := must(open(withGaps(0.25, 1.25, 3.75, 4.7501)))
	all := millivolts(source, wfdb.Span{})[0]
	if got := fmt.Sprint(all); got != "[-3 -2 -1 0 NaN NaN NaN 1 2 3 4]" {
		t.Fatal(got)
	}
	for from := range source.Frames {
		for to := from + 1; to <= source.Frames; to++ {
			if got := millivolts(source, wfdb.Span{From: from, To: to})[0]; fmt.Sprint(got) != fmt.Sprint(all[from:to]) {
				t.Errorf("%d to %d: %v", from, to, got)
			}
		}
	}
}

func TestThePatientAndTheStart(t *testing.T) {
	for fields, want := range map[[3]string]string{
		{"MCH/0234 F 02-MAY-1951 Ann_Lee", "Startdate 01-MAY-2002 X X X", "01.05.02"}: "patient id: MCH-0234|sex: F|" +
			"age: 50|date: 2002-05-01|time: 09:30:00",
		{"X X X X", "Startdate X X X X", "04.04.11"}:                     "",
		{"X M 02-MAY-1951 X", "Startdate X", ""}:                         "sex: M",
		{"Ann Lee born 1951", "ward 3", "31.12.84"}:                      "date: 2084-12-31|time: 09:30:00",
		{"7 X 01-JAN-1980 X", "no EDF+", "01.01.85"}:                     "patient id: 7",
		{"X F 02-MAY-1951 X", "Startdate 01-JAN-1985 X X X", "01.01.85"}: "sex: F",
		{"X X 01-JAN-1900 X", "Startdate 02-MAY-2019 X X X", ""}:         "date: 2019-05-02|time: 09:30:00",
		{"X X 30-DEC-1899 X", "Startdate 02-MAY-1999 X X X", ""}:         "date: 1999-05-02|time: 09:30:00",
		{"0000 X 01-JAN-1980 X", "no date", "1.1.200"}:                   "",
	} {
		got := strings.Join(describe(fields[0], fields[1], fields[2], "09:30:00"), "|")
		if got != want {
			t.Errorf("%q gives %q", fields, got)
		}
	}
}

func broken() map[string][]byte {
	good := sleepStudy().Bytes()
	patched := func(offset int, field string) []byte {
		content := slices.Clone(good)
		copy(content[offset:], field)
		return content
	}
	one := func(c files.Channel) []byte { return files.EDF{Channels: []files.Channel{c}}.Bytes() }
	return map[string][]byte{
		"empty": nil, "not an EDF": []byte("time,I\n"), "web page": []byte("<html>"), "inside its header": good[:300],
		"no whole data record": good[:256*8+9], "duration": patched(244, "0   "), "limit of 4,096": patched(252, "9999"),
		"its length": patched(184, "256 "), "1 MHz": patched(244, "1e-9"), "366 days": patched(244, "1e99"),
		"no ECG channel, only EEG": one(ramp("EEG", "uV", 1)), "no scale": one(ramp("II", "mV", 1, "1", "1")),
		"not a number": one(ramp("II", "mV", 1, "low")), "no annotation channel": patched(192, "EDF+D"),
		"before the one before": withGaps(0, 1, 1, 2), "over 366 days": withGaps(0, 1, 2, 1e12),
		"does not say when": withGaps(0, math.NaN(), 2, 3),
	}
}

func TestBrokenFilesGiveTheCause(t *testing.T) {
	for want, content := range broken() {
		if _, err := open(content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestAFileOfAnotherLengthThanItsHeaderSays(t *testing.T) {
	good := sleepStudy().Bytes()
	stating := func(count string) []byte {
		study := sleepStudy()
		study.Count = count
		return study.Bytes()
	}
	for warning, c := range map[string]struct {
		content          []byte
		frames, readable int64
	}{
		"in its last data record": {good[:len(good)-1], 15, 15}, "holds 4 data records, not 3": {stating("3"), 20, 20},
		"the rest is left out": {append(slices.Clone(good), 0), 20, 20}, "4 of its 9 data": {stating("9"), 45, 20},
	} {
		source := must(open(c.content))
		if got := millivolts(source, wfdb.Span{To: c.readable})[0]; source.Frames != c.frames || got[14] != 0.11 ||
			!strings.Contains(fmt.Sprint(source.Warnings), warning) {
			t.Errorf("%s: %d frames, %v, %q", warning, source.Frames, got, source.Warnings)
		}
		if _, err := source.Read(wfdb.Span{}); (err != nil) != (c.readable < c.frames) {
			t.Errorf("%s: reading it all gives %v", warning, err)
		}
	}
}

const readWithMNE = `
import json, sys, mne
print(json.dumps([(raw.info["sfreq"], (raw.get_data() * 1000).tolist()) for raw in
    (mne.io.read_raw(name, verbose="error") for name in sys.argv[1:])]))`

// BioSig writes two files and our tests two more, and MNE reads all four.
func TestAgainstBioSigAndMNE(t *testing.T) {
	convert, python, dir := testenv.Program(t, "save2gdf"), testenv.Python(t, "mne"), t.TempDir()
	if err := synth.WriteRecord(dir, "r", 1, 500, 3); err != nil {
		t.Fatal(err)
	}
	record := ecg.FromWFDB(must(wfdb.Open(os.DirFS(dir), "r")))
	original, seed := millivolts(record, wfdb.Span{}), files.EDF{}
	for i, stored := range must(record.Read(wfdb.Span{Digital: true})).Values {
		seed.Channels = append(seed.Channels, files.Channel{
			Label: record.Signals[i].Name, Unit: "mV", PerRecord: 500, Stored: stored,
			Limits: [4]string{"-8", "8", fmt.Sprint(-8 * record.Signals[i].Gain), fmt.Sprint(8 * record.Signals[i].Gain)},
		})
	}
	if err := os.WriteFile(filepath.Join(dir, "seed.edf"), seed.Bytes(), 0o666); err != nil {
		t.Fatal(err)
	}
	// By way of its own format, so that nothing of our header is left.
	must(exec.Command(convert, "-f=GDF", filepath.Join(dir, "seed.edf"), filepath.Join(dir, "r.gdf")).Output())
	var names []string
	for _, kind := range []string{"edf", "bdf"} {
		theirs, ours := filepath.Join(dir, "biosig."+kind), filepath.Join(dir, "ours."+kind)
		must(exec.Command(convert, "-f="+strings.ToUpper(kind), filepath.Join(dir, "r.gdf"), theirs).Output())
		source := must(open(must(os.ReadFile(theirs))))
		t.Log(kind, "differs from the original by", distance(t, millivolts(source, wfdb.Span{}), original, 1e-3), "mV")
		file := files.EDF{BDF: kind == "bdf", Duration: "0.5", Channels: []files.Channel{
			ramp("ECG I", "mV", 180, "-3.3", "7.1", "-2048", "2047"), ramp("II", "uV", 180, "8711", "-8711"),
		}}
		if err := os.WriteFile(ours, file.Bytes(), 0o666); err != nil {
			t.Fatal(err)
		}
		names = append(names, theirs, ours)
	}
	var read [][2]json.RawMessage
	printed := must(exec.Command(python, append([]string{"-c", readWithMNE}, names...)...).Output())
	if err := json.Unmarshal(printed, &read); err != nil {
		t.Fatal(err)
	}
	for i, name := range names {
		var rate float64
		var want [][]float64
		source := must(open(must(os.ReadFile(name))))
		if json.Unmarshal(read[i][0], &rate) != nil || json.Unmarshal(read[i][1], &want) != nil || rate != source.Rate {
			t.Fatalf("%s: %g Hz, but MNE has %g", name, source.Rate, rate)
		}
		t.Log(filepath.Base(name), "differs from MNE by", distance(t, millivolts(source, wfdb.Span{}), want, 1e-9), "mV")
	}
}

func distance(t *testing.T, got, want [][]float64, limit float64) (most float64) {
	t.Helper()
	if len(got) != len(want) || len(got[0]) != len(want[0]) {
		t.Fatalf("%d × %d values, want %d × %d", len(got), len(got[0]), len(want), len(want[0]))
	}
	for k := range got {
		for i := range got[k] {
			most = max(most, math.Abs(got[k][i]-want[k][i]))
		}
	}
	if !(most <= limit) {
		t.Errorf("values differ by %g mV", most)
	}
	return most
}

func FuzzOpen(f *testing.F) {
	f.Add(sleepStudy().Bytes())
	f.Add(withGaps(0, 1, 5, 6))
	for _, content := range broken() {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		source, err := open(content)
		if err != nil {
			return
		}
		if !(source.Rate > 0) || source.Frames <= 0 {
			t.Fatalf("%d frames at %g Hz", source.Frames, source.Rate)
		}
		for i := range source.Signals {
			_, err := source.Decode([]int{i}, max(0, source.Frames-50), source.Frames)
			if err != nil && !slices.Contains(source.Warnings, err.Error()) {
				t.Fatal("a file that opens cannot be read:", err)
			}
		}
	})
}
