package main

import (
	"context"
	"fmt"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
	"github.com/ecgpipe/ecgpipe/noise"
	"github.com/ecgpipe/ecgpipe/tautstring"
)

// viewsBrowser is one tab. It notes every console message, and every request but that for the page.
type viewsBrowser struct {
	ctx       context.Context
	mu        sync.Mutex
	incidents []string
	pages     int
}

func newViewsBrowser(t *testing.T) *viewsBrowser {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Program(t, "chromium")),
		chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.WSURLReadTimeout(2*time.Minute))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	b := &viewsBrowser{ctx: ctx}
	noError(t, chromedp.Listen(ctx, func(event any) {
		b.mu.Lock()
		defer b.mu.Unlock()
		switch e := event.(type) {
		case *runtime.EventExceptionThrown:
			b.incidents = append(b.incidents, fmt.Sprintf("exception: %+v", e.ExceptionDetails.Exception))
		case *runtime.EventConsoleAPICalled:
			b.incidents = append(b.incidents, fmt.Sprint("console: ", e.Type))
		case *log.EventEntryAdded:
			b.incidents = append(b.incidents, "log: "+e.Entry.Text)
		case *network.EventRequestWillBeSent:
			if e.Request.URL == e.DocumentURL {
				b.pages++
			} else if e.Request.URL != "data:," {
				b.incidents = append(b.incidents, "request: "+e.Request.URL)
			}
		}
	}))
	return b
}

// viewsTab is a page in the browser, for one test.
type viewsTab struct {
	*testing.T
	ctx context.Context
}

// open loads a page. When the test ends, the page must fit a phone and have caused no incident.
func (b *viewsBrowser) open(t *testing.T, path string) viewsTab {
	tab := viewsTab{t, b.ctx}
	t.Cleanup(func() {
		tab.wantPhoneWidth()
		tab.want(`document.images.length`, 0)
		b.mu.Lock()
		defer b.mu.Unlock()
		if len(b.incidents) > 0 || b.pages != 1 {
			t.Errorf("%d pages were requested; incidents: %q", b.pages, b.incidents)
		}
		b.incidents, b.pages = nil, 0
	})
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	tab.do(chromedp.EmulateViewport(1200, 1400), chromedp.Navigate(address.String()))
	return tab
}

// wantPhoneWidth requires that nothing sticks out of its section at 360 pixels, and that nothing scrolls sideways.
func (tab viewsTab) wantPhoneWidth() {
	tab.Helper()
	tab.do(chromedp.EmulateViewport(360, 800))
	tab.want(`{ for (const details of all("details")) details.open = true;
		const right = (e) => e.getBoundingClientRect().right;
		all("html, .scroll").filter(e => e.scrollWidth > Math.min(360, e.clientWidth))
			.concat(all("section *:not(svg *)").filter(e => right(e) > right(e.closest("section")) - 11))
			.slice(0, 3).map(e => e.outerHTML.slice(0, 80)) }`, "[]")
}

func (b *viewsBrowser) inspect(t *testing.T, args ...string) viewsTab {
	page := filepath.Join(t.TempDir(), "patient.html")
	ecgpipe(t, 0, append([]string{"inspect", "--html", page}, args...)...)
	tab := b.open(t, page)
	tab.do(chromedp.WaitReady(chromedp.CSS("body.ready")))
	return tab
}

func (tab viewsTab) do(steps ...chromedp.Action[chromedp.Void]) {
	tab.Helper()
	noError(tab, chromedp.Do(tab.ctx, steps...))
}

func viewsEval[T any](tab viewsTab, expression string) T {
	tab.Helper()
	value, err := chromedp.Run(tab.ctx, chromedp.Evaluate[T](expression))
	noError(tab, err)
	return value
}

func (tab viewsTab) want(expression string, want any) {
	tab.Helper()
	if got := viewsEval[any](tab, expression); fmt.Sprint(got) != fmt.Sprint(want) {
		tab.Errorf("%s is %v, want %v", expression, got, want)
	}
}

// shows requires visible text.
func (tab viewsTab) shows(selector string, parts ...string) {
	tab.Helper()
	wantText(tab, viewsEval[string](tab,
		fmt.Sprintf(`all(%q).map(e => e.innerText ?? e.textContent).join("|")`, selector)), parts...)
}

// pick chooses from the menu that offers a text, within a section.
func (tab viewsTab) pick(section, option string) {
	tab.Helper()
	tab.want(fmt.Sprintf(`{ const option = all(%q).find(o => o.text === %q); option.selected = true;
		option.closest("select").dispatchEvent(new Event("change")) }`, section+" option", option), true)
}

func (tab viewsTab) centre(selector string) (x, y float64) {
	at := viewsEval[[2]float64](tab, fmt.Sprintf(`{ const e = all(%q)[0]; e.scrollIntoView({block: "center"});
		const box = e.getBoundingClientRect(); [box.x + box.width / 2, box.y + box.height / 2] }`, selector))
	return at[0], at[1]
}

func (tab viewsTab) click(selector string) { tab.do(chromedp.MouseClickXY(tab.centre(selector))) }

func TestPagesInABrowser(t *testing.T) {
	browser, cohort := newViewsBrowser(t), viewsCohort(t)
	out := viewsRun(t, cohort)
	hostile := strings.Split(viewsHostile, "\x1b")[0]

	t.Run("report", func(t *testing.T) {
		ecgpipe(t, 0, "report", out)
		tab := browser.open(t, filepath.Join(out, "report.html"))
		tab.shows("#cohort", hostile)
		const titles = `all("#figure text").filter(e => e.checkVisibility() && /layout/.test(e.textContent))
			.map(e => e.textContent.split(",")[0])`
		tab.want(titles, "[Healthy Unhealthy Healthy Unhealthy]")
		tab.pick("#figure", "all records")
		tab.want(titles, "[All All]")
		tab.pick("#scores", "Unhealthy, windows layout (2 records)")
		tab.want(`all(".group").map(e => e.checkVisibility())`, "[false false false false false true]")
	})
	t.Run("paper", func(t *testing.T) { inspectPaperCase(browser.inspect(t, out, "1")) })
	t.Run("zoom", func(t *testing.T) { inspectZoomCase(browser.inspect(t, out, "1")) })
	t.Run("heat maps", func(t *testing.T) {
		tab := browser.inspect(t, out, "11")
		tab.shows("header", hostile)
		for _, option := range []string{"window 2", "−5 dB", "amp"} {
			tab.pick("#tensors", option)
		}
		tab.shows("#maps h3", "As recorded", "Noisy", "Denoised", "Error")
		x, y := tab.centre(`#maps [data-index="7"]`)
		tab.do(chromedp.MouseEvent(chromedp.MouseMoved, x, y))
		rows := readRunFolder(t, out).tensors["windows"]["patient011/s0004lre"]
		clean, noisy, denoised := rows[0].Values[7*3+1], rows[4].Values[7*3+1], rows[5].Values[7*3+1]
		tab.shows("#readout", fmt.Sprintf("V2, ε 0.01 mV, segments: as recorded %.4g · noisy %.4g · "+
			"denoised %.4g · error %.4g", clean, noisy, denoised, denoised-clean))
	})
	t.Run("cleaning", func(t *testing.T) {
		record := filepath.Join(writeCohort(t, t.TempDir(), 1, 250, 12), "r000")
		out := t.TempDir()
		ecgpipe(t, 0, "run", record, "-o", out, "--noise-at", "electrodes", "--snr", "-5", "--methods", lastSignalMethod())
		inspectCleaningCase(browser.inspect(t, out, "--from", "1"), record)
	})
	t.Run("white noise", func(t *testing.T) {
		inspectNoiseCase(browser.inspect(t, out, "2"), filepath.Join(cohort, "patient002"), "white", 0)
	})
	t.Run("a stretch of muscle noise on a PTB record", func(t *testing.T) {
		record, out := testenv.Data(t, "ptbdb", "patient001", "s0014lre.hea"), t.TempDir()
		ecgpipe(t, 0, "run", record, "-o", out, "--noise", "muscle", "--snr", "10,-5", "--methods", "none")
		tab := browser.inspect(t, out, "s0014lre", "--from", "40")
		inspectNoiseCase(tab, record, "muscle", 40_000)
		tab.shows("#plot-note", "fitted to all 90 s; the page holds 40 to")
	})
	t.Run("other leads, a short span and no noise", func(t *testing.T) {
		tab := browser.inspect(t, viewsRun(t, cohort, "--leads", "V1,I", "--start", "9", "--snr", "none", "--layout",
			"windows", "--epsilons", "5"), "1")
		tab.shows("#sheet text", "V1|I|25 mm/s · 10 mm/mV · from 9 s")
		tab.want(`all("#maps .map").length`, 3)
	})
	t.Run("failed record", func(t *testing.T) { browser.inspect(t, out, "13").shows("#record", "failed: s0006lre.dat") })
	t.Run("moved recordings", func(t *testing.T) {
		tab := browser.inspect(t, out, "1", "--recordings", filepath.Join(cohort, "absent"))
		tab.shows(".warning", "--recordings PATH")
		tab.want(`all(".map").length`, 6)
	})
}

func inspectPaperCase(tab viewsTab) {
	tab.want(`all("#sheet [data-lead]").map(e => e.dataset.lead)`, "[I aVR V1 V4 II aVL V2 V5 III aVF V3 V6 II]")
	// 2.5 s and 10 s
	tab.want(`all("#sheet [data-lead]").map(e => Math.round(e.getBBox().width / 2.5)).slice(-2)`, "[25 100]")
	// V2 is the third column, so it shows 5 to 7.5 s, and its height is that of its samples.
	const gain = `{ const mV = data.levels[0].traces[7].samples.slice(%d, %d);
		(all('#sheet [data-lead="V2"]')[0].getBBox().height / (Math.max(...mV) - Math.min(...mV))).toFixed(1) +
		" " + all(".pulse")[0].getBBox().height }`
	tab.want(fmt.Sprintf(gain, 1250, 1875), "10.0 10")
	tab.pick("#record", "5 mm/mV")
	tab.pick("#record", "2 s")
	tab.want(fmt.Sprintf(gain, 1750, 2375), "5.0 5")
	tab.shows("#visits .note", "1990-10-17 · 12 s at 250 Hz|The record shown above.|1991-01-02")
	tab.pick("#visits", "V5")
	tab.want(`all(".strip [data-lead]").map(e => e.dataset.lead)`, "[V5 V5]")
}

func inspectZoomCase(tab viewsTab) {
	const place = `[view.first, view.count]`
	tab.want(place, "[0 625]")
	tab.click("#zoom-all")
	tab.want(place, "[0 3000]")
	tab.click("#zoom-in")
	tab.want(place, "[750 1500]")
	tab.shows("#plot text", "|4 s|")
	x, y := tab.centre("#plot")
	quarter := viewsEval[float64](tab, `(plotWidth() - PLOT.left - PLOT.right) / 4`)
	tab.do(chromedp.MouseEvent(chromedp.MousePressed, x, y, chromedp.ButtonLeft),
		chromedp.MouseEvent(chromedp.MouseMoved, x-quarter, y, chromedp.ButtonLeft),
		chromedp.MouseEvent(chromedp.MouseReleased, x-quarter, y, chromedp.ButtonLeft))
	tab.want(place, "[1125 1500]")
	tab.do(chromedp.Focus(chromedp.CSS("#plot")), chromedp.KeyEvent("+"))
	tab.want(place, "[1500 750]")
	tab.click("#overview")
	tab.want(`Math.round((view.first + view.count / 2) / 300)`, 5)
	tab.click("#zoom-out")
	tab.want(`view.count`, 1500)
}

// inspectNoiseCase compares the page's lead V3 at −5 dB, and its strings, with what the libraries give.
func inspectNoiseCase(tab viewsTab, record, kind string, first int) {
	catalog, err := data.Find(tab.Context(), []string{record}, data.Options{})
	noError(tab, err)
	recording, _, err := catalog.Entries()[0].Load(ecg.Options{Leads: []string{"V3"}, Seconds: 90})
	noError(tab, err)
	source, err := noise.Parse(kind)
	noError(tab, err)
	clean := recording.Signals[0]
	noisy, taut := make([]float64, len(clean)), make([]float64, len(clean))
	noError(tab, source.Add(noisy, clean, recording.Rate,
		noise.Stream{Seed: 1, Record: recording.Name, Lead: "V3", SNR: -5}))
	compare := func(expression string, want []float64) {
		got := viewsEval[[]float64](tab, "Array.from("+expression+")")
		if len(got) < int(10*recording.Rate) {
			tab.Errorf("%s has only %d samples", expression, len(got))
		}
		for i, v := range got {
			if !(math.Abs(v-want[first+i]) <= 0.000251) { // half the page's step
				tab.Fatalf("%s[%d] is %g, want %g", expression, i, v, want[first+i])
			}
		}
	}
	tab.pick("#tube", "V3")
	tab.pick("#tube", "as recorded")
	compare(fmt.Sprintf("shown.trace.samples.subarray(%d - shown.level.first)", first), clean)
	tab.pick("#tube", "−5 dB")
	compare("shown.trace.samples", noisy)
	for _, epsilon := range []float64{0.01, 0.305, 0.6} {
		tab.pick("#tube", fmt.Sprint(epsilon, " mV"))
		new(tautstring.Solver).Fit(noisy, epsilon).Fill(taut)
		compare("shown.string", taut)
	}
}

// inspectCleaningCase compares the page's cleaned lead V3 with what signals prints.
func inspectCleaningCase(tab viewsTab, record string) {
	tab.shows("#cleaning h2", lastSignalMethod())
	tab.pick("#cleaning", "V3")
	tab.shows("#cleaning-plot text", "As recorded", "Cleaned", "Removed")
	given := printedSignals(tab.T, record, "--signals", "V3", "--from", "250")[0]
	cleaned := printedSignals(tab.T, record, "--signals", "V3", "--from", "250", "--method", lastSignalMethod())[0]
	for row, want := range [][]float64{given, cleaned, floats.SubTo(make([]float64, len(given)), given, cleaned)} {
		got := viewsEval[[]float64](tab, fmt.Sprintf("Array.from(cleaningRows()[%d].values)", row))
		if len(got) != 2500 || floats.Distance(got, want[:2500], math.Inf(1)) > 0.000501 {
			tab.Errorf("row %d, of %d samples, differs", row, len(got))
		}
	}
	tab.pick("#cleaning", "−5 dB")
	tab.shows("#cleaning-plot text", "With noise at −5 dB")
	tab.want(`{ const [given, cleaned] = cleaningRows();
		const off = (row) => row.values.reduce((sum, v, i) => sum + (v - cleaned.behind[i]) ** 2, 0);
		off(cleaned) < off(given) / 2 && all(".warning").length === 0 }`, true)
}
