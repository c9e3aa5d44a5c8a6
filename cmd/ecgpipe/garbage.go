package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	leastRoom      = 16 << 20 // bytes
	defaultPercent = 100
)

// limitGarbage keeps peak memory near what the program really holds. Go lets garbage grow as large as
// the live heap, to pay for the work of collecting. But that work is only in following pointers, and
// most of our heap is samples, which have none. So it sets the pace after each collection, unless GOGC does.
// Near the memory that there is, the collector works harder, unless GOMEMLIMIT says where.
func limitGarbage(memory int64) {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(memory / 10 * 9)
	}
	if os.Getenv("GOGC") == "" {
		paceAfterCollection()
	}
}

func paceAfterCollection() {
	// A pointer is never packed together with other small objects, which could outlive it.
	runtime.AddCleanup(new(*byte), func(struct{}) {
		heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
		metrics.Read(heap)
		debug.SetGCPercent(garbagePercent(heap[0].Value.Uint64(), heap[1].Value.Uint64()))
		paceAfterCollection()
	}, struct{}{})
}

// garbagePercent returns the room for garbage, as a share of the live heap.
func garbagePercent(live, withPointers uint64) int {
	return int(min(defaultPercent, 1+100*(leastRoom+withPointers)/max(1, live)))
}
