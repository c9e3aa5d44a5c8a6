package main

import (
	"cmp"
	"fmt"
	"log"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
)

// agreement is that of one entry, over the records that have it at both rates.
type agreement struct {
	name, unit string
	r2         float64 // 1 − the mean squared difference / the variance between records
	typical    float64 // the median size of the difference
}

func compareRates(dir string) {
	names := layout.Names(func(l layout.Layout) bool { return !l.Strings })
	setup := layout.Setup{Names: names, Leads: ecg.StandardLeads()}
	builder := must(layout.NewBuilder(setup))
	var slow, fast []*layout.Signal
	for number := 1; number <= records; number++ {
		slow = append(slow, read(dir, fmt.Sprintf("records100/00000/%05d_lr", number)))
		fast = append(fast, read(dir, fmt.Sprintf("records500/00000/%05d_hr", number)))
	}
	for _, s := range slices.Concat(slow, fast) {
		if err := builder.Build(s, nil, nil); err != nil {
			log.Fatal(err)
		}
	}
	for _, name := range setup.Names {
		compareLayout(layout.Named(name), setup, slow, fast)
	}
}

func compareLayout(l layout.Layout, setup layout.Setup, slow, fast []*layout.Signal) {
	var entries []agreement
	axes, lopsided := l.Axes(setup), 0
	names, units := l.EntryNames(axes), l.EntryUnits(axes)
	for i, name := range names {
		var values, sizes []float64
		squares := 0.0
		for k := range slow {
			a, b := slow[k].Tensors[l.Name][i], fast[k].Tensors[l.Name][i]
			if math.IsNaN(a) != math.IsNaN(b) {
				lopsided++
			} else if !math.IsNaN(a) {
				values, sizes, squares = append(values, b), append(sizes, math.Abs(a-b)), squares+(a-b)*(a-b)
			}
		}
		if variance := stat.Variance(values, nil); variance > 0 {
			entries = append(entries, agreement{name, units[i], 1 - squares/float64(len(values))/variance, dsp.Median(sizes)})
		}
	}
	slices.SortFunc(entries, func(a, b agreement) int { return cmp.Compare(a.r2, b.r2) })
	fmt.Printf("%s, 100 Hz against 500 Hz: %d of %d entries vary; their R² has a median of %.4f, and a tenth are under "+
		"%.4f; %.2f%% of values are NaN at one rate only\n", l.Name, len(entries), len(names), entries[len(entries)/2].r2,
		entries[len(entries)/10].r2, 100*float64(lopsided)/float64(len(names)*len(slow)))
	for _, e := range entries[:min(5, len(entries))] {
		fmt.Printf("  %-28s R² %.3f, median difference %.3g %s\n", e.name, e.r2, e.typical, e.unit)
	}
}
