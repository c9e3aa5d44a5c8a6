// Embed runs the pipeline from Go, reads the folder back and sums it up: go run . INPUT OUT
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: embed INPUT OUT")
	}
	config := pipeline.NewConfig(os.Args[2], os.Args[1])
	config.Settings.SNRs, config.Settings.Methods = []float64{10}, []string{"xrank", "leadwiener"}
	config.Warn = func(warning error) { log.Print(warning) }
	summary, err := pipeline.Run(context.Background(), config)
	if err != nil {
		log.Fatal(err)
	}
	folder, err := output.Open(config.Dir)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d done, %d skipped, %d failed; tensors of shape %v\n",
		summary.Done, summary.Skipped, summary.Failed, folder.Layouts["whole"].Shape)
	for tensors, err := range folder.Tensors("whole") {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Print(tensors[0].Record)
		for _, t := range tensors {
			if t.TensorSNR != nil {
				fmt.Printf("  %s %.1f dB", t.Method, *t.TensorSNR)
			}
		}
		fmt.Println()
	}
}
