package store

import (
	"slices"
	"sync"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/parquet/compress"
)

const (
	leastPackedBytes = 32 << 10 // a smaller page would compress badly
	// MostPackedBytes is the size of one record's tensors in a layout beyond which Pack leaves them.
	MostPackedBytes = batchBytes
)

// Packed holds one record's tensors as the pages of a file, by layout.
type Packed map[string][]page

var packers = sync.Pool{New: func() any { return &pageEncoder{codec: compress.Codecs.Zstd} }}

// Pack encodes and compresses a result's tensors, which leaves a Writer little more than copying.
// It is safe for concurrent use. What it leaves out, the Writer does itself.
func Pack(format string, tensors map[string][]TensorRow) Packed {
	if format != Parquet {
		return nil
	}
	e, packed := packers.Get().(*pageEncoder), Packed{}
	defer packers.Put(e)
	for layout, rows := range tensors {
		if bytes := len(rows) * rows[0].size(); bytes < leastPackedBytes || bytes > MostPackedBytes {
			continue
		}
		for len(rows) > 0 {
			levels := 0
			for e.values = e.values[:0]; len(rows) > 0 && len(e.values) < pageBytes; rows = rows[1:] {
				levels += e.addLevels(len(rows[0].Values))
				e.values = append(e.values, arrow.Float64Traits.CastToBytes(rows[0].Values)...)
			}
			p := e.finish(true, levels)
			p.packed = slices.Clone(p.packed)
			packed[layout] = append(packed[layout], p)
		}
	}
	return packed
}

// addPacked is addAll for one record's rows, whose values are in pages already.
func addPacked(t *tableEncoder[TensorRow], rows []TensorRow, pages []page) error {
	parquet, isParquet := t.encoder.(*parquetEncoder)
	bytes := len(rows) * rows[0].size()
	// A row group has its values either in pages or in the builder.
	if isParquet && ((parquet.tensors == nil) != (pages == nil) || pages != nil && t.pending+bytes > batchBytes) {
		if err := t.flush(); err != nil {
			return err
		}
	}
	if !isParquet || pages == nil {
		return t.addAll(rows, (*TensorRow).size)
	}
	for _, row := range rows {
		row.Values = nil
		t.columns.put(t.builder, &row)
	}
	t.pending, parquet.tensors = t.pending+bytes, append(parquet.tensors, pages...)
	return nil
}
