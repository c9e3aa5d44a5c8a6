package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/test/files"
	"github.com/ecgpipe/ecgpipe/internal/test/readers"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

const stepsPerMV = 2000 // in PTB and in the synthetic records

// twelveLeads returns the start of a record in the converter's steps.
func twelveLeads(t *testing.T, path string, seconds float64) (steps [][]float64, rate int) {
	record, err := wfdb.Open(os.DirFS(filepath.Dir(path)), filepath.Base(path))
	noError(t, err)
	samples, err := record.Read(wfdb.Span{Digital: true, To: int64(seconds * record.Rate)})
	noError(t, err)
	return samples.Values[:12], int(record.Rate)
}

// saveInEveryFormat writes the leads as r.hea, r.edf, r.csv and r.npy, in mV or uV, and returns their paths.
func saveInEveryFormat(t *testing.T, steps [][]float64, rate int, unit string) []string {
	gain := map[string]float64{"mV": stepsPerMV, "uV": stepsPerMV / 1000}[unit]
	header, edf := wfdb.Header{Rate: float64(rate)}, files.EDF{}
	values := make([][]float64, len(steps))
	for i, name := range ecg.StandardLeads() {
		header.Signals = append(header.Signals, wfdb.Signal{Description: name, Units: unit, Gain: gain})
		edf.Channels = append(edf.Channels, files.Channel{Label: name, Unit: unit, PerRecord: rate, Stored: steps[i],
			Limits: [4]string{fmt.Sprint(-32000 / gain), fmt.Sprint(32000 / gain), "-32000", "32000"}})
		for _, v := range steps[i] {
			values[i] = append(values[i], v/gain)
		}
	}
	table := []byte(strings.Join(ecg.StandardLeads(), ",") + "\n")
	for frame := range values[0] {
		for _, x := range values {
			table = fmt.Append(table, x[frame], ",")
		}
		table[len(table)-1] = '\n'
	}
	array := files.NumPy([]int{len(values[0]), 12}, false, func(at []int) float64 { return values[at[1]][at[0]] })
	record := filepath.Join(t.TempDir(), "r")
	noError(t, wfdb.Write(record, header, func(yield func([][]float64, error) bool) { yield(values, nil) }))
	return []string{record + ".hea", writeFile(t, string(edf.Bytes()), t.TempDir(), "r.edf"),
		writeFile(t, string(table), t.TempDir(), "r.csv"), writeFile(t, string(array), t.TempDir(), "r.npy")}
}

var warningText = regexp.MustCompile(`(?m)^warning: (?:r: )?(.*)$`)

func warningsIn(stderr string) (warnings []string) {
	for _, match := range warningText.FindAllStringSubmatch(stderr, -1) {
		warnings = append(warnings, match[1])
	}
	return warnings
}

func wantOneVerdictInEveryFormat(t *testing.T, record string) {
	for name, c := range map[string]struct {
		change        func(leads [][]float64)
		flag, warning string
	}{
		"as recorded": {func([][]float64) {}, "", ""},
		"exchanged":   {func(x [][]float64) { x[4], x[5] = x[5], x[4] }, "", "swap the names of aVL and aVF"},
		"negated":     {func(x [][]float64) { floats.Scale(-1, x[3]) }, "scale", "aVR = −(I + II)/2 holds only with"},
		"tripled":     {func(x [][]float64) { floats.Scale(3, x[2]) }, "scale", "III = II − I holds only with"},
	} {
		steps, rate := twelveLeads(t, record, 4)
		c.change(steps)
		var first string
		for _, unit := range []string{"mV", "uV"} {
			for _, file := range saveInEveryFormat(t, steps, rate, unit) {
				out, given := t.TempDir(), []string{file, "--input-rate", fmt.Sprint(rate), "--input-unit", unit,
					"--input-leads", strings.Join(ecg.StandardLeads(), ",")}
				warnings := warningsIn(ecgpipe(t, 0, append([]string{"run", "-o", out, "--snr=none", "--methods=none",
					"--seconds=4"}, given...)...).stderr)
				flags := readRunFolder(t, out).records["r"].Flags
				printed := warningsIn(ecgpipe(t, 0, append([]string{"signals", "--to=1"}, given...)...).stderr)
				verdict := fmt.Sprint(flags, warnings)
				if first == "" {
					first = verdict
				}
				if verdict != first || !slices.Equal(printed, warnings) || strings.Join(flags, "") != c.flag ||
					!strings.Contains(verdict, c.warning) || (c.warning == "") != (warnings == nil) {
					t.Errorf("%s, %s in %s: %s, and signals says %q", name, filepath.Ext(file), unit, verdict, printed)
				}
			}
		}
	}
}

func TestLimbLeadsGetOneVerdictInEveryFormat(t *testing.T) {
	wantOneVerdictInEveryFormat(t, filepath.Join(smallCohort(t, 1), "r000"))
}

func TestPTBsLimbLeadsGetOneVerdictInEveryFormat(t *testing.T) {
	wantOneVerdictInEveryFormat(t, filepath.Join(testenv.Data(t, "ptbdb", "patient001"), "s0010_re"))
}

func TestUnnamedLeadsAreReadInTheirOrderAndALostOneIsDerived(t *testing.T) {
	steps, rate := twelveLeads(t, filepath.Join(smallCohort(t, 1), "r000"), 4)
	run := func(more ...string) (flags []string, tensor []float64, warnings string) {
		out := t.TempDir()
		warnings = ecgpipe(t, 0, append([]string{"run", saveInEveryFormat(t, steps, rate, "mV")[3], "-o", out, "--snr=none",
			"--methods=none", "--seconds=4", "--input-rate=250", "--input-unit=mV"}, more...)...).stderr
		folder := readRunFolder(t, out)
		return folder.records["r"].Flags, folder.tensors["whole"]["r"][0].Values, warnings
	}
	for i := range steps[4] {
		steps[4][i] = steps[0][i] - steps[1][i]/2
	}
	_, want, _ := run()
	steps[4], steps[5] = steps[5], steps[4]
	_, got, warnings := run()
	if wantText(t, warnings, "I,II,III,aVR,aVF,aVL"); !slices.Equal(got, want) {
		t.Error("with aVF before aVL, the tensor differs")
	}
	_, _, warnings = run("--leads=aVL", "--input-leads="+strings.Join(ecg.StandardLeads(), ","))
	wantText(t, warnings, "swap the names")
	floats.Scale(math.NaN(), steps[5])
	if flags, got, _ := run(); !slices.Equal(flags, []string{"derived"}) || !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("without aVL, the flags are %v or the tensor differs", flags)
	}
}

// channelAt returns 4 s of a channel whose samples count up.
func channelAt(label string, rate int) files.Channel {
	stored := floats.Span(make([]float64, 4*rate), 0, float64(4*rate-1))
	return files.Channel{Label: label, Unit: "uV", PerRecord: rate, Stored: stored, Limits: [4]string{"0", "1", "0", "1"}}
}

func TestOnlyChosenChannelsSetTheRate(t *testing.T) {
	study := files.EDF{Recording: "Startdate 31-DEC-2002 X X X", Channels: []files.Channel{
		channelAt("EKG", 256), channelAt("EKG_Off", 1), channelAt("ECG II", 500), channelAt("Chin", 256),
	}}
	file, written := writeFile(t, string(study.Bytes()), t.TempDir(), "r.edf"), filepath.Join(t.TempDir(), "w")
	for chosen, want := range map[string]string{
		"EKG": "w 1 256 896 09:30:00.5 31/12/2002\n", "II": "w 1 500 1872 09:30:00.256 31/12/2002\n",
	} {
		ecgpipe(t, 0, "signals", file, "--signals", chosen, "--from=128", "-o", written)
		if header := readFile(t, written+".hea"); !strings.HasPrefix(header, want) || strings.Contains(header, "time:") ||
			!strings.HasSuffix(ecgpipe(t, 0, "signals", written, "--to=1").stdout, "\n128\n") {
			t.Errorf("%s is written as\n%s", chosen, header)
		}
	}
	wantText(t, ecgpipe(t, exitCouldNotRun, "signals", file).stderr, "choose signals of one rate")
	wantText(t, ecgpipe(t, exitUsage, "signals", file, "--signals=EKG_Off").stderr, "names 0 signals")
}

func TestAllLeadsAreThoseNamedAsAnECG(t *testing.T) {
	for labels, want := range map[[3]string]string{
		{"ECG", "PPG", "RSP"}: `["ECG"] false`, {"LOC", "Aux", "Thor"}: `["Aux"] true`,
	} {
		study, out := files.EDF{}, t.TempDir()
		for _, label := range labels {
			study.Channels = append(study.Channels, channelAt(label, 100))
		}
		said := ecgpipe(t, 0, "run", writeFile(t, string(study.Bytes()), t.TempDir(), "r.edf"), "-o", out, "--leads=all",
			"--snr=none", "--methods=none").stderr
		var leads any
		editManifest(t, out, func(manifest map[string]any) { leads = manifest["settings"].(map[string]any)["leads"] })
		if got := fmt.Sprintf("%q %t", leads, strings.Contains(said, "no signal is named as an ECG")); got != want {
			t.Errorf("%v: %s", labels, got)
		}
	}
}

func TestFilesInOtherFormatsAreCounted(t *testing.T) {
	dir := smallCohort(t, 1)
	for _, name := range []string{"a.h5", "b.H5", "c.npz", "r000.ecg", "notes.md"} {
		writeFile(t, "x", dir, name)
	}
	wantText(t, ecgpipe(t, 0, quickRun(dir, t.TempDir())...).stderr, "not read: 2 .h5 (a.h5 and 1 more), 1 .npz (c.npz)\n")
}

func TestAWrittenRecordKeepsItsStart(t *testing.T) {
	for start, want := range map[string]string{
		"23:59:59.5 31/12/2180": " 00:00:00.5 01/01/2181\n", "8:05:00": " 08:05:01\n", "": "\n",
	} {
		dir := writeFiles(t, map[string]string{"r.hea": "r 1 2 4 " + start + "\nr.dat 80 1/a.u.\n", "r.dat": "1234"})
		ecgpipe(t, 0, "signals", filepath.Join(dir, "r"), "--from=2", "-o", filepath.Join(dir, "w"))
		wantText(t, readFile(t, dir, "w.hea"), "w 1 2 2"+want, "/au ")
		refused := ecgpipe(t, exitCouldNotRun, "signals", filepath.Join(dir, "r"), "-o", filepath.Join(dir, "müller"))
		wantText(t, refused.stderr, "no accents")
	}
}

func TestWFDBPythonReadsOddUnitsAndTheStart(t *testing.T) {
	dir := writeFiles(t, map[string]string{"r.dat": "123456", "r.hea": "r 3 2 2 9:30:00 02/05/2002\n" +
		"r.dat 80 1/a.u. 8 0 0 0 0 a\tb\nr.dat 80 1/µV 8 0 0 0 0 II\nr.dat 80 1/°C 8 0 0 0 0 skin"})
	ecgpipe(t, 0, "signals", filepath.Join(dir, "r"), "--from=1", "-o", filepath.Join(dir, "w"))
	r := readers.WFDB(t, filepath.Join(dir, "w"))
	got := fmt.Sprintf("%s %s %q %q %v", r.Date, r.Time, r.Units, r.Signals, r.Physical)
	if want := `2002-05-02 09:30:00.500000 ["au" "uV" "degC"] ["a b" "II" "skin"] [[-76] [-75] [-74]]`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
