package wfdb_test

import (
	"fmt"
	"log"
	"testing/fstest"

	"github.com/ecgpipe/ecgpipe/wfdb"
)

func Example() {
	// For files on disk, use os.DirFS.
	folder := fstest.MapFS{
		"r.hea": {Data: []byte("r 1 360 3\nr.dat 16 200/mV 16 0 100 -32618 0 MLII\n")},
		"r.dat": {Data: []byte{100, 0, 0, 0x80, 50, 0}},
	}
	record, err := wfdb.Open(folder, "r")
	if err != nil {
		log.Fatal(err)
	}
	samples, err := record.Read(wfdb.Span{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(record.Signals[0].Description, samples.Rate, samples.Values[0], samples.BadChecksum)
	// Output: MLII 360 [0.5 NaN 0.25] false
}
