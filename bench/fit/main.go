// Command fit fits the small nets that package heart embeds, and writes them into the source tree.
// Run it in the repository's top folder:
//
//	fit -ptbxl DIR -mitdb DIR -qtdb DIR -nstdb DIR [-only NAME] [-half]
//
// It uses PTB-XL's folds 1 to 8 alone. With -half it uses every other record of MIT-BIH and of the QT Database,
// so that the benchmarks can score the rest.
package main

import (
	"flag"
	"log"

	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
)

// sources are the folders that the nets learn from.
type sources struct {
	ptbxl, mitdb, qtdb, nstdb string
	half                      accuracy.Half
}

func main() {
	var s sources
	flag.StringVar(&s.ptbxl, "ptbxl", "", "PTB-XL, with its records at 100 Hz")
	flag.StringVar(&s.mitdb, "mitdb", "", "records of the MIT-BIH Arrhythmia Database")
	flag.StringVar(&s.qtdb, "qtdb", "", "records of the QT Database")
	flag.StringVar(&s.nstdb, "nstdb", "", "the noises bw, em and ma of the MIT-BIH Noise Stress Test Database")
	only := flag.String("only", "", "fit only this: review, reversal, bounds, classes")
	half := flag.Bool("half", false, "keep every other labelled record out")
	if flag.Parse(); s.ptbxl == "" || s.mitdb == "" || s.qtdb == "" || s.nstdb == "" {
		log.Fatal("give -ptbxl, -mitdb, -qtdb and -nstdb")
	}
	if *half {
		s.half = accuracy.Tuning
	}
	for _, net := range []struct {
		name string
		fit  func(sources)
	}{{"review", fitReviewers}, {"reversal", fitReversal}, {"bounds", fitBounds}, {"classes", fitClasses}} {
		if *only == "" || *only == net.name {
			net.fit(s)
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
