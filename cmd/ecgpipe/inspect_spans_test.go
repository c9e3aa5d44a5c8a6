package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/ecgpipe/ecgpipe/internal/synth"
	"github.com/ecgpipe/ecgpipe/internal/view/inspect"
)

type courseJSON struct {
	inspectJSON
	Recordings []inspect.Course
}

// writePulses writes a lead whose rate steps from 60 to 75, 100 and 120 a minute, and so on, every 8 s.
// Its fourth 4 s are missing.
func writePulses(t *testing.T, seconds int) (dir string) {
	const rate = 100
	samples := make([]byte, rate*seconds)
	for i := range samples {
		period := []int{100, 80, 60, 50}[i/(8*rate)%4]
		x := float64(i%(8*rate)%period - 25)
		samples[i] = byte(128 + 100*math.Exp(-x*x/4) + 20*math.Exp(-(x-18)*(x-18)/30) + float64(i*i%7)/3)
	}
	clear(samples[12*rate : 16*rate])
	dir = t.TempDir()
	writeFile(t, string(samples), dir, "holter.dat")
	writeFile(t, fmt.Sprintf("holter 1 %d %d 8:30:0 3/4/2021\nholter.dat 80 100/mV 8 0\n", rate, len(samples)),
		dir, "holter.hea")
	return dir
}

var pulseFlags = []string{"--every", "4", "--seconds", "4", "--leads", "#0"}

func TestInspectFollowsARecording(t *testing.T) {
	input, out := writePulses(t, 64), t.TempDir()
	ecgpipe(t, exitSomeFailed, append([]string{"run", input, "-o", out, "--methods", "xrank"}, pulseFlags...)...)
	const feature = "#0_eps0.305_segments"
	view := viewsJSON[courseJSON](t, "inspect", out, "holter", "--feature", feature)
	course, stored := view.Recordings[0], readRunFolder(t, out).tensors["whole"]
	if len(course.Starts) != 16 || course.Unusable != 1 || course.HeartRate[3] != nil || len(view.Others) != 15 ||
		len(view.Records) != 1 || view.Records[0].Date != "2021-04-03" {
		t.Fatalf("%+v", view)
	}
	for i, start := range course.Starts {
		if want := []float64{60, 75, 100, 120}[i/2%4]; i != 3 && (start != float64(4*i) ||
			math.Abs(*course.HeartRate[i]-want) > 0.5 ||
			*course.Values[i] != stored[fmt.Sprint("holter@", 4*i)][0].Values[2*6]) {
			t.Errorf("span %d starts at %g s, with %g a minute and %g", i, start, *course.HeartRate[i], *course.Values[i])
		}
	}
	raw := viewsJSON[courseJSON](t, append([]string{"inspect", input, "holter@20", "--feature", feature},
		pulseFlags...)...)
	if !reflect.DeepEqual(raw.Recordings, view.Recordings) || raw.Records[0].Record != "holter@20" {
		t.Errorf("the download gives %+v", raw)
	}
	wantText(t, ecgpipe(t, 0, "inspect", out, "Holter@8").stdout, "16 spans of 4 s, every 4 s, over 64 s",
		"1 failed or skipped", "heart rate, bpm: median 100", "·▆▆██▁▁", "2021-04-03 08:30:00 · from 8 s")
	wantText(t, ecgpipe(t, exitCouldNotRun, "inspect", out, "holter", "--feature", "segment").stderr,
		"the nearest: #0_eps0.01_segments")
	wantText(t, ecgpipe(t, exitUsage, "inspect", input, "holter", "--leads", "#0", "--feature", feature).stderr, "--every")
}

func TestInspectOrdersByTimeAndTakesMIMICsFolders(t *testing.T) {
	input, out := t.TempDir(), t.TempDir()
	for i, began := range []string{"", " 09:54:32 23/07/2180", " 08:00:00 23/07/2180", " 23:00:00 01/12/2179"} {
		study := fmt.Sprint(40000001 + i)
		dir := filepath.Join(input, "p1003", "p10035631", "s"+study)
		noError(t, os.MkdirAll(dir, 0o777))
		header, samples := synth.Generate(synth.Spec{Name: study, Visit: uint64(i), Rate: 250, Seconds: 4,
			Comments: []string{"<subject_id>: 10035631"}})
		writeFile(t, strings.Replace(string(header), "\n", began+"\n", 1), dir, study+".hea")
		writeFile(t, string(samples), dir, study+".dat")
	}
	ecgpipe(t, 0, quickRun(input, out)...)
	for _, source := range []string{input, out} {
		var got []string
		for _, r := range viewsJSON[inspectJSON](t, "inspect", source, "p10035631").Records {
			got = append(got, r.Record[len(r.Record)-1:]+" "+r.Date)
		}
		if !slices.Equal(got, []string{"4 2179-12-01", "3 2180-07-23", "2 2180-07-23", "1 "}) {
			t.Errorf("%s: %q", source, got)
		}
		wantText(t, ecgpipe(t, 0, "inspect", source, "s40000002").stdout, "40000003  2180-07-23 08:00:00",
			"== p1003/p10035631/s40000002/40000002")
	}
}

func TestRecordingsAndPlainWordsInABrowser(t *testing.T) {
	browser := newViewsBrowser(t)
	t.Run("thousands of spans", func(t *testing.T) {
		out, page := t.TempDir(), filepath.Join(t.TempDir(), "page.html")
		ecgpipe(t, exitSomeFailed, append([]string{"run", writePulses(t, 4*3000), "-o", out, "--snr", "none", "--methods",
			"none", "--epsilons", "0.01,0.1,0.2,0.3,0.4,0.5,0.6,0.7,0.8,0.9"}, pulseFlags...)...)
		ecgpipe(t, 0, "inspect", out, "holter", "--html", page, "--from", "6001")
		if html := readFile(t, page); len(html) > 1_000_000 || strings.Contains(html, ">white<") {
			t.Errorf("the page has %d bytes, or names a noise", len(html))
		}
		tab := browser.open(t, page)
		tab.do(chromedp.WaitReady(chromedp.CSS("body.ready")))
		tab.shows("#record h2", "holter@6000")
		tab.shows("#sheet text", "from 6000 s")
		// The first three spans share a bin, and the third has 75 beats a minute.
		tab.want(`courseRows()[0].bins[0].map(Math.round)`, "[65 60 75]")
		tab.pick("#course", "#0_eps0.2_segments")
		tab.shows("#course-plot text", "heart rate, bpm", "quality", "#0_eps0.2_segments", "|3 h|")
		stored, want := readRunFolder(t, out).tensors["whole"], 0.0
		for _, start := range []int{24, 28, 32} {
			want += stored[fmt.Sprint("holter@", start)][0].Values[2*6] / 3
		}
		if got := viewsEval[float64](tab, `courseRows()[2].bins[2][0]`); math.Abs(got-want) > 1e-4*want {
			t.Errorf("the third bin has %g, want %g", got, want)
		}
		x, y := tab.centre("#course-plot")
		tab.do(chromedp.MouseEvent(chromedp.MouseMoved, x, y))
		tab.shows("#course-readout", "holter@5", "(mean of 3 spans)")
	})
	t.Run("report without noise", func(t *testing.T) {
		input, out := t.TempDir(), t.TempDir()
		writeCohort(t, filepath.Join(input, strings.Repeat("long_name_", 12)), 3, 250, 4)
		ecgpipe(t, 0, "run", input, "-o", out, "--snr", "none", "--methods", "xrank")
		said := ecgpipe(t, 0, "report", out).stdout
		tab := browser.open(t, filepath.Join(out, "report.html"))
		said += viewsEval[string](tab, `all("header, #settings").map(e => e.innerText).join()`)
		if wantText(t, said, "settings    no added noise"); strings.Contains(said, "white") {
			t.Error(said)
		}
	})
	t.Run("every method and level, and a long name", func(t *testing.T) {
		input, out := t.TempDir(), t.TempDir()
		for i := range 3 { // of one heart, so that the cohort hardly varies
			name := fmt.Sprint(strings.Repeat("long_name_", 12), i)
			header, samples := synth.Generate(synth.Spec{Name: name, Visit: uint64(i), Rate: 250, Seconds: 10})
			writeFile(t, string(header), input, name+".hea")
			writeFile(t, string(samples), input, name+".dat")
		}
		wantText(t, ecgpipe(t, 0, "run", input, "-o", out).stdout, " < -100\n")
		wantText(t, ecgpipe(t, 0, "report", out).stdout, " < -100\n")
		report := viewsJSON[struct {
			Groups []struct {
				Scores []map[string]any
			}
		}](t, "report", out)
		if r2 := report.Groups[0].Scores[7]["median_r2"].(float64); r2 > -1000 {
			t.Errorf("JSON has an R² of %g at -20 dB", r2)
		}
		t.Run("report", func(t *testing.T) { browser.open(t, filepath.Join(out, "report.html")).shows("#scores", "< -100") })
		tab := browser.inspect(t, out, "2")
		tab.wantPhoneWidth()
		tab.do(chromedp.WaitReady(chromedp.CSS(`#sheet [data-lead="II · 7.5 s"]`)))
		tab.want(`all("#sheet [data-lead]").map(e => Math.round(e.getBBox().width / 2.5))`, slices.Repeat([]int{25}, 16))
	})
}
