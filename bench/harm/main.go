// Command harm measures whether robust changes what a cardiologist would read, on PTB-XL's
// records with ectopic beats, pauses, fibrillation, pacing and ST shifts, with mixed noise.
//
//	harm -records ptb-xl -noise nstdb -fold 9
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"path/filepath"
	"slices"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/format/npy"
	"github.com/ecgpipe/ecgpipe/internal/restore/robust"
	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
	"github.com/ecgpipe/ecgpipe/noise"
	"github.com/ecgpipe/ecgpipe/tensor"
)

var groups = []struct {
	name  string
	codes []string
}{
	{"ectopic beats", []string{"PVC", "BIGU", "TRIGU", "PAC"}},
	{"AV block, pauses", []string{"2AVB", "3AVB", "SARRH"}},
	{"fibrillation, flutter", []string{"AFIB", "AFLT"}},
	{"pacing", []string{"PACE"}},
	{"ST shifts", []string{"STD_", "STE_", "INJAS", "INJAL", "INJIN", "INJIL"}},
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	records := flag.String("records", "", "`folder` of PTB-XL")
	noises := flag.String("noise", "", "`folder` of the MIT-BIH Noise Stress Test Database")
	fold := flag.Int("fold", 9, "PTB-XL's fold")
	snr := flag.Float64("snr", 10, "of the noise, in dB")
	save := flag.String("save", "", "a `folder` for each record as recorded, noisy and cleaned, as .npy")
	flag.Parse()
	source, tallies := must(noise.Parse("mix:"+*noises)), make([]tally, len(groups))
	var filter robust.Filter
	for _, entry := range must(data.Find(context.Background(), []string{*records}, data.Options{})).Entries() {
		_, info, _ := entry.Source()
		for g, group := range groups {
			has := func(code string) bool { return slices.Contains(info.Labels, code) }
			if info.Fold != *fold || !slices.ContainsFunc(group.codes, has) {
				continue
			}
			r, _, err := entry.Load(ecg.Options{})
			must(0, err)
			noisy, cleaned := try(&filter, r, source, *snr)
			if tallies[g].add(r, noisy, cleaned); *save != "" {
				all := slices.Concat(slices.Concat(r.Signals, noisy, cleaned)...)
				must(0, atomicfile.Write(filepath.Join(*save, fmt.Sprint(g, "-", r.Name, ".npy")), func(w io.Writer) error {
					return npy.Write(w, tensor.FromData(all, 3, len(noisy), len(noisy[0])))
				}))
			}
		}
	}
	fmt.Println("|statements|records|same RR series|ST moves by, µV: median, 95%|ectopic beats|" +
		"their error, dB of the noise|records above 0 dB|atrial waves kept|\n|---|---|---|---|---|---|---|---|")
	for g, group := range groups {
		fmt.Printf("|%s|%v|\n", group.name, &tallies[g])
	}
}

// try adds noise to a recording, and takes it out again.
func try(filter *robust.Filter, r *ecg.Recording, source noise.Source, snr float64) (noisy, cleaned [][]float64) {
	noisy = make([][]float64, len(r.Signals))
	for l, x := range r.Signals {
		noisy[l] = make([]float64, len(x))
	}
	must(0, source.AddAtElectrodes(noisy, r.Signals, r.Leads, r.Rate, noise.Stream{Record: r.Name, SNR: snr}))
	return noisy, filter.Apply(heart.Analyse(&ecg.Recording{Rate: r.Rate, Leads: r.Leads, Signals: noisy}))
}
