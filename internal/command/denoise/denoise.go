// Package denoise denoises the tensor in a NumPy file, and says what the method found.
package denoise

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/ecgpipe/ecgpipe/denoise"
	"github.com/ecgpipe/ecgpipe/internal/command"
	"github.com/ecgpipe/ecgpipe/internal/format/npy"
	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
	"github.com/ecgpipe/ecgpipe/internal/sys/memory"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/tensor"
)

// Job names the files and the method.
type Job struct {
	Input, Output string
	Clean         string // the tensor free of noise, or ""
	Method        string
	Options       denoise.Options
	Tune          bool // keep the settings that come nearest to Clean
}

// Run does the job. What the method found goes to out.
func Run(ctx context.Context, j Job, out, warnings io.Writer) error {
	if err := j.checkOutput(); err != nil {
		return err
	}
	file, err := atomicfile.Create(j.Output)
	if err != nil {
		return err
	}
	defer file.Discard()
	// A method cannot be interrupted, so Ctrl-C does not wait for it.
	var result *tensor.Dense
	var summary string
	var info denoise.Info
	done := make(chan error, 1)
	go func() {
		var err error
		result, summary, info, err = j.compute()
		done <- err
	}()
	select {
	case err = <-done:
	case <-ctx.Done():
		err = fmt.Errorf("stopped before writing %s", j.Output)
	}
	if err != nil {
		return err
	}
	if err := npy.Write(file, result); err != nil {
		return err
	}
	if err := file.Commit(); err != nil {
		return err
	}
	if info.Unsure > 0 {
		fmt.Fprintf(warnings, "warning: %s: do not trust %s of the filled entries: "+
			"their slices have too few known ones, or nothing stands above the noise\n",
			text.Printable(j.Input), text.Thousands(info.Unsure))
	}
	if info.Stalled {
		fmt.Fprintf(warnings, "warning: %s: the filling did not converge, so the filled entries may be poor: "+
			"the rank is too high for it, or the noise is not independent\n", text.Printable(j.Input))
	}
	_, err = io.WriteString(out, summary)
	return err
}

func (j Job) checkOutput() error {
	output, err := os.Stat(j.Output)
	if err == nil && !output.Mode().IsRegular() {
		return command.Usagef("-o needs a file, and %s is not one", j.Output)
	}
	for _, path := range []string{j.Input, j.Clean} {
		if input, err := os.Stat(path); err == nil && os.SameFile(input, output) {
			return command.Usagef("-o would overwrite the input %s", path)
		}
	}
	return nil
}

func (j Job) compute() (result *tensor.Dense, summary string, info denoise.Info, err error) {
	noisy, err := read(j.Input, func(shape []int) error { return j.checkMemory(shape, 0) })
	if err != nil {
		return nil, "", info, err
	}
	if slices.ContainsFunc(noisy.Data(), math.IsNaN) {
		if err := j.checkMemory(noisy.Shape(), denoise.FillMemory(noisy.Shape()...)); err != nil {
			return nil, "", info, fmt.Errorf("%s: %w", j.Input, err)
		}
	}
	var clean *tensor.Dense
	if j.Clean != "" {
		clean, err = read(j.Clean, func(shape []int) error {
			if !slices.Equal(shape, noisy.Shape()) {
				return fmt.Errorf("the shape is %v, but that of %s is %v", shape, j.Input, noisy.Shape())
			}
			return nil
		})
		if err != nil {
			return nil, "", info, err
		}
		if slices.ContainsFunc(clean.Data(), func(v float64) bool { return v*0 != 0 }) {
			return nil, "", info, fmt.Errorf("%s holds NaN or Inf; every value must be finite", j.Clean)
		}
	}
	found, info, err := j.apply(noisy, clean)
	if err != nil {
		return nil, "", info, fmt.Errorf("%s: %w", j.Input, err)
	}
	return found.Denoised, j.describe(info, found, noisy, clean), info, nil
}

// apply runs the method. Only auto fills in more of found than the tensor.
func (j Job) apply(noisy, clean *tensor.Dense) (found denoise.Auto, info denoise.Info, err error) {
	if j.Method == "auto" {
		return denoise.FitAuto(noisy)
	}
	method, err := denoise.New(j.Method, j.Options)
	if err != nil {
		return found, info, err
	}
	if found.Denoised = tensor.New(noisy.Shape()...); j.Tune {
		info, err = denoise.Tune(method, found.Denoised, noisy, clean)
	} else {
		info, err = method.Denoise(found.Denoised, noisy)
	}
	return found, info, err
}

// read reads a tensor once its shape has been accepted.
func read(path string, accept func(shape []int) error) (*tensor.Dense, error) {
	file, err := npy.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if err := accept(file.Shape()); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file.Read()
}

func (j Job) checkMemory(shape []int, filling int64) error {
	scratch, err := denoise.Memory(j.Method, j.Options, shape...)
	if err != nil {
		return err
	}
	tensors := 2.0 * 8
	if j.Clean != "" {
		tensors += 8
	}
	for _, size := range shape {
		tensors *= float64(size)
	}
	return memory.Require(fmt.Sprintf("%s on shape %v", j.Method, shape), tensors+float64(scratch)+float64(filling))
}
