// Command waves prints how far the marks of the median beat lie from LUDB's annotations, and how well the layouts
// that measure beats agree between PTB-XL's copies of a record at 100 and 500 Hz.
//
//	waves -ludb DIR -ptbxl DIR [-tuning]
package main

import (
	"flag"
	"log"
	"os"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

const records = 100 // of each database

func main() {
	ludb := flag.String("ludb", "", "LUDB's records 1 to 100, with an annotation file for each lead")
	ptbxl := flag.String("ptbxl", "", "PTB-XL, with its first 100 records at both rates")
	tuning := flag.Bool("tuning", false, "use LUDB's odd records, which the marks were tuned on, not the even ones")
	flag.Parse()
	if *ludb == "" && *ptbxl == "" {
		flag.Usage()
		os.Exit(2)
	}
	if *ludb != "" {
		compareMarks(*ludb, *tuning, true)
		compareMarks(*ludb, *tuning, false)
	}
	if *ptbxl != "" {
		compareRates(*ptbxl)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// read returns a record. A gain of 0 is the header's.
func read(dir, name string, gain float64) *layout.Signal {
	opened := must(wfdb.Open(os.DirFS(dir), name))
	got := must(opened.Read(wfdb.Span{To: opened.Frames, Units: "mV", Gain: gain}))
	r := &ecg.Recording{Rate: got.Rate, Signals: got.Values}
	for _, signal := range opened.Signals {
		r.Leads = append(r.Leads, signal.Description)
	}
	return layout.SignalOf(r)
}
