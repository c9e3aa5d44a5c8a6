// Command beats prints the accuracy of the beat finder: against a database's labels, and on noisy copies of PTB and
// PTB-XL records against the beats of the records as they are.
//
//	beats -labelled DIR -ptb DIR -ptbxl DIR -nstdb DIR [-tuning]
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
	"github.com/ecgpipe/ecgpipe/noise"
)

const tolerance = 0.1 // seconds between a beat and its reference

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func find(r record) []beats.Beat { return new(beats.Finder).Find(r.samples, r.rate) }

// tally counts how found beats differ from their reference.
type tally struct {
	usual, other                                 int // beats of the reference, of kind 0 and not
	missed, missedOther, invented, split, merged int
	jitters                                      []float64 // for each record, the SD of kind 0's offsets in ms
}

// add compares the beats between two samples.
func (t *tally) add(got, want []beats.Beat, rate, from, to float64) {
	near := func(list []beats.Beat, b beats.Beat) int {
		return slices.IndexFunc(list, func(c beats.Beat) bool { return math.Abs(c.At-b.At) <= tolerance*rate })
	}
	var count, sum, squares float64
	for _, b := range want {
		if b.At < from || b.At > to {
			continue
		}
		i, usual := near(got, b), b.Kind == 0
		for counter, holds := range map[*int]bool{
			&t.usual: usual, &t.other: !usual, &t.missed: i < 0, &t.missedOther: i < 0 && !usual,
			&t.split: i >= 0 && usual && got[i].Kind != 0, &t.merged: i >= 0 && !usual && got[i].Kind == 0,
		} {
			if holds {
				*counter++
			}
		}
		if i >= 0 && usual && got[i].Kind == 0 {
			offset := 1000 * (got[i].At - b.At) / rate
			count, sum, squares = count+1, sum+offset, squares+offset*offset
		}
	}
	for _, b := range got {
		if b.At >= from && b.At <= to && near(want, b) < 0 {
			t.invented++
		}
	}
	if count > 1 {
		t.jitters = append(t.jitters, math.Sqrt(max(0, squares-sum*sum/count)/(count-1)))
	}
}

func percent(part, whole int) float64 { return 100 * float64(part) / float64(max(1, whole)) }

func compareNoisy(title string, records []record, nstdb string) {
	var clean [][]beats.Beat
	var counts [2]int
	for i, r := range records {
		clean = append(clean, find(r))
		for _, b := range clean[i] {
			counts[min(b.Kind, 1)]++
		}
	}
	fmt.Printf("\n%s: %d records, %d beats of kind 0 (usual) and %d others. Errors in %%, and timing's median SD\n",
		title, len(records), counts[0], counts[1])
	fmt.Println("noise          dB  missed  invented  other missed  usual as other  other as usual  SD, ms")
	for _, c := range []struct {
		name, source string
		levels       []float64
	}{
		{"white", "white", []float64{10, 0}}, {"ma", "record:" + filepath.Join(nstdb, "ma"), []float64{10, 0}},
		{"em", "record:" + filepath.Join(nstdb, "em"), []float64{10, 0}}, {"mix", "mix:" + nstdb, []float64{10, 0}},
		{"bw", "record:" + filepath.Join(nstdb, "bw"), []float64{0}}, {"mains", "mains", []float64{0}},
		{perLead, "white", []float64{-10, -15, -20}},
	} {
		source := must(noise.Parse(c.source))
		for _, snr := range c.levels {
			var t tally
			for i, r := range records {
				noisy, edge := addNoise(r, source, snr, c.name == perLead), 0.03*r.rate
				t.add(find(noisy), clean[i], r.rate, edge, float64(len(r.samples[0]))-edge)
			}
			slices.Sort(t.jitters)
			all := t.usual + t.other
			fmt.Printf("%-13s %3g %7.2f %9.2f %13.1f %15.2f %15.1f %7.2f\n", c.name, snr, percent(t.missed, all),
				percent(t.invented, all), percent(t.missedOther, t.other), percent(t.split, t.usual),
				percent(t.merged, t.other), append(t.jitters, math.NaN())[len(t.jitters)/2])
		}
	}
}

const perLead = "white by lead"

func addNoise(r record, source noise.Source, snr float64, byLead bool) record {
	clean, stream := r.samples, noise.Stream{Seed: 1, Record: r.name, SNR: snr}
	r.samples = make([][]float64, len(clean))
	for l, x := range clean {
		r.samples[l], stream.Lead = make([]float64, len(x)), r.leads[l]
		if byLead {
			must(0, source.Add(r.samples[l], x, r.rate, stream))
		}
	}
	if !byLead {
		must(0, source.AddAtElectrodes(r.samples, clean, r.leads, r.rate, stream))
	}
	return r
}

func compareLoneLeads(dir string, tuning, each bool) {
	fold := map[bool]int{true: 9, false: 10}[tuning]
	rates := must(accuracy.CompareLoneRates(must(accuracy.PTBXL(dir, fold, fold))))
	fmt.Printf("PTB-XL's fold %d, the rate in I, II or V2 alone\n  over 10%% off: %v\n  and not flagged: %v\n"+
		"  flagged: %v\n  twelve leads that are doubtful: %v\n",
		fold, rates.Wrong, rates.Unwarned, rates.Flagged, rates.Doubtful)
	if each {
		fmt.Println(strings.Join(rates.Cases, "\n"))
	}
}

func countKinds(records []record) {
	fmt.Print("PTB-XL records with a second kind:")
	for _, statement := range statements {
		mixed, all := 0, 0
		for _, r := range records {
			if r.group == statement {
				all++
				if slices.ContainsFunc(find(r), func(b beats.Beat) bool { return b.Kind != 0 }) {
					mixed++
				}
			}
		}
		fmt.Printf(" %s %d/%d", statement, mixed, all)
	}
	fmt.Println()
}

func main() {
	labelled := flag.String("labelled", "", "a folder of two-lead records with .atr files, such as MIT-BIH")
	half := flag.Bool("half", false, "score only the labelled records that bench/fit -half keeps out")
	python := flag.String("python", "", "a Python with neurokit2, sleepecg and wfdb, to score their detectors too")
	each := flag.Bool("each", false, "print the errors of each labelled record too")
	ptb := flag.String("ptb", "", "the PTB database's folder")
	ptbxl, nstdb := flag.String("ptbxl", "", "PTB-XL's folder"), flag.String("nstdb", "", "the folder of bw, em and ma")
	tuning := flag.Bool("tuning", false, "use the patients that the finder was tuned on")
	count := flag.Int("count", 40, "PTB-XL records for each statement, at most")
	flag.Parse()
	if *labelled+*ptb+*ptbxl == "" || (*ptb != "" && *nstdb == "") {
		log.Fatal("give -labelled, -ptbxl, or -ptb with -nstdb")
	}
	if *labelled != "" {
		records := map[bool]accuracy.Half{true: accuracy.HeldOut}[*half]
		if compareLabels(*labelled, records, *each); *python != "" {
			comparePeers(*python, *labelled, records)
		}
	}
	if *ptbxl != "" {
		compareLoneLeads(*ptbxl, *tuning, *each)
	}
	if *ptbxl != "" && *nstdb != "" {
		records := readPTBXL(*ptbxl, *tuning, *count)
		countKinds(records)
		compareNoisy("PTB-XL at 100 Hz", records, *nstdb)
	}
	if *ptb != "" {
		compareNoisy("PTB at 1000 Hz", readPTB(*ptb, *tuning), *nstdb)
	}
}
