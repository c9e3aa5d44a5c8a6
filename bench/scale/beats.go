//go:build linux

package main

import (
	"fmt"
	"path/filepath"
	"strings"
)

// beats compares the peak memory of the command beats on an hour and on a day.
func (b bench) beats() {
	const mostGrowth = 1.5
	hour, day := filepath.Join(b.holter(1)["16"], "r"), filepath.Join(b.holter(24)["16"], "r")
	worst := 0.0
	// The first writes the annotation file that the last reads.
	for _, flags := range []string{"-o RECORD.qrs", "", "--annotations qrs"} {
		on := func(record string) cost {
			arguments := []string{"beats", record}
			for flag := range strings.FieldsSeq(flags) {
				arguments = append(arguments, strings.Replace(flag, "RECORD", record, 1))
			}
			return b.measure(arguments...)
		}
		short, long := on(hour), on(day)
		growth := long.peakBytes / short.peakBytes
		fmt.Printf("beats RECORD %s\n   1 h: %v\n  24 h: %v, or %.2f times as much\n", flags, short, long, growth)
		worst = max(worst, growth)
	}
	if worst > mostGrowth {
		panic(fmt.Sprintf("a day takes %.2f times the memory of an hour, over the limit of %g", worst, mostGrowth))
	}
}
