// Command quality fits the rule behind the flag noisy, and measures the quality columns against public verdicts and
// against known faults: added noise, replaced leads and exchanged arms.
// Each flag names the data of one table.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/internal/heart/quality"
)

var (
	finder   beats.Finder
	assessor quality.Assessor
)

func main() {
	challenge := flag.String("challenge", "", "`FOLDER` with set-a.zip and quality.csv of the CinC Challenge 2011")
	ptbxl := flag.String("ptbxl", "", "`FOLDER` of PTB-XL, to compare with its notes at 100 Hz")
	folds := flag.String("folds", "10", "PTB-XL's folds to use")
	records := flag.String("records", "", "`FOLDER` of good records, to add noise to")
	recorded := flag.String("nstdb", "", "`FOLDER` of the recorded noises bw, em and ma, to spoil leads with")
	ludb := flag.String("ludb", "", "`FOLDER` of LUDB, to spoil leads and exchange arms in")
	mitdb := flag.String("mitdb", "", "`FOLDER` of the MIT-BIH Arrhythmia Database, whose beats should be readable")
	qtdb := flag.String("qtdb", "", "`FOLDER` of the QT Database, likewise")
	flag.Parse()
	if *challenge+*ptbxl+*records+*recorded+*ludb+*mitdb+*qtdb == "" {
		flag.Usage()
		os.Exit(2)
	}
	if *challenge != "" {
		fitChallenge(*challenge)
	}
	if *ptbxl != "" {
		compareNotes(*ptbxl, strings.Split(*folds, ","))
	}
	if *records != "" {
		addNoise(*records, *recorded)
	}
	scoreLeads(cohorts(*ptbxl, strings.Split(*folds, ","), *ludb, *records), *recorded)
	scoreReadable(*recorded, *mitdb, *qtdb)
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func assess(samples [][]float64, rate float64) quality.Assessment {
	return assessor.Assess(samples, rate, finder.Find(samples, rate))
}

// eachRecording visits the first 90 s of the records of an input.
func eachRecording(input string, filter ecg.Filter, visit func(*ecg.Recording)) {
	catalog := must(data.Find(context.Background(), []string{input}, data.Options{}))
	defer func() { _ = catalog.Close() }()
	for _, entry := range catalog.Entries() {
		if r, _, err := entry.Load(ecg.Options{Seconds: 90, Filter: filter}); err != nil {
			log.Printf("left out %s: %v", entry.ID, err)
		} else {
			visit(r)
		}
	}
}

// agreement counts the cases by {flagged, truly so}.
type agreement map[[2]bool]int

func (a agreement) String() string {
	hits, alarms, misses, passes := a[[2]bool{true, true}], a[[2]bool{true, false}], a[[2]bool{false, true}],
		a[[2]bool{false, false}]
	return fmt.Sprintf("%.1f%% right; finds %d of %d, with %d false alarms among %d",
		100*float64(hits+passes)/float64(hits+alarms+misses+passes), hits, hits+misses, alarms, alarms+passes)
}
