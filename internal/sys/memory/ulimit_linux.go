package memory

import (
	"fmt"
	"math"
	"os"
	"syscall"
)

// underUlimit returns what "ulimit -v" and "ulimit -d" leave for the heap. They cap
// addresses, of which the Go runtime reserves over a gigabyte before any is used.
func underUlimit() uint64 {
	var reserved, data, unused uint64
	if pages, err := os.ReadFile("/proc/self/statm"); err == nil {
		_, _ = fmt.Sscan(string(pages), &reserved, &unused, &unused, &unused, &unused, &data)
	}
	const unusedHeap = 48 << 20 // of its first block
	reserved -= min(reserved, unusedHeap/uint64(os.Getpagesize()))
	left := uint64(math.MaxUint64)
	for resource, pages := range map[int]uint64{syscall.RLIMIT_AS: reserved, syscall.RLIMIT_DATA: data} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil && limit.Cur < math.MaxInt64 {
			// Addresses are never given back, so the holes that freed blocks leave count too.
			left = min(left, (limit.Cur-min(limit.Cur, pages*uint64(os.Getpagesize())))/4*3)
		}
	}
	return left
}
