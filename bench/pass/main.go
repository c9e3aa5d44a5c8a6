//go:build unix

// Command pass holds "run --snr none --methods none --workers 1" against only finding, reading and decoding
// the same records. It prints the least CPU time of each, over rounds that take them in turn.
//
//	pass [-rounds N] FOLDER
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"syscall"
	"time"

	"github.com/ecgpipe/ecgpipe/pipeline"
)

func main() {
	rounds := flag.Int("rounds", 3, "how often to time each")
	if flag.Parse(); flag.NArg() != 1 || *rounds < 1 {
		log.Fatal("usage: pass [-rounds N] FOLDER")
	}
	config := pipeline.NewConfig("", flag.Arg(0))
	config.Workers, config.Settings.SNRs, config.Settings.Methods = 1, nil, nil
	reading, passing, records := math.Inf(1), math.Inf(1), 0
	for range *rounds {
		reading = min(reading, cpuSeconds(func() (err error) {
			records, err = read(config)
			return err
		}))
		passing = min(passing, cpuSeconds(func() error { return pass(config) }))
	}
	fmt.Printf("%d records, seconds of CPU\nfinding, reading and decoding: %.3f\n", records, reading)
	fmt.Printf("the as-recorded pass: %.3f\nratio: %.2f\n", passing, passing/reading)
}

// read returns how many records it could load.
func read(config pipeline.Config) (records int, err error) {
	options, err := config.Settings.LoadOptions()
	if err != nil {
		return 0, err
	}
	catalog, err := config.Find(context.Background())
	if err != nil {
		return 0, err
	}
	for _, entry := range catalog.Entries() {
		if _, _, err := entry.Load(options); err == nil {
			records++
		}
	}
	return records, catalog.Close()
}

func pass(config pipeline.Config) (err error) {
	if config.Dir, err = os.MkdirTemp("", "pass"); err != nil {
		return err
	}
	_, err = pipeline.Run(context.Background(), config)
	return errors.Join(err, os.RemoveAll(config.Dir))
}

// cpuSeconds counts all threads, in the program and in the system.
func cpuSeconds(work func() error) float64 {
	var before, after syscall.Rusage
	err := errors.Join(syscall.Getrusage(syscall.RUSAGE_SELF, &before), work(),
		syscall.Getrusage(syscall.RUSAGE_SELF, &after))
	if err != nil {
		log.Fatal(err)
	}
	return time.Duration(after.Utime.Nano() + after.Stime.Nano() - before.Utime.Nano() - before.Stime.Nano()).Seconds()
}
