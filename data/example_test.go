package data_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
)

func ExampleDemo() {
	for _, entry := range data.Demo().Entries()[:2] {
		recording, info, err := entry.Load(ecg.Options{Seconds: 10})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(entry.ID, *info.Age, info.Sex, info.Diagnosis, len(recording.Leads))
	}
	// Output:
	// synthetic01/demo01a 34 female Healthy control 12
	// synthetic02/demo02a 67 male Myocardial infarction 12
}

func ExampleFind() {
	catalog, err := data.Find(context.Background(), []string{"ptbdb", "ludb.zip"}, data.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = catalog.Close() }()
	for _, entry := range catalog.Entries() {
		switch recording, info, err := entry.Load(ecg.Options{Seconds: 90}); {
		case errors.Is(err, data.ErrSkipped):
			fmt.Println(entry.ID, "skipped:", err)
		case err != nil:
			fmt.Println(entry.ID, "failed:", err)
		default:
			fmt.Println(entry.ID, info.Patient, recording.Flags)
		}
	}
}
