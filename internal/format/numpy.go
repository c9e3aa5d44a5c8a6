package format

import (
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/format/npy"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// NumPy is an array of one lead, of samples and leads either way round, or a stack of such along its first axis.
var NumPy = &Format{
	Name: "NumPy", Extensions: []string{".npy"}, Open: openNumPy, Parts: partsOfNumPy, Judge: judgeNumPy,
	Peek: func(File, Speller) (*Record, []string) { return nil, nil },
}

const mostStacked = 2_000_000

var errShape = errors.New("want samples × leads, leads × samples, or a stack of either along the first axis")

// leadArray is an array whose axes have been told apart. Each has a size, and a stride in the file.
type leadArray struct {
	*npy.Array
	records, samples, leads struct{ size, stride int64 } // records has no size unless it is a stack
}

func readLeadArray(file File) (*leadArray, error) {
	array, err := with(file, npy.ReadArray)
	if err != nil {
		return nil, err
	}
	a, shape := &leadArray{Array: array}, array.Shape()
	axis := func(i int) struct{ size, stride int64 } {
		return struct{ size, stride int64 }{int64(shape[i]), array.Stride(i)}
	}
	a.samples, a.leads.size = axis(len(shape)-1), 1
	if len(shape) > 1 {
		if a.leads = axis(len(shape) - 2); a.leads.size >= a.samples.size {
			a.samples, a.leads = a.leads, a.samples
		}
	}
	if len(shape) > 2 {
		a.records = axis(0)
	}
	switch {
	case len(shape) > 3 || a.leads.size > mostLeads:
		return a, fmt.Errorf("the array's shape is %v; %w, with at most %d leads", shape, errShape, mostLeads)
	case a.records.size > mostStacked:
		return a, fmt.Errorf("the stack has %s records, over the limit of %s",
			text.Thousands(a.records.size), text.Thousands(mostStacked))
	}
	return a, nil
}

func partsOfNumPy(file File) ([]string, error) {
	a, err := readLeadArray(file)
	if err != nil || a.records.size == 0 {
		return whole, err
	}
	parts := make([]string, a.records.size)
	for i := range parts {
		parts[i] = strconv.Itoa(i)
	}
	return parts, nil
}

func openNumPy(file File) (*Record, error) {
	a, err := readLeadArray(file)
	if err != nil {
		return nil, err
	}
	record, err := strconv.ParseInt(file.Part, 10, 64)
	if (err == nil) != (a.records.size > 0) || record >= max(1, a.records.size) {
		return nil, errors.New("the file has changed since it was listed")
	}
	return file.complete(ecg.Source{
		Frames: a.samples.size, Signals: make([]ecg.Signal, a.leads.size), Decode: a.decoder(file, record),
	})
}

func (a *leadArray) decoder(file File, record int64) func([]int, int64, int64) ([][]float64, error) {
	return file.decoder(func(content io.ReaderAt, signals []int, from, to int64) ([][]float64, error) {
		starts := make([]int64, len(signals))
		for k, i := range signals {
			starts[k] = record*a.records.stride + int64(i)*a.leads.stride + from*a.samples.stride
		}
		return a.Lines(content, starts, a.samples.stride, to-from)
	})
}

func judgeNumPy(file File) Verdict {
	a, err := readLeadArray(file)
	switch {
	case errors.Is(err, npy.ErrNotNumbers),
		a != nil && len(a.Shape()) > 2 && a.samples.size < fewestSamples && a.records.size < fewestSamples:
		return Other // the last is a tensor of features, such as denoise writes
	case errors.Is(err, errShape):
		return Unlikely
	case err != nil:
		return Incomplete
	}
	signals := make([]int, a.leads.size)
	for i := range signals {
		signals[i] = i
	}
	const looked = 1200
	top, err := a.decoder(file, 0)(signals, 0, min(a.samples.size, looked))
	if err != nil {
		return Incomplete
	}
	return judgeUnnamed(file.Path, top, file.Given.Rate != 0)
}
