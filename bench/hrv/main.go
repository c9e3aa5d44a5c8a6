// Command hrv prints how far five-minute SDNN and RMSSD lie from those of a database's .atr annotations.
//
//	hrv [-leads '#0,#1'] [-each] DIR
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
)

func main() {
	leads := flag.String("leads", "#0,#1", "the leads to use")
	each := flag.Bool("each", false, "print each span too")
	if flag.Parse(); flag.NArg() != 1 {
		flag.Usage()
		os.Exit(2)
	}
	spans, err := accuracy.VariedSpans(flag.Arg(0), strings.Split(*leads, ","), accuracy.Both)
	if err != nil {
		log.Fatal(err)
	}
	if len(spans) == 0 {
		log.Fatalf("%s has no record of five minutes with an .atr file", flag.Arg(0))
	}
	if *each {
		for _, s := range spans {
			fmt.Printf("%-12s SDNN %6.1f, labelled %6.1f; RMSSD %6.1f, labelled %6.1f\n",
				s.Name, s.Found.SDNN, s.Labelled.SDNN, s.Found.RMSSD, s.Labelled.RMSSD)
		}
	}
	sdnn, rmssd := accuracy.Deviations(spans)
	fmt.Printf("%d spans of five minutes\nSDNN:  %v\nRMSSD: %v\n", len(spans), sdnn, rmssd)
}
