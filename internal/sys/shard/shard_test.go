package shard

import (
	"fmt"
	"testing"
)

// SHA-256 of "abc" starts with ba7816bf8f01cfea. A change here would orphan stored runs.
func TestOwnerIsPinned(t *testing.T) {
	if got := Owner("abc", 1000); got != 0xba7816bf8f01cfea%1000 {
		t.Error(got)
	}
}

func TestShardsAreBalanced(t *testing.T) {
	var counts [64]float64
	for i := range 100_000 {
		counts[Owner(fmt.Sprintf("files/p%d/s%d", i/5, i), len(counts))]++
	}
	for index, count := range counts {
		if share := count * 64 / 100_000; share < 0.9 || share > 1.1 {
			t.Errorf("shard %d has %.2f of its share", index, share)
		}
	}
}
