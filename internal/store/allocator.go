package store

import "github.com/apache/arrow/go/v15/arrow/memory"

// Arrow v15's Parquet writer grows a pooled buffer by a few bytes for each row
// of a list column, and copies it each time: megabytes a row, at worst. Those
// buffers use the default allocator, so that one has to leave room to grow.
func init() { memory.DefaultAllocator = roomyAllocator{memory.NewGoAllocator()} }

type roomyAllocator struct{ *memory.GoAllocator }

func (a roomyAllocator) Reallocate(size int, b []byte) []byte {
	if size <= cap(b) {
		return b[:size]
	}
	grown := a.Allocate(max(size, cap(b)+cap(b)/4))
	copy(grown, b)
	return grown[:size]
}
