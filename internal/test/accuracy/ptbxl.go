package accuracy

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
)

// Resting is a record of PTB-XL at 100 Hz.
type Resting struct {
	Path string
	Row  map[string]string // of ptbxl_database.csv
}

// Has reports whether the record has an SCP statement, such as AFIB.
func (r Resting) Has(statement string) bool {
	return strings.Contains(r.Row["scp_codes"], "'"+statement+"'")
}

// Load reads the twelve leads.
func (r Resting) Load() (*ecg.Recording, error) { return Load(r.Path, ecg.Options{}) }

// PTBXL lists the records of some folds that a download has.
func PTBXL(dir string, firstFold, lastFold int) (records []Resting, err error) {
	rows, err := ReadTable(filepath.Join(dir, "ptbxl_database.csv"))
	for _, row := range rows {
		fold, _ := strconv.Atoi(row["strat_fold"]) //nolint:misspell // the name that PTB-XL gives it
		path := filepath.Join(dir, row["filename_lr"])
		if _, err := os.Stat(path + ".dat"); err == nil && fold >= firstFold && fold <= lastFold {
			records = append(records, Resting{path, row})
		}
	}
	return records, err
}

// Leads returns some leads of a recording, by their places.
func Leads(r *ecg.Recording, places ...int) *ecg.Recording {
	some := &ecg.Recording{Name: r.Name, Rate: r.Rate}
	for _, place := range places {
		some.Leads, some.Signals = append(some.Leads, r.Leads[place]), append(some.Signals, r.Signals[place])
	}
	return some
}

// LoneRates compares the heart rate in leads I, II and V2, each alone, with that in all twelve.
type LoneRates struct {
	Wrong    Share    // over a tenth off
	Unwarned Share    // and neither doubtful nor noisy
	Flagged  Share    // doubtful or noisy
	Doubtful Share    // of the twelve-lead ECGs
	Cases    []string // those that are unwarned
}

// CompareLoneRates scores records of PTB-XL.
func CompareLoneRates(records []Resting) (rates LoneRates, err error) {
	type verdict struct {
		rate            float64
		doubtful, noisy bool
	}
	leads := []int{0, 1, 7}
	verdicts, err := Each(records, func(record Resting) (verdicts []verdict, err error) {
		r, err := record.Load()
		if err != nil {
			return nil, err
		}
		for _, r := range []*ecg.Recording{r, Leads(r, leads[0]), Leads(r, leads[1]), Leads(r, leads[2])} {
			a := heart.Analyse(r)
			verdicts = append(verdicts, verdict{a.Rate(), a.Doubtful(), a.Quality().Noisy})
		}
		return verdicts, nil
	})
	if err != nil {
		return rates, err
	}
	for i, v := range verdicts {
		rates.Doubtful.Add(v[0].doubtful)
		for k, lone := range v[1:] {
			wrong, flagged := math.Abs(lone.rate/v[0].rate-1) > 0.1, lone.doubtful || lone.noisy
			rates.Wrong.Add(wrong)
			rates.Flagged.Add(flagged)
			if rates.Unwarned.Add(wrong && !flagged); wrong && !flagged {
				rates.Cases = append(rates.Cases, fmt.Sprintf("%s in %s: %.0f for %.0f",
					filepath.Base(records[i].Path), ecg.StandardLeads()[leads[k]], lone.rate, v[0].rate))
			}
		}
	}
	return rates, nil
}
