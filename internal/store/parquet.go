package store

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"io"
	"iter"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/metadata"
)

const parquetMagic = "PAR1"

// parquetEncoder writes a batch as a row group. The library lays out the file, but the
// pages are ours: its own writer builds a compressor for each, and copies a buffer
// of megabytes for each row of a list unless the process's allocator is replaced.
type parquetEncoder struct {
	out     *countingWriter
	footer  *metadata.FileMetaDataBuilder
	pages   pageEncoder
	groups  int16
	tensors []page // if not nil, the next batch's column "tensor"
}

func newParquetEncoder(out io.Writer, schema *arrow.Schema, codec compress.Compression) (*parquetEncoder, error) {
	properties := parquet.NewWriterProperties(parquet.WithCompression(codec), parquet.WithDictionaryDefault(false))
	columns, err := parquetSchema(schema, properties)
	if err != nil {
		return nil, err
	}
	// Arrow keeps its own schema in a Parquet file as an IPC stream with no batches.
	var stream bytes.Buffer
	err = ipc.NewWriter(&stream, ipc.WithSchema(schema)).Close()
	notes := metadata.NewKeyValueMetadata()
	for i, key := range schema.Metadata().Keys() {
		err = errors.Join(err, notes.Append(key, schema.Metadata().Values()[i]))
	}
	if err = errors.Join(err, notes.Append("ARROW:schema",
		base64.StdEncoding.EncodeToString(stream.Bytes()))); err != nil {
		return nil, err
	}
	e := &parquetEncoder{out: &countingWriter{out: out}, pages: pageEncoder{codec: codec}}
	e.footer = metadata.NewFileMetadataBuilder(columns, properties, notes)
	_, err = io.WriteString(e.out, parquetMagic)
	return e, err
}

func (e *parquetEncoder) Write(batch arrow.Record) error {
	group, start := e.footer.AppendRowGroup(), e.out.written
	for i, values := range batch.Columns() {
		chunk := group.NextColumnChunk()
		out, err := file.NewPageWriter(e.out, compress.Codecs.Uncompressed, 0, chunk, e.groups, int16(i),
			memory.DefaultAllocator, false, nil, nil)
		if err != nil {
			return err
		}
		for p := range e.pagesOf(batch.ColumnName(i), values) {
			plain, rle := parquet.Encodings.Plain, parquet.Encodings.RLE
			if _, err := out.WriteDataPage(file.NewDataPageV1(memory.NewBufferBytes(p.packed), p.levels, plain, rle, rle,
				p.size)); err != nil {
				return err
			}
		}
		if err := out.Close(false, false); err != nil {
			return err
		}
	}
	group.SetNumRows(int(batch.NumRows()))
	e.groups, e.tensors = e.groups+1, nil
	return group.Finish(e.out.written-start, e.groups-1)
}

func (e *parquetEncoder) pagesOf(name string, values arrow.Array) iter.Seq[page] {
	if name == "tensor" && e.tensors != nil {
		return slices.Values(e.tensors)
	}
	return func(yield func(page) bool) {
		for from := 0; from < values.Len(); {
			var p page
			if p, from = e.pages.encode(values, from); !yield(p) {
				return
			}
		}
	}
}

func (e *parquetEncoder) Close() error {
	footer, err := e.footer.Finish()
	if err != nil {
		return err
	}
	size, err := footer.WriteTo(e.out, nil)
	if err == nil {
		_, err = e.out.Write(append(binary.LittleEndian.AppendUint32(nil, uint32(size)), parquetMagic...))
	}
	return err
}
