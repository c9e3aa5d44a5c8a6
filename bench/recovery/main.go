// Command recovery measures how well each method takes real noise out of a recording, and prints Markdown.
//
//	go run ./bench/recovery -records ptbdb -noise nstdb -patients even -em rest
//
// Noise enters the first 30 s of each record at the electrodes. The methods see only the noisy
// recording, and are scored against the clean one, in the layout whole.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
)

type options struct {
	records, noise, patients, em, methods, rows string
	seconds, rate                               float64
	seed                                        uint64
}

func main() {
	var o options
	flag.StringVar(&o.records, "records", "", "`folder` of clean 12-lead records, such as the PTB database")
	flag.StringVar(&o.noise, "noise", "", "`folder` of the MIT-BIH Noise Stress Test Database")
	flag.StringVar(&o.patients, "patients", "all", "odd, even or all, by the last number in a patient's id")
	flag.StringVar(&o.em, "em", "first", "the part of the record em: first (15 minutes) or rest")
	flag.StringVar(&o.methods, "methods", strings.Join(allMethods(), ","), "`list` of columns")
	flag.StringVar(&o.rows, "rows", "white,ma,em,mix,mains,clean",
		"`list` of rows: clean, or a noise at 10 and 0 dB, or at one SNR as in mix@5")
	flag.Float64Var(&o.seconds, "seconds", 30, "length of the span")
	flag.Float64Var(&o.rate, "rate", 0, "resample to this rate (default: as recorded)")
	flag.Uint64Var(&o.seed, "seed", 1, "seed of the noise")
	flag.Parse()
	if err := o.run(); err != nil {
		fmt.Fprintln(os.Stderr, "recovery:", err)
		os.Exit(1)
	}
}

func (o options) run() error {
	if o.records == "" || o.noise == "" || flag.NArg() > 0 {
		return errors.New("give the folders -records and -noise; -h lists the flags")
	}
	methods := strings.Split(o.methods, ",")
	for _, name := range methods {
		if !slices.Contains(allMethods(), name) {
			return fmt.Errorf("unknown method %q; valid: %s", name, strings.Join(allMethods(), ", "))
		}
	}
	rows, err := parseRows(o.rows, o.noise, o.em)
	if err != nil {
		return err
	}
	records, err := o.load()
	if err != nil {
		return err
	}
	fmt.Printf("Tensor SNR in dB / median R² (signal SNR in dB), over %d records of %s patients; em: %s; seed %d.\n\n",
		len(records), o.patients, o.em, o.seed)
	fmt.Printf("| noise, SNR | %s |\n|---|%s\n", strings.Join(methods, " | "), strings.Repeat("---|", len(methods)))
	for _, r := range rows {
		results, err := r.measure(records, methods, o.seed)
		if err != nil {
			return fmt.Errorf("%s: %w", r.label, err)
		}
		line := "| " + r.label
		for _, cell := range results {
			line += " | " + cell.String()
		}
		fmt.Println(line, "|")
	}
	return nil
}

var lastNumber = regexp.MustCompile(`(\d)\D*$`)

func (o options) load() (records []*ecg.Recording, err error) {
	parity := slices.Index([]string{"even", "odd"}, o.patients)
	if parity < 0 && o.patients != "all" {
		return nil, fmt.Errorf("-patients is odd, even or all, not %q", o.patients)
	}
	catalog, err := data.Find(context.Background(), []string{o.records}, data.Options{})
	if err != nil {
		return nil, err
	}
	defer func() { _ = catalog.Close() }()
	for _, entry := range catalog.Entries() {
		recording, info, err := entry.Load(ecg.Options{Seconds: o.seconds, Rate: o.rate})
		if err != nil {
			fmt.Fprintln(os.Stderr, "left out:", err)
			continue
		}
		if parity >= 0 {
			found := lastNumber.FindStringSubmatch(info.Patient)
			if found == nil {
				return nil, fmt.Errorf("patient %q has no number, so is neither odd nor even", info.Patient)
			}
			if digit, _ := strconv.Atoi(found[1]); digit%2 != parity {
				continue
			}
		}
		records = append(records, recording)
	}
	if len(records) == 0 {
		return nil, fmt.Errorf("%s holds no usable record of %s patients", o.records, o.patients)
	}
	return records, nil
}
