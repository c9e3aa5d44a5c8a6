package restore_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/restore"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// The fixture was fitted to the synthetic cohort:
//
//	ecgpipe calibrate demo leads I,II epsilons 0.01 seconds 10 rate 250 windows 2 -o model-v1.json
const fixture = "testdata/model-v1.json"

var fixtureSpec = tensorize.Spec{Epsilons: []float64{0.01}, Whole: true, Windows: 2}

// A stored model means what it did only while the filter and the inputs stay as
// they were. If this test fails, the format needs a new version.
func TestVersion1GivesTheSameValues(t *testing.T) {
	recording := &ecg.Recording{Name: "pulses", Rate: 250, Leads: []string{"I", "II"}, Signals: make([][]float64, 2)}
	for i := range 2500 {
		qrs, wave := float64(i%210-80), float64(i%210-150)
		recording.Signals[0] = append(recording.Signals[0], 0.7*math.Exp(-qrs*qrs/12)+0.2*math.Exp(-wave*wave/200))
		recording.Signals[1] = append(recording.Signals[1],
			1.1*math.Exp(-qrs*qrs/16)+0.3*math.Exp(-wave*wave/200)+0.1*math.Sin(float64(i)/150))
	}
	got := must(must(restore.New(fixtureSpec, must(restore.LoadModel(fixture)))).Restore(withNoise(recording, 10),
		tensorize.Tensors{})).Calibrated
	values := []float64{got.Whole.At(0, 0, 0), got.Whole.At(0, 3, 1), got.Windows.At(0, 1, 0, 0),
		got.Windows.At(0, 4, 1, 1)}
	if want := []float64{0.21494676, 0.01147673, 0.03705438, 0.00441033}; !floats.EqualApprox(values, want, 1e-7) {
		t.Errorf("got %.8f, want %.8f", values, want)
	}
}

func TestCheckNamesEachDifference(t *testing.T) {
	model := must(restore.LoadModel(fixture))
	if err := model.Check(restore.Setup{Leads: []string{"I", "II"}, Epsilons: []float64{0.01}}); err != nil {
		t.Error(err)
	}
	err := model.Check(restore.Setup{Rate: 500, Leads: []string{"II", "I"}, Epsilons: []float64{0.02}, Filter: "notch50",
		Windows: 3})
	for _, want := range []string{"rate 250, not 500", "leads I,II, not II,I", "epsilons 0.01, not 0.02",
		"filter none, not notch50", "windows 2, not 3"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := restore.New(tensorize.PaperSpec(), model); err == nil {
		t.Error("New took a model for other epsilons")
	}
}

func TestTrainedOn(t *testing.T) {
	model := must(restore.LoadModel(fixture))
	if !model.TrainedOn("synthetic", "synthetic01") || !model.TrainedOn("synthetic", "synthetic:synthetic01") ||
		model.TrainedOn("ptbdb", "synthetic01") || model.TrainedOn("synthetic", "nobody") {
		t.Error("the training set is not as the file says")
	}
}

func loadEdited(t *testing.T, old, edit string) (*restore.Model, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "edited.json")
	if err := os.WriteFile(path, []byte(strings.Replace(string(must(os.ReadFile(fixture))), old, edit, 1)),
		0o644); err != nil {
		t.Fatal(err)
	}
	return restore.LoadModel(path)
}

func TestDigestFollowsContent(t *testing.T) {
	digest := must(restore.LoadModel(fixture)).Digest()
	if must(loadEdited(t, "{", "{\n\n")).Digest() != digest ||
		must(loadEdited(t, `"seed": 1`, `"seed": 2`)).Digest() == digest {
		t.Error("the digest does not identify the content")
	}
}

func TestDamagedModelsAreRefused(t *testing.T) {
	for _, c := range []struct{ old, edit, want string }{
		{"]]]}\n}", "", "incomplete"},
		{"ecgpipe-calibration", "other", "not a model file"},
		{`"format_version": 1`, `"format_version": 2, "leads": 7`, "version 2"},
		{`"rate": 250`, `"rate": "250"`, "damaged"},
		{`"rate": 250`, `"rate": -1`, `"rate"`},
		{`"band"`, `"bond"`, `"band"`},
		{`"first_knot"`, `"last_knot"`, "first_knot"},
		{`[0.01]`, `[0.01,0.02]`, `"whole_map"`},
		{`[[[`, `[[[1,`, "knot 0"},
		{`[[[`, `[[[1e999,`, "damaged"},
		{`"windows_map"`, `"other"`, `"windows_map"`},
	} {
		if _, err := loadEdited(t, c.old, c.edit); err == nil || !strings.Contains(err.Error(), c.want) ||
			!strings.Contains(err.Error(), "edited.json") {
			t.Errorf("%s: got %v, want %q and the file's name", c.edit, err, c.want)
		}
	}
	if _, err := restore.LoadModel(t.TempDir()); err == nil {
		t.Error("loaded a folder")
	}
}
