package main

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/stage/column"
	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
	"github.com/ecgpipe/ecgpipe/internal/test/files"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

// runOfFaultyElectrodes runs a real ECG as it is, with V3 replaced by noise and by zeros, and with its arms exchanged.
func runOfFaultyElectrodes(t *testing.T) (out string) {
	r, err := accuracy.Load(filepath.Join(testenv.Data(t, "ptbxl-1.0.1"), "records500/00000/00003_hr"), ecg.Options{})
	noError(t, err)
	const v3 = 8
	random, exchanged := rand.New(rand.NewPCG(1, 2)), accuracy.ExchangeArms(r)
	replaced := func(rms float64) func(at []int) float64 {
		return func(at []int) float64 {
			if at[1] == v3 {
				return rms * random.NormFloat64()
			}
			return r.Signals[at[1]][at[0]]
		}
	}
	input, out := t.TempDir(), t.TempDir()
	write := func(name string, value func(at []int) float64) {
		writeFile(t, string(files.NumPy([]int{5000, 12}, false, value)), input, name+".npy")
	}
	write("whole", func(at []int) float64 { return r.Signals[at[1]][at[0]] })
	write("noise", replaced(0.3))
	write("zeros", replaced(0))
	write("arms", func(at []int) float64 { return exchanged.Signals[at[1]][at[0]] })
	ecgpipe(t, 0, "run", input, "-o", out, "--input-rate", "500", "--input-unit", "mV", "--snr", "none",
		"--methods", "none", "--layout", "beat,waves")
	return out
}

func TestFaultyElectrodesAreNamed(t *testing.T) {
	out := runOfFaultyElectrodes(t)
	for name, row := range readRunFolder(t, out).records {
		bad, _ := row.Measures[column.BadLeads].([]string)
		if slices.Equal(bad, []string{"V3"}) != (name == "noise" || name == "zeros") || len(bad) > 1 ||
			slices.Contains(row.Flags, ecg.FlagReversal) != (name == "arms") {
			t.Errorf("%s has the bad leads %v and the flags %v", name, bad, row.Flags)
		}
	}
	for _, layout := range []string{"beat", "waves"} {
		rows := map[string]map[string]string{}
		for _, row := range exportedRows(t, out, "--layout", layout) {
			rows[row["record"]] = row
		}
		wantOnlyV3Lost(t, rows["whole"], rows["noise"])
		wantOnlyV3Lost(t, rows["whole"], rows["zeros"])
	}
	wantText(t, ecgpipe(t, 0, "report", out).stdout, "V3 (2)", "bad leads V3")
	page := filepath.Join(t.TempDir(), "page.html")
	wantText(t, ecgpipe(t, 0, "inspect", out, "noise", "--html", page).stdout, "Median of", "bad_leads V3")
	wantText(t, readFile(t, page), "V3: flat or noisy")
}

func wantOnlyV3Lost(t *testing.T, whole, spoilt map[string]string) {
	t.Helper()
	lost := 0
	for title, cell := range whole {
		want, err := strconv.ParseFloat(cell, 64)
		if err != nil || title == "fold" {
			continue
		}
		slack := 0.05 // mV
		if strings.HasSuffix(title, "_area") {
			slack = 1 // mV·ms
		}
		got, err := strconv.ParseFloat(spoilt[title], 64)
		if isNaN := err != nil || math.IsNaN(got); strings.Contains(title, "V3") && isNaN {
			lost++
		} else if strings.Contains(title, "V3") || isNaN || math.Abs(got-want) > slack {
			t.Errorf("%s of %s is %q, for %s", title, spoilt["record"], spoilt[title], cell)
		}
	}
	if lost == 0 {
		t.Errorf("%s lost nothing", spoilt["record"])
	}
}
