package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/noise"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

const tuningSeconds = 15 * 60

var recordedNoises = []string{"bw", "ma", "em"}

// row is one kind of noise at one SNR.
type row struct {
	label  string
	source *noise.Source // nil for the clean record
	snr    float64
}

func parseRows(list, folder, emPart string) (rows []row, err error) {
	cut, err := os.MkdirTemp("", "recovery")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(cut) }()
	if err := cutNoise(cut, folder, emPart); err != nil {
		return nil, err
	}
	for item := range strings.SplitSeq(list, ",") {
		name, level, hasLevel := strings.Cut(item, "@")
		kind, snrs := name, []float64{10, 0}
		switch {
		case item == "clean":
			rows = append(rows, row{label: "a clean record"})
			continue
		case name == "mix":
			kind = "mix:" + cut
		case name == "synthetic":
			kind = "mix"
		case slices.Contains(recordedNoises, name):
			kind = "record:" + filepath.Join(cut, name)
		}
		source, err := noise.Parse(kind)
		if err == nil && hasLevel {
			snrs = snrs[:1]
			snrs[0], err = strconv.ParseFloat(level, 64)
		}
		if err != nil {
			return nil, fmt.Errorf("row %s: %w", item, err)
		}
		for _, snr := range snrs {
			rows = append(rows, row{fmt.Sprintf("%s, %g", name, snr), &source, snr})
		}
	}
	return rows, nil
}

// cutNoise copies the recorded noises, with only one part of em.
func cutNoise(to, from, emPart string) error {
	if emPart != "first" && emPart != "rest" {
		return fmt.Errorf("-em is first or rest, not %q", emPart)
	}
	for _, name := range recordedNoises {
		record, err := wfdb.Open(os.DirFS(from), name)
		if err != nil {
			return fmt.Errorf("%s: %w", from, err)
		}
		var span wfdb.Span
		if edge := int64(tuningSeconds * record.Rate); name == "em" && emPart == "first" {
			span.To = edge
		} else if name == "em" {
			span.From = edge
		}
		samples, err := record.Read(span)
		if err != nil {
			return fmt.Errorf("%s: %w", from, err)
		}
		whole := func(yield func([][]float64, error) bool) { yield(samples.Values, nil) }
		if err := wfdb.Write(filepath.Join(to, name), record.Header, whole); err != nil {
			return err
		}
	}
	return nil
}
