package restore_test

import (
	"fmt"
	"log"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/noise"
	"github.com/ecgpipe/ecgpipe/restore"
	"github.com/ecgpipe/ecgpipe/tensor"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// A synthetic ECG gets noise as strong as itself, and leadwiener takes it out.
func Example() {
	recording, _, err := data.Demo().Entries()[0].Load(ecg.Options{Seconds: 30})
	check(err)
	signal := restore.Signal{Rate: recording.Rate, Leads: recording.Leads}
	for l, x := range recording.Signals {
		noisy := make([]float64, len(x))
		check(noise.Source{}.Add(noisy, x, recording.Rate, noise.Stream{Lead: recording.Leads[l], SNR: 0}))
		signal.Samples = append(signal.Samples, noisy)
	}

	builder, err := tensorize.New(tensorize.PaperSpec())
	check(err)
	clean, err := builder.Build(recording.Signals)
	check(err)
	observed, err := builder.Build(signal.Samples)
	check(err)

	restorer, err := restore.New(tensorize.PaperSpec(), nil)
	check(err)
	result, err := restorer.Restore(signal, observed)
	check(err)
	gain := tensor.SNR(clean.Whole, result.LeadWiener.Whole) - tensor.SNR(clean.Whole, observed.Whole)
	fmt.Println(result.LeadWiener.Whole.Shape(), "gained over 20 dB:", gain > 20)
	// Output: [5 6 12] gained over 20 dB: true
}

func ExampleModel_Check() {
	model, err := restore.LoadModel("testdata/model-v1.json")
	check(err)
	fmt.Println(model.Check(restore.Setup{Rate: 500, Leads: []string{"I", "II"}, Epsilons: []float64{0.01}}))
	// Output: the model is for rate 250, not 500
}

// A synthetic ECG gets mains hum as strong as itself, and robust takes it out.
func ExampleRobust() {
	recording, _, err := data.Demo().Entries()[0].Load(ecg.Options{Seconds: 10})
	check(err)
	hum, err := noise.Parse("mains")
	check(err)
	signal := restore.Signal{Rate: recording.Rate, Leads: recording.Leads}
	for l, x := range recording.Signals {
		noisy := make([]float64, len(x))
		check(hum.Add(noisy, x, recording.Rate, noise.Stream{Lead: recording.Leads[l], SNR: 0}))
		signal.Samples = append(signal.Samples, noisy)
	}

	cleaned, err := restore.Robust(signal)
	check(err)
	lead := func(leads [][]float64) *tensor.Dense { return tensor.FromData(leads[1], len(leads[1])) }
	fmt.Println("lead II is over 20 dB:", tensor.SNR(lead(recording.Signals), lead(cleaned)) > 20)
	// Output: lead II is over 20 dB: true
}
