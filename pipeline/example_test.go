package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

func ExampleRun() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	config := pipeline.NewConfig(dir)
	config.Settings.Demo = true // the synthetic cohort, in place of inputs
	config.Settings.Seconds, config.Settings.SNRs, config.Settings.Methods = 4, []float64{10}, []string{"xrank"}
	summary, err := pipeline.Run(context.Background(), config)
	fmt.Println(summary.Done, summary.Failed, summary.Finished, err)
	// Output: 16 0 true <nil>
}

func ExampleProcessor_Process() {
	wave := make([]float64, 2500)
	for i := range wave {
		wave[i] = math.Sin(float64(i) / 40)
	}
	recording := &ecg.Recording{Name: "wave", Rate: 250, Leads: []string{"II"}, Signals: [][]float64{wave}}

	settings := pipeline.DefaultSettings()
	settings.Leads, settings.SNRs, settings.Methods = recording.Leads, []float64{10}, []string{"leadwiener"}
	processor, err := pipeline.NewProcessor(settings)
	if err != nil {
		log.Fatal(err)
	}
	tensors, err := processor.Process(context.Background(), recording)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(processor.Layouts()["whole"].Shape)
	for _, t := range tensors["whole"] {
		fmt.Println(t.Method, t.AsRecorded(), len(t.Values))
	}
	// Output:
	// [5 6 1]
	// none true 30
	// none false 30
	// leadwiener false 30
}
