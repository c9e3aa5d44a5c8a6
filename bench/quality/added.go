package main

import (
	"fmt"
	"log"
	"math"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/heart/quality"
	"github.com/ecgpipe/ecgpipe/noise"
)

// addNoise prints how the assessment follows noise of known kind and strength at the electrodes. The records are
// first cleared of their own drift, which would count in the true signal and in the estimated noise.
func addNoise(input, recorded string) {
	var asRecorded []quality.Assessment
	var records []*ecg.Recording
	eachRecording(input, ecg.Filter{}, func(r *ecg.Recording) {
		asRecorded = append(asRecorded, assess(r.Signals, r.Rate))
	})
	eachRecording(input, must(ecg.ParseFilter("highpass0.5")), func(r *ecg.Recording) { records = append(records, r) })
	fmt.Printf("%d records; medians, with the SNR's 10th and 90th percentiles\n  %-16s%s\n", len(records),
		"as recorded", summarize(asRecorded))
	names := []string{"white", "muscle", "mains50", "wander"}
	for _, name := range []string{"bw", "em", "ma"} {
		if recorded != "" {
			names = append(names, "record:"+filepath.Join(recorded, name))
		}
	}
	for _, name := range names {
		source := must(noise.Parse(name))
		var before []quality.Assessment
		for _, snr := range []float64{10, 0, -10} {
			var now []quality.Assessment
			rises := 0
			for i, r := range records {
				if now = append(now, assess(withNoise(r, source, snr), r.Rate)); before != nil &&
					now[i].Quality > before[i].Quality {
					rises++
				}
			}
			fmt.Printf("  %-8s%3g dB  %s; quality rose in %d\n", filepath.Base(name), snr, summarize(now), rises)
			before = now
		}
	}
}

func withNoise(r *ecg.Recording, source noise.Source, snr float64) (noisy [][]float64) {
	for _, x := range r.Signals {
		noisy = append(noisy, make([]float64, len(x)))
	}
	stream := noise.Stream{Seed: 1, Record: r.Name, SNR: snr}
	if err := source.AddAtElectrodes(noisy, r.Signals, r.Leads, r.Rate, stream); err != nil {
		log.Fatal(err)
	}
	return noisy
}

func summarize(assessments []quality.Assessment) string {
	var qualities, snrs []float64
	kinds, noisy, paced := map[string]int{}, 0, 0
	for _, a := range assessments {
		if qualities = append(qualities, a.Quality); !math.IsNaN(a.SNR) {
			snrs = append(snrs, a.SNR)
		}
		if kinds[a.Kind]++; a.Noisy {
			noisy++
		}
		if a.Paced {
			paced++
		}
	}
	return fmt.Sprintf("quality %.2f, SNR %.1f (%.1f to %.1f), %d noisy, %d paced; %s", quantile(qualities, 0.5),
		quantile(snrs, 0.5), quantile(snrs, 0.1), quantile(snrs, 0.9), noisy, paced, listKinds(kinds))
}

func quantile(values []float64, p float64) float64 {
	if slices.Sort(values); len(values) == 0 {
		return math.NaN()
	}
	return stat.Quantile(p, stat.Empirical, values, nil)
}
