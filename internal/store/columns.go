package store

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
	"unique"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/ecgpipe/ecgpipe/internal/store/column"
)

var (
	doubleType = arrow.PrimitiveTypes.Float64
	intType    = arrow.PrimitiveTypes.Int32
	boolType   = arrow.FixedWidthTypes.Boolean
	textType   = arrow.BinaryTypes.String
)

// binding ties a field of Row to an Arrow column, both ways.
type binding[Row any] struct {
	name     string
	dataType arrow.DataType
	put      func(array.Builder, *Row)
	get      func(values arrow.Array, i int, into *Row) // not called for a null
	required bool                                       // every version of the format has it
	older    func(*Row)                                 // unless nil, sets its value where a file lacks it
}

// added marks a column that older folders lack. It reads as null there.
func (c binding[Row]) added() binding[Row] {
	c.required = false
	return c
}

type columns[Row any] []binding[Row]

func (cs columns[Row]) schema(metadata *arrow.Metadata) *arrow.Schema {
	fields := make([]arrow.Field, len(cs))
	for i, c := range cs {
		fields[i] = arrow.Field{Name: c.name, Type: c.dataType, Nullable: true}
	}
	return arrow.NewSchema(fields, metadata)
}

func (cs columns[Row]) put(builder *array.RecordBuilder, row *Row) {
	for i, c := range cs {
		c.put(builder.Field(i), row)
	}
}

// rows copies the rows out of a batch.
func (cs columns[Row]) rows(batch arrow.Record) ([]Row, error) {
	rows := make([]Row, batch.NumRows())
	for _, c := range cs {
		found := batch.Schema().FieldIndices(c.name)
		if len(found) == 0 && !c.required {
			for i := 0; i < len(rows) && c.older != nil; i++ {
				c.older(&rows[i])
			}
			continue
		}
		if len(found) != 1 || batch.Column(found[0]).DataType().ID() != c.dataType.ID() {
			return nil, fmt.Errorf("no column %s of type %s", c.name, c.dataType)
		}
		values := batch.Column(found[0])
		for i := range rows {
			if values.IsValid(i) {
				c.get(values, i, &rows[i])
			}
		}
	}
	return rows, nil
}

func optionalColumn[Row, T any](name string, dataType arrow.DataType, field func(*Row) **T) binding[Row] {
	return binding[Row]{name, dataType,
		func(b array.Builder, row *Row) {
			if value := *field(row); value != nil {
				b.(interface{ Append(T) }).Append(*value)
			} else {
				b.AppendNull()
			}
		},
		func(values arrow.Array, i int, row *Row) {
			*field(row) = new(values.(interface{ Value(int) T }).Value(i))
		}, true, nil}
}

func textColumn[Row any](name string, field func(*Row) *string) binding[Row] {
	return binding[Row]{name, textType,
		func(b array.Builder, row *Row) {
			if value := *field(row); value != "" {
				b.(*array.StringBuilder).Append(StoredText(value))
			} else {
				b.AppendNull()
			}
		},
		func(values arrow.Array, i int, row *Row) {
			*field(row) = strings.Clone(values.(*array.String).Value(i))
		}, true, nil}
}

func textListColumn[Row any](name string, field func(*Row) *[]string) binding[Row] {
	return binding[Row]{name, arrow.ListOf(textType),
		func(b array.Builder, row *Row) {
			list := b.(*array.ListBuilder)
			list.Append(*field(row) != nil)
			for _, item := range *field(row) {
				list.ValueBuilder().(*array.StringBuilder).Append(StoredText(item))
			}
		},
		func(values arrow.Array, i int, row *Row) {
			list := values.(*array.List)
			from, to := list.ValueOffsets(i)
			items := make([]string, to-from)
			for k := range items {
				items[k] = strings.Clone(list.ListValues().(*array.String).Value(int(from) + k))
			}
			*field(row) = items
		}, true, nil}
}

func measureColumn(c column.Column) binding[RecordRow] {
	set := func(row *RecordRow, value any) {
		if row.Measures == nil {
			row.Measures = map[string]any{}
		}
		row.Measures[c.Name] = value
	}
	b := binding[RecordRow]{
		name: c.Name,
		dataType: map[column.Type]arrow.DataType{column.Number: doubleType, column.Text: textType,
			column.Truth: boolType}[c.Type],
		put: func(b array.Builder, row *RecordRow) { appendValue(b, row.Measures[c.Name]) },
		get: func(values arrow.Array, i int, row *RecordRow) {
			switch values := values.(type) {
			case *array.Float64:
				set(row, values.Value(i))
			case *array.String:
				set(row, unique.Make(values.Value(i)).Value())
			case *array.Boolean:
				set(row, values.Value(i))
			}
		},
	}
	if c.Older != nil {
		b.older = func(row *RecordRow) { set(row, c.Older) }
	}
	return b
}

// fieldsColumn holds a JSON object, so that the table has the same columns whatever the user's are.
func fieldsColumn[Row any](name string, field func(*Row) *[]Field) binding[Row] {
	return binding[Row]{name, textType,
		func(b array.Builder, row *Row) {
			appendOrNull(b, new(encodeFields(*field(row))), len(*field(row)) > 0)
		},
		func(values arrow.Array, i int, row *Row) {
			*field(row) = decodeFields(values.(*array.String).Value(i))
		}, true, nil}
}

// encodeFields keeps the fields' order, which a map would lose.
func encodeFields(fields []Field) string {
	members := make([]string, len(fields))
	for i, f := range fields {
		name, _ := json.Marshal(f.Name) // text cannot fail
		value, _ := json.Marshal(f.Value)
		members[i] = string(name) + ":" + string(value)
	}
	return "{" + strings.Join(members, ",") + "}"
}

func decodeFields(object string) (fields []Field) {
	decoder := json.NewDecoder(strings.NewReader(object))
	for _, err := decoder.Token(); err == nil && decoder.More(); {
		var name json.Token
		var value string
		if name, err = decoder.Token(); err == nil {
			err = decoder.Decode(&value)
		}
		if err == nil {
			fields = append(fields, Field{fmt.Sprint(name), value})
		}
	}
	return fields
}

// doubleListColumn is a plain list: Arrow v15 writes a FixedSizeList to Parquet
// without complaint, and other readers then see only nulls.
func doubleListColumn[Row any](name string, field func(*Row) *[]float64) binding[Row] {
	return binding[Row]{name, arrow.ListOf(doubleType),
		func(b array.Builder, row *Row) {
			list := b.(*array.ListBuilder)
			list.Append(true)
			values := list.ValueBuilder().(*array.Float64Builder)
			if values.Len() == 0 && len(*field(row)) > 0 {
				values.Resize(batchBytes / 8) // growing by steps would copy a batch twice over
			}
			values.AppendValues(*field(row), nil)
		},
		func(values arrow.Array, i int, row *Row) {
			list := values.(*array.List)
			from, to := list.ValueOffsets(i)
			*field(row) = slices.Clone(list.ListValues().(*array.Float64).Float64Values()[from:to])
		}, true, nil}
}

// StoredText returns s as it is stored. A file name may hold bytes that are not
// UTF-8, which would make readers refuse the whole table; they become \xNN.
func StoredText(s string) string {
	if utf8.ValidString(s) {
		return s
	}
	var out strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if r == utf8.RuneError && size == 1 {
			fmt.Fprintf(&out, `\x%02x`, s[0])
		} else {
			out.WriteRune(r)
		}
		s = s[size:]
	}
	return out.String()
}
