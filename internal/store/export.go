package store

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/apache/arrow/go/v15/parquet/compress"

	"github.com/ecgpipe/ecgpipe/tensorize"
)

// exportBatchBytes is larger than batchBytes, since a wide table splits each batch into hundreds of pages.
const exportBatchBytes = 32 << 20

// ExportTable describes a Parquet or IPC file with a row a tensor.
type ExportTable struct {
	Format     string
	Columns    []ExportColumn   // those before the tensor's values
	Layout     tensorize.Layout // the zero value, if the rows have no tensor
	Features   []string         // a column for each value, with null for NaN; nil for the one column "tensor"
	FixedShape bool             // in IPC, type that one column as arrow.fixed_shape_tensor
	Float32    bool
	About      string // goes into the metadata as ecgpipe.export
}

// ExportColumn has the type of Example: string, []string, int32, bool, *bool, *int64 or
// *float64. Empty text and nil are written as null.
type ExportColumn struct {
	Name    string
	Example any
}

// ExportWriter writes an ExportTable.
type ExportWriter struct {
	out     *errorKeeper
	builder *array.RecordBuilder
	encoder batchEncoder
	rows    int // in the builder
}

// NewExportWriter starts the file.
func NewExportWriter(out io.Writer, table ExportTable) (*ExportWriter, error) {
	w := &ExportWriter{out: &errorKeeper{out: out}}
	schema := table.schema()
	w.builder = array.NewRecordBuilder(memory.DefaultAllocator, schema)
	return w, w.checked(func() (err error) {
		if table.Format == Arrow {
			w.encoder, err = newBatchEncoder(w.out, Arrow, schema)
			return err
		}
		w.encoder, err = newParquetEncoder(w.out, schema, compress.Codecs.Snappy)
		return err
	})
}

func (t ExportTable) schema() *arrow.Schema {
	var fields []arrow.Field
	add := func(name string, dataType arrow.DataType) {
		fields = append(fields, arrow.Field{Name: name, Type: dataType, Nullable: true})
	}
	for _, column := range t.Columns {
		add(column.Name, exportType(column.Example))
	}
	number := doubleType
	if t.Float32 {
		number = arrow.PrimitiveTypes.Float32
	}
	switch {
	case t.Features != nil || t.Layout.Shape == nil:
		for _, name := range t.Features {
			add(name, number)
		}
	case t.Format == Parquet:
		add("tensor", arrow.ListOf(number)) // see doubleListColumn
	default:
		add("tensor", arrow.FixedSizeListOf(int32(t.Layout.Size()), number))
		if t.FixedShape {
			fields[len(fields)-1].Metadata = fixedShapeMetadata(t.Layout)
		}
	}
	layout := new(arrow.Metadata)
	if t.Layout.Shape != nil {
		layout = metadataOf(t.Layout)
	}
	metadata := arrow.NewMetadata(append(layout.Keys(), "ecgpipe.export"), append(layout.Values(), t.About))
	return arrow.NewSchema(fields, &metadata)
}

// fixedShapeMetadata marks a FixedSizeList as Arrow's canonical tensor type, which v15 itself lacks.
func fixedShapeMetadata(l tensorize.Layout) arrow.Metadata {
	names := make([]string, len(l.Axes))
	for i, axis := range l.Axes {
		names[i] = axis.Name
	}
	parameters, _ := json.Marshal(map[string]any{"shape": l.Shape, "dim_names": names}) // plain values cannot fail
	return arrow.NewMetadata([]string{"ARROW:extension:name", "ARROW:extension:metadata"},
		[]string{"arrow.fixed_shape_tensor", string(parameters)})
}

func exportType(example any) arrow.DataType {
	switch example.(type) {
	case string:
		return textType
	case []string:
		return textListType
	case int32:
		return intType
	case bool, *bool:
		return boolType
	case *int64:
		return longType
	case *float64:
		return doubleType
	}
	panic(fmt.Sprintf("store: no column type for %T", example))
}

// Add appends a row: a value for each of the table's Columns, and the tensor.
func (w *ExportWriter) Add(values []any, tensor []float64) error {
	for i, value := range values {
		appendValue(w.builder.Field(i), value)
	}
	rest := w.builder.Fields()[len(values):]
	var list array.ListLikeBuilder
	if len(rest) == 1 {
		list, _ = rest[0].(array.ListLikeBuilder)
	}
	if list != nil {
		list.Append(true)
		for _, v := range tensor {
			appendNumber(list.ValueBuilder(), v)
		}
	} else {
		for i, v := range tensor {
			if math.IsNaN(v) {
				rest[i].AppendNull()
			} else {
				appendNumber(rest[i], v)
			}
		}
	}
	// Builders grow by doubling, so a batch ends at a power of two.
	if w.rows++; w.rows&(w.rows-1) == 0 && 2*w.rows*(rowOverhead+8*len(tensor)) > exportBatchBytes {
		return w.flush()
	}
	return nil
}

func appendNumber(b array.Builder, v float64) {
	if doubles, ok := b.(*array.Float64Builder); ok {
		doubles.Append(v)
	} else {
		b.(*array.Float32Builder).Append(float32(v))
	}
}

func appendValue(b array.Builder, value any) {
	switch v := value.(type) {
	case string:
		appendOrNull(b, &v, v != "")
	case nil:
		b.AppendNull()
	case float64:
		appendOrNull(b, &v, true)
	case int64:
		appendOrNull(b, &v, true)
	case int32:
		appendOrNull(b, &v, true)
	case bool:
		appendOrNull(b, &v, true)
	case *int64:
		appendOrNull(b, v, v != nil)
	case *bool:
		appendOrNull(b, v, v != nil)
	case *float64:
		appendOrNull(b, v, v != nil)
	case []string:
		list := b.(*array.ListBuilder)
		list.Append(v != nil)
		for _, item := range v {
			list.ValueBuilder().(*array.StringBuilder).Append(StoredText(item))
		}
	}
}

func appendOrNull[T any](b array.Builder, value *T, known bool) {
	if known {
		b.(interface{ Append(T) }).Append(*value)
	} else {
		b.AppendNull()
	}
}

func (w *ExportWriter) flush() error {
	if w.rows == 0 {
		return nil
	}
	w.rows = 0
	return w.checked(func() error {
		batch := w.builder.NewRecord()
		defer batch.Release()
		return w.encoder.Write(batch)
	})
}

// Close completes the file. It does not close the writer beneath.
func (w *ExportWriter) Close() error {
	if err := w.flush(); err != nil {
		return err
	}
	return w.checked(w.encoder.Close)
}

// checked reports a failed write whether the library returns it, drops it or panics.
func (w *ExportWriter) checked(step func() error) (err error) {
	defer func() { err = cmp.Or(w.out.err, err) }()
	defer recoverInto(&err)
	return step()
}

// errorKeeper remembers the first error of out.
type errorKeeper struct {
	out io.Writer
	err error
}

func (k *errorKeeper) Write(p []byte) (int, error) {
	n, err := k.out.Write(p)
	k.err = cmp.Or(k.err, err)
	return n, err
}
