package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/heart/quality"
	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

var artefactNotes = []string{"baseline_drift", "static_noise", "burst_noise", "electrodes_problems"}

// noted is a record of PTB-XL. The plain measures need no beats.
type noted struct {
	quality.Assessment
	row                                map[string]string
	plainDrift, plainSteps, plainSpike float64
}

func (n noted) hasArtefact() bool {
	return slices.ContainsFunc(artefactNotes, func(note string) bool { return n.row[note] != "" })
}

func compareNotes(dir string, folds []string) {
	var records []noted
	for _, row := range must(accuracy.ReadTable(filepath.Join(dir, "ptbxl_database.csv"))) {
		if slices.Contains(folds, row["strat_fold"]) { //nolint:misspell // PTB-XL's own title
			r := must(ecg.Load(must(wfdb.Open(os.DirFS(dir), row["filename_lr"])), ecg.Options{}))
			drift, steps, spike := plainMeasures(r)
			records = append(records, noted{assess(r.Signals, r.Rate), row, drift, steps, spike})
		}
	}
	fmt.Printf("PTB-XL, folds %s, %d records. AUC of a note against records without any:\n", folds, len(records))
	for _, note := range artefactNotes {
		has := func(n noted) bool { return n.row[note] != "" }
		some := slices.DeleteFunc(slices.Clone(records), func(n noted) bool { return n.hasArtefact() && !has(n) })
		fmt.Printf("  %-20s quality %.2f, SNR %.2f, plain drift %.2f, plain steps %.2f; %s\n", note,
			auc(some, has, func(n noted) float64 { return -n.Quality }),
			auc(some, has, func(n noted) float64 { return -n.SNR }),
			auc(some, has, func(n noted) float64 { return n.plainDrift }),
			auc(some, has, func(n noted) float64 { return n.plainSteps }), describe(records, has))
	}
	fmt.Printf("  %-20s %s\n  %-20s %s\n", "no note", describe(records, func(n noted) bool { return !n.hasArtefact() }),
		"all", describe(records, func(noted) bool { return true }))
	for _, statement := range []string{"AFIB", "AFLT", "PACE", "PVC", "BIGU", "LVOLT", "STACH", "CLBBB"} {
		fmt.Printf("  %-20s %s\n", statement, describe(records, func(n noted) bool {
			return strings.Contains(n.row["scp_codes"], "'"+statement+"'")
		}))
	}
	comparePacing(records)
}

// comparePacing lets the plain rule flag as many records as paced does: those with the steepest steps.
func comparePacing(records []noted) {
	paced, plain, flagged := agreement{}, agreement{}, 0
	for _, n := range records {
		if paced[[2]bool{n.Paced, n.row["pacemaker"] != ""}]++; n.Paced {
			flagged++
		}
	}
	slices.SortFunc(records, func(a, b noted) int { return cmp.Compare(b.plainSpike, a.plainSpike) })
	for i, n := range records {
		plain[[2]bool{i < flagged, n.row["pacemaker"] != ""}]++
	}
	fmt.Printf("  pacemaker: paced %v\n  pacemaker: plain %v\n", paced, plain)
}

func describe(records []noted, among func(noted) bool) string {
	kinds, noisy, all := map[string]int{}, 0, 0
	for _, n := range records {
		if among(n) {
			if all, kinds[n.Kind] = all+1, kinds[n.Kind]+1; n.Noisy {
				noisy++
			}
		}
	}
	return fmt.Sprintf("%d of %d noisy; %s", noisy, all, listKinds(kinds))
}

func listKinds(kinds map[string]int) string {
	var parts []string
	for _, kind := range slices.Sorted(maps.Keys(kinds)) {
		parts = append(parts, fmt.Sprint(cmp.Or(kind, "none"), " ", kinds[kind]))
	}
	return strings.Join(parts, ", ")
}

// plainMeasures returns, of the worst lead, the variance of the seconds' means, the median absolute second
// difference, and the largest.
func plainMeasures(r *ecg.Recording) (drift, steps, spike float64) {
	for _, x := range r.Signals {
		var means, bends []float64
		for second := range slices.Chunk(x, int(r.Rate)) {
			means = append(means, stat.Mean(second, nil))
		}
		for i := 2; i < len(x); i++ {
			bends = append(bends, math.Abs(x[i]-2*x[i-1]+x[i-2]))
		}
		slices.Sort(bends)
		drift, steps = max(drift, stat.Variance(means, nil)), max(steps, bends[len(bends)/2])
		spike = max(spike, bends[len(bends)-1])
	}
	return drift, steps, spike
}

// auc is the chance that a positive record scores above a negative one.
func auc(records []noted, positive func(noted) bool, score func(noted) float64) float64 {
	var wins, pairs float64
	negatives := slices.DeleteFunc(slices.Clone(records), positive)
	for _, p := range records {
		for i := 0; i < len(negatives) && positive(p); i++ {
			wins, pairs = wins+float64(1+cmp.Compare(score(p), score(negatives[i])))/2, pairs+1
		}
	}
	return wins / pairs
}
