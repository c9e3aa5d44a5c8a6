package store

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
)

var (
	doubleType = arrow.PrimitiveTypes.Float64
	intType    = arrow.PrimitiveTypes.Int32
	longType   = arrow.PrimitiveTypes.Int64
	boolType   = arrow.FixedWidthTypes.Boolean
	textType   = arrow.BinaryTypes.String

	textListType = arrow.ListOf(textType)
)

// sameType ignores what a list calls its elements, on which writers differ.
func sameType(a, b arrow.DataType) bool {
	listA, isListA := a.(*arrow.ListType)
	if listB, isListB := b.(*arrow.ListType); isListA && isListB {
		return sameType(listA.Elem(), listB.Elem())
	}
	return a.ID() == b.ID()
}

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

// inAnyFile is for reading a table whose columns do not depend on its file.
func (cs columns[Row]) inAnyFile(*arrow.Schema) columns[Row] { return cs }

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
		if len(found) != 1 || !sameType(batch.Column(found[0]).DataType(), c.dataType) {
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
	return binding[Row]{name, textListType,
		func(b array.Builder, row *Row) { appendValue(b, *field(row)) },
		func(values arrow.Array, i int, row *Row) {
			*field(row) = textsAt(values.(*array.List), i)
		}, true, nil}
}

func textsAt(list *array.List, i int) []string {
	from, to := list.ValueOffsets(i)
	items := make([]string, to-from)
	for k := range items {
		items[k] = strings.Clone(list.ListValues().(*array.String).Value(int(from) + k))
	}
	return items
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
