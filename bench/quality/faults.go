package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
)

// cohort is some twelve-lead ECGs, all taken to be recorded rightly.
type cohort struct {
	name    string
	records []accuracy.Loader
}

func cohorts(ptbxl string, folds []string, folders ...string) (all []cohort) {
	if ptbxl != "" {
		var records []accuracy.Resting
		for _, name := range folds {
			fold := must(strconv.Atoi(name))
			records = append(records, must(accuracy.PTBXL(ptbxl, fold, fold))...)
		}
		all = append(all, cohort{"PTB-XL", accuracy.Loaders(records)})
		records = slices.DeleteFunc(records, func(r accuracy.Resting) bool { return !r.Has("AFIB") })
		all = append(all, cohort{"PTB-XL in fibrillation", accuracy.Loaders(records)})
	}
	for _, dir := range folders {
		if dir != "" {
			all = append(all, cohort{filepath.Base(dir), accuracy.FirstSeconds(dir)})
		}
	}
	return all
}

// scoreLeads prints how well exchanged arms and bad leads are found.
func scoreLeads(all []cohort, nstdb string) {
	for _, c := range all {
		fmt.Printf("%s\n  reversal in twelve leads: %v\n  reversal in the limb leads: %v\n", c.name,
			must(accuracy.FindReversals(c.records)), must(accuracy.FindReversals(c.records, 0, 1, 2, 3, 4, 5)))
		if nstdb != "" {
			noises := must(accuracy.ReadNoises(nstdb, accuracy.HeldOut))
			fmt.Printf("  bad leads: %v\n", must(accuracy.NameBadLeads(c.records, noises)))
		}
	}
}

// scoreReadable prints how much of noise alone is readable, and how much of real Holter records is not.
func scoreReadable(nstdb string, holters ...string) {
	const seconds = 900
	for _, span := range []float64{10, 300} {
		if nstdb != "" {
			noises := must(accuracy.ReadNoises(nstdb, accuracy.HeldOut))
			fmt.Printf("Spans of %g s, readable seconds: em %v, ma %v\n", span,
				accuracy.ReadableSeconds(noises.Motion, span), accuracy.ReadableSeconds(noises.Muscle, span))
		}
		for _, dir := range holters {
			if dir != "" {
				fmt.Printf("Spans of %g s, beats of %s in no readable lead: %v; of the first lead alone: %v\n", span,
					filepath.Base(dir), must(accuracy.LostBeats(dir, []string{"#0", "#1"}, seconds, span)),
					must(accuracy.LostBeats(dir, []string{"#0"}, seconds, span)))
			}
		}
	}
}
