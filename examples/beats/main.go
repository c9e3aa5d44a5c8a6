// Beats prints the time of each beat of a record, in seconds: go run . RECORD
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: beats RECORD")
	}
	recording, err := load(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	analysis := heart.Analyse(recording)
	for _, beat := range analysis.Beats() {
		fmt.Println(beat.Seconds)
	}
}

// load reads all ECG leads of a record, in any format.
func load(path string) (*ecg.Recording, error) {
	catalog, err := data.Find(context.Background(), []string{path}, data.Options{})
	if err != nil {
		return nil, err
	}
	defer func() { _ = catalog.Close() }()
	entries := catalog.Entries()
	if len(entries) > 1 {
		return nil, fmt.Errorf("%s holds %d records; name one", path, len(entries))
	}
	source, _, err := entries[0].Source()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return ecg.LoadSource(source, ecg.Options{Leads: ecg.AllLeads(source)})
}
