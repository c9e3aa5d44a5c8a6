// Command denoisers is the Go side of bench/denoisers.py. A stack is a .npy file
// whose first axis counts tensors.
//
//	denoisers tensors RECORDS COUNT WHOLE.npy WINDOWS.npy   noisy tensors of COUNT records
//	denoisers METHOD PASSES IN.npy OUT.npy                  denoise a stack PASSES times
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/denoise"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/format/npy"
	"github.com/ecgpipe/ecgpipe/noise"
	"github.com/ecgpipe/ecgpipe/tensor"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "denoisers:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) < 4 {
		return errors.New("run bench/denoisers.py instead")
	}
	count, err := strconv.Atoi(args[len(args)-3])
	if err != nil {
		return err
	}
	if len(args) == 5 {
		return writeTensors(args[1], count, args[3], args[4])
	}
	return denoiseStack(args[0], count, args[2], args[3])
}

// writeTensors stacks the tensors of count records, spread over the input, at the paper's SNRs.
func writeTensors(input string, count int, wholePath, windowsPath string) error {
	catalog, err := data.Find(context.Background(), []string{input}, data.Options{})
	if err != nil {
		return err
	}
	defer func() { _ = catalog.Close() }()
	builder, err := tensorize.New(tensorize.PaperSpec())
	if err != nil {
		return err
	}
	entries := catalog.Entries()
	count = min(count, len(entries))
	var whole, windows []*tensor.Dense
	for i := range count {
		recording, _, err := entries[i*len(entries)/count].Load(ecg.Options{Seconds: 90})
		if err != nil {
			return err
		}
		noisy := make([]float64, len(recording.Signals[0]))
		for _, snr := range []float64{20, 10, 5, 1, -1, -5, -10, -20} {
			tensors := builder.Blank(len(recording.Leads))
			for lead, x := range recording.Signals {
				stream := noise.Stream{Seed: 1, Record: recording.Name, Lead: recording.Leads[lead], SNR: snr}
				err := noise.Source{}.Add(noisy, x, recording.Rate, stream)
				if err := errors.Join(err, builder.SetLead(tensors, lead, noisy)); err != nil {
					return err
				}
			}
			whole, windows = append(whole, tensors.Whole), append(windows, tensors.Windows)
		}
	}
	return errors.Join(writeStack(wholePath, whole), writeStack(windowsPath, windows))
}

func denoiseStack(name string, passes int, in, out string) error {
	method, err := denoise.New(name, denoise.Options{})
	if err != nil {
		return err
	}
	stack, err := npy.ReadFile(in)
	if err != nil {
		return err
	}
	count, shape := stack.Shape()[0], stack.Shape()[1:]
	size := len(stack.Data()) / count
	var inputs, results []*tensor.Dense
	for i := range count {
		inputs = append(inputs, tensor.FromData(stack.Data()[i*size:][:size], shape...))
		results = append(results, tensor.New(shape...))
	}
	for i := range passes * count {
		if _, err := method.Denoise(results[i%count], inputs[i%count]); err != nil {
			return err
		}
	}
	return writeStack(out, results)
}

func writeStack(path string, tensors []*tensor.Dense) error {
	var values []float64
	for _, t := range tensors {
		values = append(values, t.Data()...)
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	stack := tensor.FromData(values, append([]int{len(tensors)}, tensors[0].Shape()...)...)
	return errors.Join(npy.Write(file, stack), file.Close())
}
