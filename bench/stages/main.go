// Command stages times each stage of "run --methods paper" on one core, for bench/compare.py.
//
//	stages SECONDS RECORD...
package main

import (
	"context"
	"encoding/json"
	"log"
	"os"
	"runtime"
	"slices"
	"strconv"
	"time"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/denoise"
	"github.com/ecgpipe/ecgpipe/internal/stage/column"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/view/score"
	"github.com/ecgpipe/ecgpipe/noise"
	"github.com/ecgpipe/ecgpipe/pipeline"
	"github.com/ecgpipe/ecgpipe/tensor"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	if len(os.Args) < 3 {
		log.Fatal("usage: stages SECONDS RECORD...")
	}
	runtime.GOMAXPROCS(1)
	settings := pipeline.DefaultSettings()
	settings.Seconds, settings.Methods = must(strconv.ParseFloat(os.Args[1], 64)), denoise.PaperNames()
	processor, builder := must(pipeline.NewProcessor(settings)), must(tensorize.New(tensorize.PaperSpec()))
	var methods []denoise.Method
	for _, name := range settings.Methods {
		methods = append(methods, must(denoise.New(name, denoise.Options{})))
	}
	seconds, last := map[string]float64{}, time.Now()
	charge := func(stage string) {
		seconds[stage] += time.Since(last).Seconds()
		last = time.Now()
	}

	var results []*store.Result
	var noisy []float64
	for _, entry := range must(data.Find(context.Background(), os.Args[2:], data.Options{})).Entries() {
		recording, _, err := entry.Load(must(settings.LoadOptions()))
		must(0, err)
		charge("read")
		result := &store.Result{Row: store.RecordRow{Record: entry.ID}, Tensors: map[string][]store.TensorRow{}}
		keep := func(name string, t *tensor.Dense) {
			result.Tensors[name] = append(result.Tensors[name], store.TensorRow{Record: entry.ID, Values: t.Data()})
		}
		clean := must(builder.Build(recording.Signals))
		keep(layout.Whole, clean.Whole)
		keep(layout.Windows, clean.Windows)
		charge("strings and features")
		var leads []noise.Signal
		for _, x := range recording.Signals {
			leads = append(leads, noise.Measure(x))
		}
		for _, snr := range settings.SNRs {
			observed := builder.Blank(len(recording.Signals))
			for lead, x := range recording.Signals {
				noisy = slices.Grow(noisy[:0], len(x))[:len(x)]
				stream := noise.Stream{Seed: settings.Seed, Record: recording.Name, Lead: recording.Leads[lead], SNR: snr}
				must(0, noise.Source{}.AddTo(noisy, leads[lead], recording.Rate, stream))
				charge("noise")
				must(0, builder.SetLead(observed, lead, noisy))
				charge("strings and features")
			}
			for layout, t := range map[string]*tensor.Dense{layout.Whole: observed.Whole, layout.Windows: observed.Windows} {
				keep(layout, t)
				for _, method := range methods {
					denoised := tensor.New(t.Shape()...)
					must(method.Denoise(denoised, t))
					keep(layout, denoised)
				}
			}
			charge("denoise")
		}
		result.Packed, results = store.Pack(settings.Format, result.Tensors), append(results, result)
		charge("write")
	}
	write(store.Manifest{Settings: must(json.Marshal(settings)), Layouts: processor.Layouts(),
		Measures: column.Describe()}, results)
	charge("serial")
	must(0, json.NewEncoder(os.Stdout).Encode(seconds))
}

// write does what a run does in one goroutine: it scores the results and stores them.
func write(manifest store.Manifest, results []*store.Result) {
	manifest.Rows = map[string]int{}
	for name, rows := range results[0].Tensors {
		manifest.Rows[name] = len(rows)
	}
	dir := must(os.MkdirTemp("", "ecgpipe-stages"))
	defer func() { must(0, os.RemoveAll(dir)) }()
	writer := must(store.NewWriter(context.Background(), dir,
		store.WriterOptions{Claim: store.Claim{Manifest: manifest}, Checkpoint: time.Hour, Warn: func(error) {}}))
	defer writer.Close()
	scores := make([]score.Accumulator, len(results[0].Tensors[layout.Whole]))
	for _, result := range results {
		rows := result.Tensors[layout.Whole]
		for i, row := range rows {
			scores[i].Add(rows[0].Values, row.Values)
		}
		must(0, writer.Add(result))
	}
	must(0, writer.Save())
}
