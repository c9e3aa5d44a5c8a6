// Command waves prints how far the marks of the median beat lie from those of LUDB and the QT Database, and how well
// the layouts that measure beats agree between PTB-XL's copies of a record at 100 and 500 Hz.
//
//	waves -ludb DIR -qtdb DIR -ptbxl DIR [-tuning] [-each]
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
)

const records = 100 // of PTB-XL

var each = flag.Bool("each", false, "print each record's intervals too")

func main() {
	ludb := flag.String("ludb", "", "LUDB's records 1 to 100, with an annotation file for each lead")
	qtdb := flag.String("qtdb", "", "records of the QT Database, with their .q1c files")
	ptbxl := flag.String("ptbxl", "", "PTB-XL, with its first 100 records at both rates")
	tuning := flag.Bool("tuning", false, "use the half of the records that the marks were tuned on, not the other")
	flag.Parse()
	if *ludb+*qtdb+*ptbxl == "" {
		flag.Usage()
		os.Exit(2)
	}
	half := map[bool]accuracy.Half{true: accuracy.Tuning, false: accuracy.HeldOut}[*tuning]
	if *ludb != "" {
		printMarks("LUDB, twelve leads", must(accuracy.LUDB(*ludb, nil, half)))
		printMarks("LUDB, lead II", must(accuracy.LUDB(*ludb, []string{"II"}, half)))
	}
	if *qtdb != "" {
		printMarks("QT Database, two leads", must(accuracy.QTDB(*qtdb, []string{"#0", "#1"}, half)))
	}
	if *ptbxl != "" {
		printMarks("PTB-XL's fold 9, leads I, II and V2 alone against all twelve",
			must(accuracy.LoneMarks(must(accuracy.PTBXL(*ptbxl, 9, 9)))))
		compareRates(*ptbxl)
	}
}

func printMarks(title string, marked []accuracy.Marked) {
	fmt.Println(title)
	for _, mark := range []struct {
		name string
		of   func(heart.Marks) float64
	}{
		{"P onset", func(m heart.Marks) float64 { return m.POnset }},
		{"P end", func(m heart.Marks) float64 { return m.PEnd }},
		{"QRS onset", func(m heart.Marks) float64 { return m.QRSOnset }},
		{"QRS end", func(m heart.Marks) float64 { return m.QRSEnd }},
		{"T peak", func(m heart.Marks) float64 { return m.TPeak }},
		{"T end", func(m heart.Marks) float64 { return m.TEnd }},
		{"PR", heart.Marks.PR}, {"QRS", heart.Marks.QRS}, {"QT", heart.Marks.QT},
	} {
		fmt.Printf("  %-10s %v\n", mark.name, accuracy.ErrorsOf(marked, mark.of))
	}
	for i := 0; *each && i < len(marked); i++ {
		got, want := marked[i].Got, marked[i].Want
		fmt.Printf("  %-10s PR %.3f for %.3f, QRS %.3f for %.3f, QT %.3f for %.3f\n",
			marked[i].Name, got.PR(), want.PR(), got.QRS(), want.QRS(), got.QT(), want.QT())
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func read(dir, name string) *layout.Signal {
	return layout.SignalOf(must(accuracy.Load(filepath.Join(dir, name), ecg.Options{})))
}
