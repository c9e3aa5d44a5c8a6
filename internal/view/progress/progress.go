// Package progress shows how far a job has come: a bar with the time left on a
// terminal, and a plain line now and then elsewhere.
package progress

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

const plainInterval = 10 * time.Second

// Meter counts finished units of work. It is safe for concurrent use.
type Meter struct {
	mu                sync.Mutex
	out               io.Writer
	bar               *progressbar.ProgressBar
	unit              string
	done, total       int
	started, lastLine time.Time
}

// New returns a meter for total units, such as "records". Give it io.Discard for silence.
func New(out io.Writer, total int, unit string) *Meter {
	now := time.Now()
	m := &Meter{out: out, unit: unit, total: total, started: now, lastLine: now}
	if file, ok := out.(*os.File); ok && total > 0 && term.IsTerminal(int(file.Fd())) {
		m.bar = progressbar.NewOptions(total,
			progressbar.OptionSetWriter(out), progressbar.OptionSetDescription(unit),
			progressbar.OptionShowCount(), progressbar.OptionSetPredictTime(true),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(),
			progressbar.OptionSetWidth(30), progressbar.OptionSetRenderBlankState(true))
	}
	return m
}

// Add counts n more units as done.
func (m *Meter) Add(n int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.done += n
	if m.bar != nil {
		_ = m.bar.Add(n)
		return
	}
	if m.done > 0 && time.Since(m.lastLine) >= plainInterval {
		m.lastLine = time.Now()
		left := time.Duration(float64(time.Since(m.started)) * float64(m.total-m.done) / float64(m.done))
		fmt.Fprintf(m.out, "%s of %s %s, about %s left\n",
			text.Thousands(m.done), text.Thousands(m.total), m.unit, left.Round(time.Second))
	}
}

// Println prints a line without tearing the bar.
func (m *Meter) Println(line string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.clear()
	fmt.Fprintln(m.out, text.Printable(line))
}

// Close takes the bar off the screen.
func (m *Meter) Close() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.clear()
}

func (m *Meter) clear() {
	if m.bar != nil {
		_ = m.bar.Clear()
	}
}
