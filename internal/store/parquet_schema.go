package store

import (
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/schema"
)

// parquetType is how Parquet holds an Arrow type. Arrow's package pqarrow knows
// them all, but would bring gRPC and a compute engine into the build.
type parquetType struct {
	arrow    arrow.DataType
	physical parquet.Type
	logical  schema.LogicalType
}

var parquetTypes = []parquetType{
	{doubleType, parquet.Types.Double, schema.NoLogicalType{}},
	{arrow.PrimitiveTypes.Float32, parquet.Types.Float, schema.NoLogicalType{}},
	{intType, parquet.Types.Int32, schema.NewIntLogicalType(32, true)},
	{longType, parquet.Types.Int64, schema.NewIntLogicalType(64, true)},
	{boolType, parquet.Types.Boolean, schema.NoLogicalType{}},
	{textType, parquet.Types.ByteArray, schema.StringLogicalType{}},
}

// unset stands for a field's id and a type's length, which we do not use.
const unset = -1

// parquetSchema lets every column, and every element of a list, be null.
func parquetSchema(table *arrow.Schema, properties *parquet.WriterProperties) (*schema.Schema, error) {
	nodes := make(schema.FieldList, table.NumFields())
	for i, field := range table.Fields() {
		var err error
		if nodes[i], err = parquetNode(field.Name, field.Type); err != nil {
			return nil, err
		}
	}
	root, err := schema.NewGroupNode(properties.RootName(), properties.RootRepetition(), nodes, unset)
	if err != nil {
		return nil, err
	}
	return schema.NewSchema(root), nil
}

func parquetNode(name string, dataType arrow.DataType) (schema.Node, error) {
	if list, isList := dataType.(*arrow.ListType); isList {
		element, err := parquetNode(name, list.Elem())
		if err != nil {
			return nil, err
		}
		return schema.ListOf(element, parquet.Repetitions.Optional, unset)
	}
	at := slices.IndexFunc(parquetTypes, func(t parquetType) bool { return sameType(t.arrow, dataType) })
	if at < 0 {
		return nil, fmt.Errorf("no Parquet type for column %s of type %s", name, dataType)
	}
	t := parquetTypes[at]
	return schema.NewPrimitiveNodeLogical(name, parquet.Repetitions.Optional, t.logical, t.physical, unset, unset)
}

// leafOf follows a column of a file down to its values, and returns their type and levels.
// The type is nil unless they have one of parquetTypes, and are plain or in one list.
func leafOf(node schema.Node) (_ schema.Node, dataType arrow.DataType, levels file.LevelInfo) {
	levels.NullSlotUsage = 1
	levels.Increment(node)
	lists := int16(0)
	if node.LogicalType().Equals(schema.ListLogicalType{}) {
		lists = 1
		for range 2 { // the repeated group, then its element
			group, isGroup := node.(*schema.GroupNode)
			if !isGroup || group.NumFields() != 1 {
				return node, nil, levels
			}
			node = group.Field(0)
			levels.Increment(node)
		}
	}
	leaf, isLeaf := node.(*schema.PrimitiveNode)
	if !isLeaf || levels.RepLevel != lists {
		return node, nil, levels
	}
	for _, t := range parquetTypes {
		bare := leaf.LogicalType().IsNone() && t.arrow != textType
		if leaf.PhysicalType() == t.physical && (bare || leaf.LogicalType().Equals(t.logical)) {
			return node, t.arrow, levels
		}
	}
	return node, nil, levels
}
