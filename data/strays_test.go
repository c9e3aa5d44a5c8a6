package data

import (
	"archive/zip"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/test/files"
)

func rowsOf(titles string, row func(i int) string) string {
	lines := []string{titles}
	for i := range 500 {
		lines = append(lines, row(i))
	}
	return strings.Join(lines, "\n") + "\n"
}

func wave(i int) float64 { return math.Sin(float64(i) / 5) }

var (
	timedTable   = rowsOf("t (s),I (mV)", func(i int) string { return fmt.Sprint(float64(i)/100, ",", wave(i)) })
	untimedTable = rowsOf("I", func(i int) string { return fmt.Sprint(wave(i)) })
	waveArray    = string(files.NumPy([]int{500}, false, func(index []int) float64 { return wave(index[0]) }))
	oneLeadEDF   = string(files.EDF{Channels: []files.Channel{
		{Label: "I", Unit: "mV", Limits: [4]string{"0", "1", "0", "1"}, PerRecord: 1, Stored: make([]float64, 4)},
	}}.Bytes())
)

func TestLabelsAndIndexesAreNoRecordings(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	noise := func([]int) float64 { return random.Float64() }
	tree(t, "in/a.csv="+timedTable, "in/b.TXT="+untimedTable, "in/c.npy="+waveArray, "in/d.edf="+oneLeadEDF,
		"in/LICENSE.txt=1 2\n3 4\n", "in/notes.txt=The ECG was loose in 3 of them.\nSee the log.\n", "in/x.rec=other",
		"in/quality.csv="+rowsOf("record,quality", func(i int) string { return fmt.Sprint(1000+i, ",acceptable") }),
		"in/outcomes.csv="+rowsOf("ecg_id,age,I,II", func(i int) string {
			return fmt.Sprint(i, ",", random.IntN(90), ",", noise(nil), ",", noise(nil))
		}),
		"in/beats.txt="+rowsOf("time (s),type", func(i int) string { return fmt.Sprint(0.8*float64(i), ",N") }),
		"in/y_train.npy="+string(files.NumPy([]int{500}, false, noise)),
		"in/denoised.npy="+string(files.NumPy([]int{5, 6, 12}, false, noise)),
		"in/features.npy="+string(files.NumPy([]int{500, 8}, false, noise)),
		"in/scores.csv="+rowsOf("", func(int) string { return fmt.Sprint(noise(nil)) }))
	for _, opts := range []Options{{}, {InputRate: 100, InputUnit: "mV"}} {
		c := find(t, opts, "in")
		if ids(c) != "a b c d" {
			t.Errorf("%+v finds %s", opts, ids(c))
		}
		wantText(t, c.Warnings(), "do not look like an ECG are passed over (beats.txt and 2 more)")
	}
	wantIDs(t, "quality", "in/quality.csv")
	wantIDs(t, "a b c d scores", "in", "in/scores.csv")
	grow(t, "in/mine.csv=record,troponin\na,4\n")
	if got := ids(find(t, Options{Labels: "in/mine.csv"}, "in/a.csv", "in/mine.csv")); got != "a" {
		t.Errorf("the labels file is a record: %s", got)
	}
}

func TestAWFDBFolderKeepsItsRecords(t *testing.T) {
	specs := []string{"r.txt=" + timedTable, "r.edf=" + oneLeadEDF, "s.hea=s 1 1\nsamples.edf 16+512 1 0 0 0 0 0 I",
		"samples.edf=" + oneLeadEDF, "leads.csv=" + untimedTable, "sub/x.npy=" + waveArray, "empty.csv="}
	specs = append(specs, withComments("r", "")...)
	tree(t, append(specs, "all.zip="+zipped(t, zip.Deflate, specs...))...)
	for _, input := range []string{".", "all.zip"} {
		wantText(t, wantIDs(t, "r s", input).Warnings(), "as its copies (r.edf and 1 more)",
			"give no rate are passed over (empty.csv and 2 more)")
	}
	wantIDs(t, "r r.txt s", ".", "r.txt")
	if got := ids(find(t, Options{InputRate: 100}, ".")); got != "empty leads r s sub/x" {
		t.Errorf("with a rate: %s", got)
	}
}

func TestWhatIsGivenIsNeededCheckedAndStamped(t *testing.T) {
	tree(t, "c.npy="+waveArray)
	stamps := map[uint64]bool{}
	for opts, want := range map[Options]error{
		{}: ecg.ErrNoRate, {InputRate: 100}: ecg.ErrNoLeadNames, {InputRate: 100, InputLeads: "i"}: ecg.ErrNoUnit,
		{InputRate: 100, InputLeads: "i", InputUnit: "µV"}: nil, {InputRate: 200, InputLeads: "i", InputUnit: "µV"}: nil,
	} {
		entry := find(t, opts, "c.npy").Entries()[0]
		if r, _, err := entry.Load(leadI); !errors.Is(err, want) || err == nil && r.Signals[0][3] != wave(3)/1000 {
			t.Errorf("%+v: %v", opts, err)
		}
		stamps[entry.Stamp()] = true
	}
	if len(stamps) != 5 {
		t.Error("what is given does not change the stamp")
	}
	for _, opts := range []Options{{InputRate: -1}, {InputUnit: "mmHg"}, {InputLeads: "I,i"}} {
		if _, err := Find(t.Context(), []string{"c.npy"}, opts); err == nil {
			t.Errorf("%+v is accepted", opts)
		}
	}
}

func TestFilesOfOneNameAreToldByExtension(t *testing.T) {
	tree(t, "r.txt="+timedTable, "r.csv="+timedTable, "r.edf="+oneLeadEDF, "r.rec="+oneLeadEDF, "r.npy="+waveArray)
	wantIDs(t, "r r.csv r.npy r.rec r.txt", ".")
	grow(t, "labels.csv=file,diagnosis\nr.edf,first\nR.CSV,second\n")
	var diagnoses []string
	for _, entry := range find(t, Options{Labels: "labels.csv"}, ".").Entries() {
		_, info, _ := entry.Source()
		diagnoses = append(diagnoses, info.Diagnosis)
	}
	if got := strings.Join(diagnoses, ","); got != "first,second,,," {
		t.Errorf("labels by file name give %s", got)
	}
}
