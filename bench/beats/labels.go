package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
)

func compareLabels(dir string, half accuracy.Half, each bool) {
	for _, leads := range [][]string{{"#0", "#1"}, {"#0"}} {
		records := must(accuracy.Classes(dir, leads, half))
		fmt.Printf("%s, leads %v\n%v\n", filepath.Base(dir), leads, accuracy.TotalClasses(records))
		for _, r := range records {
			if each {
				fmt.Print("  ", r.Name)
				for i, d := range []accuracy.Detection{r.Beats, r.Ventricular, r.Supraventricular, r.InAF} {
					fmt.Printf("  %s %d -%d +%d", []string{"beats", "V", "S", "AF"}[i], d.Found, d.Missed, d.Extra)
				}
				fmt.Println()
			}
		}
		fmt.Println("beats, in spans of 10 s:", accuracy.Total(must(accuracy.Beats(dir, leads, 10, half))))
	}
}

// comparePeers scores the detectors of Python packages on the first lead of the same records. They give no classes.
func comparePeers(python, dir string, half accuracy.Half) {
	paths := accuracy.Names(dir, "atr", half)
	script := exec.Command(python, append([]string{"bench/beats/peers.py"}, paths...)...)
	script.Stderr = os.Stderr
	var found map[string][]struct {
		Rate    float64
		Seconds []float64
	}
	must(0, json.Unmarshal(must(script.Output()), &found))
	for _, peer := range slices.Sorted(maps.Keys(found)) {
		var records []accuracy.Detection
		for i, r := range found[peer] {
			records = append(records, accuracy.Compare(r.Seconds, must(accuracy.Annotations(paths[i]+".atr")), r.Rate))
		}
		fmt.Printf("%s, lead #0: %v\n", peer, accuracy.Total(records))
	}
}
