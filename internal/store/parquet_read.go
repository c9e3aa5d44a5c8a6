package store

import (
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/bitutil"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/apache/arrow/go/v15/parquet/file"
)

const readBatchRows = 512

// parquetDecoder reads a file in batches that stay within a row group.
type parquetDecoder struct {
	file      *file.Reader
	schema    *arrow.Schema
	columns   []*columnDecoder // nil for one of a type that we never write, which reads as null
	nextGroup int
	rowsLeft  int64 // in the row group
}

// columnDecoder reads a column of plain values, or of lists of them.
type columnDecoder struct {
	index      int // among the file's leaves
	valueType  arrow.DataType
	levels     file.LevelInfo
	records    file.RecordReader
	levelsLeft int64 // in the row group
}

func newParquetDecoder(in *file.Reader) *parquetDecoder {
	stored := in.MetaData().Schema
	fields := make([]arrow.Field, stored.Root().NumFields())
	d := &parquetDecoder{file: in, columns: make([]*columnDecoder, len(fields))}
	for i := range fields {
		node := stored.Root().Field(i)
		fields[i] = arrow.Field{Name: node.Name(), Type: arrow.Null, Nullable: true}
		leaf, valueType, levels := leafOf(node)
		if valueType == nil {
			continue
		}
		if fields[i].Type = valueType; levels.RepLevel > 0 {
			fields[i].Type = arrow.ListOf(valueType)
		}
		index := stored.ColumnIndexByNode(leaf)
		d.columns[i] = &columnDecoder{index: index, valueType: valueType, levels: levels,
			records: file.NewRecordReader(stored.Column(index), levels, valueType, memory.DefaultAllocator, in.BufferPool())}
	}
	d.schema = arrow.NewSchema(fields, nil)
	return d
}

func (d *parquetDecoder) Schema() *arrow.Schema { return d.schema }

// Read returns a batch that is valid until the next call, or io.EOF.
func (d *parquetDecoder) Read() (arrow.Record, error) {
	for d.rowsLeft <= 0 {
		if err := d.openGroup(); err != nil {
			return nil, err
		}
	}
	rows := min(d.rowsLeft, readBatchRows)
	d.rowsLeft -= rows
	arrays := make([]arrow.Array, len(d.columns))
	for i, c := range d.columns {
		if c == nil {
			arrays[i] = array.NewNull(int(rows))
			continue
		}
		data, err := c.read(int(rows), d.rowsLeft == 0)
		if err != nil {
			return nil, fmt.Errorf("column %s: %w", d.schema.Field(i).Name, err)
		}
		arrays[i] = array.MakeFromData(data)
	}
	return array.NewRecord(d.schema, arrays, rows), nil
}

func (d *parquetDecoder) openGroup() error {
	if d.nextGroup >= d.file.NumRowGroups() {
		return io.EOF
	}
	group := d.file.RowGroup(d.nextGroup)
	d.nextGroup, d.rowsLeft = d.nextGroup+1, group.NumRows()
	for _, c := range d.columns {
		if c == nil {
			continue
		}
		chunk, err := group.MetaData().ColumnChunk(c.index)
		if err != nil {
			return err
		}
		pages, err := group.GetColumnPageReader(c.index)
		if err != nil {
			return err
		}
		c.records.SetPageReader(pages)
		c.levelsLeft = chunk.NumValues()
	}
	return nil
}

// read checks the counts itself, since the library takes a page that it cannot decode for the column's end.
func (c *columnDecoder) read(rows int, endsGroup bool) (arrow.ArrayData, error) {
	c.records.Reset()
	got, err := c.records.ReadRecords(int64(rows))
	if err != nil {
		return nil, err
	}
	c.levelsLeft -= max(got, c.records.LevelsPos())
	if got != int64(rows) || endsGroup && c.levelsLeft != 0 {
		return nil, errValuesLost
	}
	if c.levels.RepLevel == 0 {
		return c.values(), nil
	}
	count, offsets := c.records.LevelsPos(), make([]int32, rows+1)
	valid := file.ValidityBitmapInputOutput{ReadUpperBound: int64(rows), ValidBits: newBitmap(rows)}
	list := file.LevelInfo{DefLevel: c.levels.RepeatedAncestorDefLevel, RepLevel: 1}
	err = file.DefRepLevelsToListInfo(c.records.DefLevels()[:count], c.records.RepLevels()[:count], list, &valid, offsets)
	if err != nil {
		return nil, err
	}
	values := c.values()
	if valid.Read != int64(rows) || int(offsets[rows]) != values.Len() {
		return nil, errValuesLost
	}
	buffers := []*memory.Buffer{
		memory.NewBufferBytes(valid.ValidBits), memory.NewBufferBytes(arrow.Int32Traits.CastToBytes(offsets)),
	}
	return array.NewData(arrow.ListOf(c.valueType), rows, buffers, []arrow.ArrayData{values}, int(valid.NullCount), 0), nil
}

var errValuesLost = errors.New("not all of its values can be read")

// values returns what was last read, without its division into lists.
func (c *columnDecoder) values() arrow.ArrayData {
	if texts, isText := c.records.(file.BinaryRecordReader); isText {
		return texts.GetBuilderChunks()[0].Data()
	}
	count, content := c.records.ValuesWritten(), c.records.Values()
	if c.valueType == boolType { // read as a byte each
		bits := newBitmap(count)
		for i, truth := range content[:count] {
			bitutil.SetBitTo(bits, i, truth != 0)
		}
		content = bits
	}
	buffers := []*memory.Buffer{c.records.ReleaseValidBits(), memory.NewBufferBytes(content)}
	return array.NewData(c.valueType, count, buffers, nil, int(c.records.NullCount()), 0)
}

func newBitmap(bits int) []byte { return make([]byte, bitutil.BytesForBits(int64(bits))) }
