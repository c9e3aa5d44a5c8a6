package ecg_test

import (
	"fmt"
	"log"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
)

func ExampleLoad() {
	// A record of the synthetic cohort; wfdb.Open gives one from disk.
	record, _, err := data.Demo().Entries()[0].Open()
	if err != nil {
		log.Fatal(err)
	}
	filter, err := ecg.ParseFilter("0.5-40,notch50")
	if err != nil {
		log.Fatal(err)
	}
	opts := ecg.Options{Leads: []string{"ii", "AVF"}, Start: 90, Seconds: 10, Rate: 250, Filter: filter}
	r, err := ecg.Load(record, opts)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Leads, r.Seconds(), "s,", len(r.Signals[0]), "samples", r.Flags)
	// Output: [II aVF] 6 s, 1500 samples [short]
}
