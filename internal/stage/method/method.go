// Package method holds the methods that work on the signal, a file each.
// Those that see only a tensor are in package denoise.
package method

import (
	"slices"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/restore/leadwiener"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/restore"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// Table lists the methods, in the order of their rows.
var Table = []Method{leadWiener, calibrated, robustMethod}

// Method is a way to clean a signal.
type Method struct {
	Name string
	New  func(*Setup) Cleaner // called once a worker

	NeedsModel  bool // it is part of a run if, and only if, there is a calibration model
	TensorsOnly bool // it gives no signal, so it serves only the layouts of taut strings
}

// Cleaner owns a method's scratch space. It leaves its input unchanged.
type Cleaner func(*Input) (Output, error)

// Setup is what the methods of one worker share.
type Setup struct {
	Spec  tensorize.Spec
	Model *restore.Model // or nil

	restorer *restore.Restorer
	filter   leadwiener.Filter
	spare    []float64 // scratch space that the filters use in turn
}

// Input is a signal with its tensors. It has no place for an SNR, a seed or a clean value.
type Input struct {
	*layout.Signal
	// These tell only whether a model has seen the record.
	Record, Key string
	Info        data.Info

	restored *restore.Result
	filtered [][]float64 // by leadwiener
}

// Output is a cleaner signal, its tensors of taut strings, or both.
type Output struct {
	Samples    [][]float64       // valid until the setup's next input; a lead that needs nothing may be the input's
	Strings    tensorize.Tensors // if empty, they are built from the samples
	InTraining *bool
}

// Named returns a method, if there is one of that name.
func Named(name string) (Method, bool) {
	if at := slices.IndexFunc(Table, func(m Method) bool { return m.Name == name }); at >= 0 {
		return Table[at], true
	}
	return Method{}, false
}
