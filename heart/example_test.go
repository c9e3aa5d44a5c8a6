package heart_test

import (
	"fmt"
	"log"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
)

// synthetic returns the first seconds of a record of the demo cohort.
func synthetic(seconds float64) *ecg.Recording {
	recording, _, err := data.Demo().Entries()[0].Load(ecg.Options{Seconds: seconds})
	if err != nil {
		log.Fatal(err)
	}
	return recording
}

func ExampleAnalyse() {
	analysis := heart.Analyse(synthetic(4))
	for _, beat := range analysis.Beats() {
		fmt.Printf("%.1f s\n", beat.Seconds)
	}
	// Output:
	// 0.3 s
	// 1.3 s
	// 2.2 s
	// 3.1 s
	// 3.9 s
}

func ExampleAnalysis_Median() {
	analysis := heart.Analyse(synthetic(10))
	median := analysis.Median()
	fmt.Printf("%.0f bpm, QRS %.2f s, QT %.1f s\n", analysis.Rate(), median.QRS(), median.QT())
	fmt.Println("noisy:", analysis.Quality().Noisy)
	// Output:
	// 67 bpm, QRS 0.09 s, QT 0.4 s
	// noisy: false
}

func ExampleAnalyseBeats() {
	analysis := heart.AnalyseBeats(synthetic(4), []float64{1.1, 1.9, 99})
	for _, beat := range analysis.Beats() {
		fmt.Println(beat.Seconds)
	}
	// Output:
	// 1.1
	// 1.9
}
