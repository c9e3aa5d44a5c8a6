package pipeline

import (
	"fmt"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/sys/crew"
	"github.com/ecgpipe/ecgpipe/internal/sys/memory"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// Bytes that a run takes, as measured on noisy spans of millions of samples, with a margin.
const (
	programBytes       = 48 << 20
	loadedPerSample    = 10 // the recording
	stringsPerSample   = 56 // of one lead: its noise and its strings
	restoringPerSample = 26 // of all leads, and of one again
)

// resultBytes returns the memory that the tensors take on their way to the disk, and in the scores.
func (j *Job) resultBytes(workers int) float64 {
	values := 0
	for _, layout := range describeLayouts(j.settings) {
		values += layout.Size()
	}
	const scored = 3 // a mean, a spread and an error for each value
	return 8 * float64(values) * float64(j.settings.RowsPerRecord()) * float64(crew.Queued(workers)+scored)
}

// fitWorkers returns the most workers, up to those wanted, whose results fit in half the memory.
func (j *Job) fitWorkers(wanted int) (int, error) {
	for wanted > 1 && j.resultBytes(wanted) > float64(memory.Limit())/2 {
		wanted--
	}
	what := fmt.Sprintf("a run with %s a record in each layout", text.Count(j.settings.RowsPerRecord(), "tensor"))
	return wanted, memory.Require(what, programBytes+j.resultBytes(wanted))
}

// shares returns how many workers, each with a span of this size, the memory holds.
func (j *Job) shares(samples int64, workers int) (int, error) {
	all := float64(samples)
	one := all / float64(len(j.settings.Leads))
	share := loadedPerSample*all + stringsPerSample*one
	if slices.ContainsFunc(j.settings.Methods, usesSignal) {
		share += restoringPerSample * (all + one)
	}
	fixed := programBytes + j.resultBytes(workers)
	err := memory.Require(fmt.Sprintf("a span of %s samples", text.Thousands(samples)), fixed+share)
	return int(min((float64(memory.Limit())-fixed)/share, float64(workers+1))), err
}

func usesSignal(method string) bool { return method == LeadWiener || method == Calibrated }
