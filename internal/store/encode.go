package store

import (
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/apache/arrow/go/v15/parquet/compress"
)

// batchBytes is the size of a Parquet row group or an IPC batch. It bounds the
// memory of writing and of reading.
const batchBytes = 4 << 20

// batchEncoder writes Arrow batches in a file format.
type batchEncoder interface {
	Write(arrow.Record) error
	Close() error
}

// newBatchEncoder starts a file. Arrow v15 drops some errors of out, so the
// caller must learn of them from out itself, as atomicfile allows.
func newBatchEncoder(out io.Writer, format string, schema *arrow.Schema) (encoder batchEncoder, err error) {
	defer recoverInto(&err)
	if format == Arrow {
		// Not compressed: that keeps the file fit for memory-mapping, and for readers without zstd.
		return ipc.NewFileWriter(&countingWriter{out: out}, ipc.WithSchema(schema))
	}
	return newParquetEncoder(out, schema, compress.Codecs.Zstd)
}

// tableEncoder turns rows into a file, a batch at a time.
type tableEncoder[Row any] struct {
	columns columns[Row]
	builder *array.RecordBuilder
	encoder batchEncoder
	pending int // bytes in the builder
}

func newTableEncoder[Row any](
	out io.Writer, format string, cs columns[Row], metadata *arrow.Metadata,
) (*tableEncoder[Row], error) {
	schema := cs.schema(metadata)
	encoder, err := newBatchEncoder(out, format, schema)
	if err != nil {
		return nil, err
	}
	return &tableEncoder[Row]{columns: cs, builder: array.NewRecordBuilder(memory.DefaultAllocator, schema),
		encoder: encoder}, nil
}

// addAll appends rows, each of about the bytes that size gives.
func (t *tableEncoder[Row]) addAll(rows []Row, size func(*Row) int) error {
	for i := range rows {
		bytes := size(&rows[i])
		if t.pending+bytes > batchBytes {
			if err := t.flush(); err != nil {
				return err
			}
		}
		t.columns.put(t.builder, &rows[i])
		t.pending += bytes
	}
	return nil
}

func (t *tableEncoder[Row]) flush() (err error) {
	if t.pending == 0 {
		return nil
	}
	defer recoverInto(&err)
	batch := t.builder.NewRecord()
	defer batch.Release()
	t.pending = 0
	return t.encoder.Write(batch)
}

func (t *tableEncoder[Row]) close() (err error) {
	if err := t.flush(); err != nil {
		return err
	}
	defer recoverInto(&err)
	return t.encoder.Close()
}

// rowOverhead stands for a row's small columns when sizes are added up.
const rowOverhead = 128

func (r *RecordRow) size() int { return rowOverhead + len(r.Comments) + len(r.Reason) }
func (r *TensorRow) size() int { return rowOverhead + 8*len(r.Values) }

// countingWriter also answers the one seek that the IPC writer makes: where am I?
type countingWriter struct {
	out     io.Writer
	written int64
}

func (c *countingWriter) Write(p []byte) (int, error) {
	n, err := c.out.Write(p)
	c.written += int64(n)
	return n, err
}

func (c *countingWriter) Tell() int64 { return c.written }

func (c *countingWriter) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.ErrUnsupported
	}
	return c.written, nil
}

// recoverInto turns a panic into an error: that is how Arrow v15 reports many
// failed writes and damaged files.
func recoverInto(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
}
