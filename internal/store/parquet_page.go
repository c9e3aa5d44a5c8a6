package store

import (
	"encoding/binary"
	"fmt"
	"math"
	"sync"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
)

const pageBytes = 1 << 20

// The definition levels of a list that may be null, of elements that may be too.
const (
	nullList    = 0
	emptyList   = 1
	listElement = 3
)

// page is a Parquet data page of version 1: levels in runs, then plain values, all compressed.
type page struct {
	packed       []byte
	levels, size int32
}

// runs encodes levels in Parquet's hybrid encoding, of which it needs only the runs.
type runs struct {
	encoded      []byte
	level, count int
}

func (r *runs) add(level, count int) {
	if level != r.level && count > 0 {
		r.flush()
		r.level = level
	}
	r.count += count
}

func (r *runs) flush() {
	if r.count > 0 {
		r.encoded, r.count = append(binary.AppendUvarint(r.encoded, uint64(r.count)<<1), byte(r.level)), 0
	}
}

// drain appends the levels after their length, and starts anew.
func (r *runs) drain(dst []byte) []byte {
	r.flush()
	dst = append(binary.LittleEndian.AppendUint32(dst, uint32(len(r.encoded))), r.encoded...)
	r.encoded = r.encoded[:0]
	return dst
}

var zstdEncoder = sync.OnceValue(func() *zstd.Encoder {
	// valid options
	encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithWindowSize(pageBytes))
	return encoder
})

// pageEncoder owns the scratch space of a page.
type pageEncoder struct {
	codec                  compress.Compression // zstd or Snappy
	repetition, definition runs
	values, whole, packed  []byte
	bits                   int // of booleans, in values
}

// encode makes a page of the rows from one on, valid until the next call, and returns the first row left.
func (e *pageEncoder) encode(column arrow.Array, row int) (_ page, next int) {
	e.values, e.bits = e.values[:0], 0
	list, isList := column.(*array.List)
	levels := 0
	for ; row < column.Len() && len(e.values) < pageBytes; row++ {
		switch {
		case isList:
			levels += e.addList(list, row)
			continue
		case column.IsNull(row):
			e.definition.add(0, 1)
		default:
			e.definition.add(1, 1)
			e.addValues(column, row, row+1)
		}
		levels++
	}
	return e.finish(isList, levels), row
}

func (e *pageEncoder) finish(isList bool, levels int) page {
	if e.whole = e.whole[:0]; isList {
		e.whole = e.repetition.drain(e.whole)
	}
	e.whole = append(e.definition.drain(e.whole), e.values...)
	if e.codec == compress.Codecs.Zstd {
		e.packed = zstdEncoder().EncodeAll(e.whole, e.packed[:0])
	} else {
		e.packed = s2.EncodeSnappy(e.packed[:cap(e.packed)], e.whole)
	}
	return page{e.packed, int32(levels), int32(len(e.whole))}
}

// addList returns the number of levels that it added.
func (e *pageEncoder) addList(list *array.List, row int) int {
	if list.IsNull(row) {
		e.repetition.add(0, 1)
		e.definition.add(nullList, 1)
		return 1
	}
	from, to := list.ValueOffsets(row)
	if from < to {
		e.addValues(list.ListValues(), int(from), int(to))
	}
	return e.addLevels(int(to - from))
}

// addLevels adds those of a list of so many elements, and returns their number.
func (e *pageEncoder) addLevels(count int) int {
	if e.repetition.add(0, 1); count == 0 {
		e.definition.add(emptyList, 1)
		return 1
	}
	e.repetition.add(1, count-1)
	e.definition.add(listElement, count)
	return count
}

func (e *pageEncoder) addValues(column arrow.Array, from, to int) {
	if doubles, ok := column.(*array.Float64); ok {
		e.values = append(e.values, arrow.Float64Traits.CastToBytes(doubles.Float64Values()[from:to])...)
		return
	}
	for i := from; i < to; i++ {
		switch column := column.(type) {
		case *array.Float32:
			e.values = binary.LittleEndian.AppendUint32(e.values, math.Float32bits(column.Value(i)))
		case *array.Int32:
			e.values = binary.LittleEndian.AppendUint32(e.values, uint32(column.Value(i)))
		case *array.Int64:
			e.values = binary.LittleEndian.AppendUint64(e.values, uint64(column.Value(i)))
		case *array.String:
			e.values = append(binary.LittleEndian.AppendUint32(e.values, uint32(column.ValueLen(i))), column.Value(i)...)
		case *array.Boolean:
			if e.bits%8 == 0 {
				e.values = append(e.values, 0)
			}
			if column.Value(i) {
				e.values[e.bits/8] |= 1 << (e.bits % 8)
			}
			e.bits++
		default:
			panic(fmt.Sprintf("store: no Parquet page for %s", column.DataType()))
		}
	}
}
