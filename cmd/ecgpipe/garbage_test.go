package main

import "testing"

func TestOnlyALargeHeapWithoutPointersIsCollectedSooner(t *testing.T) {
	const mb = 1 << 20
	for _, c := range []struct {
		live, withPointers uint64
		want               int
	}{
		{0, 0, 100},
		{15 * mb, mb, 100},
		{500 * mb, 480 * mb, 100},
		{200 * mb, 10 * mb, 14},
		{100_000 * mb, 0, 1}, // 0 would collect without pause
	} {
		if got := garbagePercent(c.live, c.withPointers); got != c.want {
			t.Errorf("garbagePercent(%d, %d) = %d, want %d", c.live, c.withPointers, got, c.want)
		}
	}
}
