package main

import (
	"archive/zip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/ecgpipe/ecgpipe/internal/test/files"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

// copiesOf returns the start of a record's twelve leads in every format, by file name. The baselines must be 0.
func copiesOf(t *testing.T, path string, seconds int) map[string]string {
	record, err := wfdb.Open(os.DirFS(filepath.Dir(path)), filepath.Base(path))
	noError(t, err)
	rate, gain := int(record.Rate), record.Signals[0].Gain
	samples, err := record.Read(wfdb.Span{Digital: true, To: int64(seconds * rate)})
	noError(t, err)
	stored, frames := samples.Values[:12], seconds*rate

	edf := files.EDF{Duration: "0.2", Patient: "P77123 F 02-MAY-1951 Ann", Recording: "Startdate 02-MAY-2002 X X X"}
	edf.Channels = []files.Channel{{Label: "Resp", Unit: "mV", PerRecord: 3, Stored: make([]float64, 15*seconds)}}
	var titles []string
	for i, values := range stored {
		titles = append(titles, record.Signals[i].Description+" (uV)")
		edf.Channels = append(edf.Channels, files.Channel{
			Label: "ECG " + record.Signals[i].Description, Unit: "\xb5V", PerRecord: rate / 5, Stored: values,
			Limits: [4]string{"-16000", "16000", fmt.Sprint(-16 * gain), fmt.Sprint(16 * gain)},
		})
	}
	bdf := edf
	bdf.BDF, bdf.Count = true, "-1"
	for i := range 5 * seconds {
		bdf.Onsets = append(bdf.Onsets, float64(i)/5)
	}
	var timed, bare strings.Builder
	fmt.Fprintln(&timed, "time (s),"+strings.Join(titles, ","))
	for frame := range frames {
		fmt.Fprint(&timed, float64(frame)/record.Rate)
		for _, values := range stored {
			fmt.Fprint(&timed, ",", values[frame]*1000/gain)
			fmt.Fprint(&bare, " ", values[frame]/gain)
		}
		timed.WriteByte('\n')
		bare.WriteByte('\n')
	}
	german := "\ufeffRuhe-EKG\r\n;;\r\n" + strings.NewReplacer(",", ";", ".", ",", "\n", ";\r\n").Replace(timed.String())
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(
		strings.ReplaceAll(timed.String(), ",", "\t"))
	noError(t, err)
	array := func(fortran bool, lead, sample int, shape ...int) string {
		at := func(index []int) float64 { return stored[index[lead]][index[sample]] / gain }
		return string(files.NumPy(shape, fortran, at))
	}
	return map[string]string{
		"edf.edf": string(edf.Bytes()), "bdf.BDF": string(bdf.Bytes()),
		"timed.csv": timed.String(), "german.csv": german, "wide.tsv": wide, "bare.txt": bare.String(),
		"tall.npy": array(false, 1, 0, frames, 12), "long.npy": array(false, 0, 1, 12, frames),
		"stack.npy": array(true, 1, 2, 2, 12, frames),
	}
}

func writeFiles(t *testing.T, contents map[string]string) (dir string) {
	dir = t.TempDir()
	for name, content := range contents {
		writeFile(t, content, dir, name)
	}
	return dir
}

func wantTheTensorInEveryFormat(t *testing.T, record string, seconds int, rate string) {
	dir := writeFiles(t, copiesOf(t, record, seconds))
	archive, err := os.Create(filepath.Join(t.TempDir(), "all.zip"))
	noError(t, err)
	zipper := zip.NewWriter(archive)
	noError(t, errors.Join(zipper.AddFS(os.DirFS(dir)), zipper.Close(), archive.Close()))
	run := func(input string) runFolder {
		out := t.TempDir()
		ecgpipe(t, 0, "run", input, "-o", out, "--snr", "none", "--methods", "none", "--seconds", fmt.Sprint(seconds),
			"--input-rate", rate, "--input-unit", "mV")
		return readRunFolder(t, out)
	}
	want := run(record)
	for _, input := range []string{dir, archive.Name()} {
		got := run(input)
		if row := got.records["edf"]; len(got.records) != 10 || row.Patient != "patient P77123" || *row.Age != 51 {
			t.Errorf("%d records, such as %+v", len(got.records), row)
		}
		for layout, records := range got.tensors {
			for id, rows := range records {
				if !reflect.DeepEqual(rows[0].Values, want.tensors[layout][filepath.Base(record)][0].Values) {
					t.Errorf("%s has another %s tensor", id, layout)
				}
			}
		}
	}
}

func TestEveryFormatGivesTheTensorOfWFDB(t *testing.T) {
	wantTheTensorInEveryFormat(t, filepath.Join(smallCohort(t, 1), "r000"), 4, "250")
}

func TestEveryFormatGivesTheTensorOfPTB(t *testing.T) {
	wantTheTensorInEveryFormat(t, filepath.Join(testenv.Data(t, "ptbdb", "patient001"), "s0010_re"), 10, "1000")
}

func TestTheChallengesTextAsksForWhatItLacks(t *testing.T) {
	file, out := testenv.Data(t, "cinc2011", "1002867.txt"), t.TempDir()
	args := []string{"run", file, "--snr", "none", "--methods", "none", "-o", out, "--overwrite"}
	for _, step := range [][]string{{"--input-rate", "500"}, {"--gain", "200"}} {
		asked := ecgpipe(t, exitSomeFailed, args...).stdout
		wantText(t, asked, step[0])
		args = append(args, step...)
	}
	wantText(t, ecgpipe(t, 0, args...).stderr, "only in the order I,II,III,aVR,aVF,aVL,V1")
	printed := func(args ...string) string { return ecgpipe(t, 0, append([]string{"signals"}, args...)...).stdout }
	if printed(file, "--input-rate=500", "--gain=200", "--input-leads=I,II,III,aVR,aVL,aVF,V1,V2,V3,V4,V5,V6") !=
		printed(filepath.Join(testenv.Data(t, "cinc2011", "set-a.zip"), "1002867")) {
		t.Error("the text and the WFDB record differ")
	}
}

func TestCutEmptyAndOversizedFilesFail(t *testing.T) {
	good := copiesOf(t, filepath.Join(smallCohort(t, 1), "r000"), 4)
	edf, csv, array := good["edf.edf"], good["timed.csv"], good["tall.npy"]
	contents, causes := map[string]string{"good.edf": edf}, map[string]string{}
	for name, c := range map[string][2]string{
		"cut1.edf": {edf[:len(edf)/2], "cut short"}, "cut2.csv": {csv[:strings.LastIndex(csv, ",")] + "\n", "12 cells"},
		"cut3.npy": {array[:len(array)/2], "cut short"}, "cut4.npy": {good["stack.npy"][:9000], "cut short"},
		"empty1.edf": {"", "empty"}, "empty2.csv": {"", "empty"}, "empty3.npy": {"", "empty"},
		"empty4.tsv": {"I\tII\n", "no rows"},
		"big1.edf":   {edf[:252] + "9999" + edf[256:], "limit of 4,096"},
		"big3.csv":   {csv + strings.Repeat("1", 1<<20), "limit of 64 KiB"},
		"big4.csv":   {strings.Repeat("1.5,", 5<<20), "limit of 64 KiB"},
		"big5.npy":   {strings.Replace(array, "(1000,12,), }          ", "(99999999999999,12,), }", 1), "of its 1,199,999,"},
		"big6.npy":   {array + array, "longer than its array"},
	} {
		contents[name], causes[strings.TrimSuffix(name, filepath.Ext(name))] = c[0], c[1]
	}
	out := t.TempDir()
	ecgpipe(t, exitSomeFailed, quickRun(writeFiles(t, contents), out, "--input-rate=250", "--input-unit=mV")...)
	records := readRunFolder(t, out).records
	for id, cause := range causes {
		if row := records[id]; row.Status != output.Failed || !strings.Contains(row.Reason, cause) {
			t.Errorf("%s is %q: %s", id, row.Status, row.Reason)
		}
	}
	if records["good"].Status != output.OK {
		t.Error("the good file is not done")
	}
}

func TestEveryCommandTakesWhatAFileDoesNotSay(t *testing.T) {
	record, out := filepath.Join(smallCohort(t, 1), "r000"), t.TempDir()
	stack := writeFile(t, copiesOf(t, record, 4)["stack.npy"], t.TempDir(), "stack.npy")
	given := []string{"--input-rate=250", "--input-unit=mv"}
	with := func(status int, args ...string) outcome { return ecgpipe(t, status, append(args, given...)...) }

	with(0, quickRun(stack, out)...)
	wantText(t, readFile(t, out, "manifest.json"), `"input_rate": 250`, `"input_unit": "mV"`)
	wantText(t, ecgpipe(t, exitCouldNotRun, quickRun(stack, out, "--input-rate=500")...).stderr,
		"--input-rate: 250 there, 500 now", "--input-unit")
	if page := ecgpipe(t, 0, "inspect", out, "stack/1", "--html", filepath.Join(t.TempDir(), "p.html")); strings.Contains(
		page.stderr, "warning") {
		t.Error("the page lacks the signals:", page.stderr)
	}
	wantText(t, with(0, "inspect", stack, "stack/1").stdout, "aVR", "250 Hz")
	wantText(t, ecgpipe(t, 0, append([]string{"submit", "--shards=2", "--dry-run", "--"},
		quickRun(stack, t.TempDir(), given...)...)...).stdout, "--input-rate=250")
	wantText(t, ecgpipe(t, exitCouldNotRun, "run", stack, "-o", t.TempDir(), "--leads=all").stderr, "--input-rate")

	want := ecgpipe(t, 0, "signals", record, "--from=990").stdout
	for _, name := range []string{filepath.Join(stack, "1"), filepath.Join(strings.TrimSuffix(stack, ".npy"), "0")} {
		if got := with(0, "signals", name, "--from=990").stdout; !strings.EqualFold(got, want) {
			t.Errorf("%s prints\n%s", name, got)
		}
	}
	wantText(t, with(exitUsage, "signals", stack).stderr, "2 records", filepath.Join(stack, "0"))
	wantText(t, with(exitCouldNotRun, "signals", filepath.Join(stack, "2")).stderr, "no record 2")
	wantText(t, ecgpipe(t, exitCouldNotRun, "signals", filepath.Join(stack, "1"), "--input-rate=250", "-o",
		filepath.Join(t.TempDir(), "x")).stderr, "--input-unit")
}
