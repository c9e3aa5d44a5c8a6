package store

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/parquet/file"
)

type batchDecoder interface {
	Read() (arrow.Record, error)
	Schema() *arrow.Schema
}

// readRows calls visit with each row of a file. The rows are the caller's to keep.
func readRows[Row any](path string, columnsOf func(*arrow.Schema) columns[Row], visit func(Row) error) error {
	in, err := openPartFile(path)
	if err != nil {
		return err
	}
	defer func() { _ = in.Close() }()
	decoder, want, err := newBatchDecoder(in)
	if err != nil {
		return &DamageError{path, err.Error()}
	}
	cs := columnsOf(decoder.Schema())
	var got int64
	for err == nil {
		var rows []Row
		rows, err = nextRows(decoder, cs)
		got += int64(len(rows))
		for _, row := range rows {
			if err := visit(row); err != nil {
				return err
			}
		}
	}
	switch {
	case !errors.Is(err, io.EOF):
		return &DamageError{path, err.Error()}
	case got < want:
		return &DamageError{path, fmt.Sprintf("only %d of its %d rows can be read", got, want)}
	}
	return nil
}

// readColumnNames reads only a file's footer, which is what a file that was cut short lacks.
func readColumnNames(path string) (names []string, err error) {
	in, err := openPartFile(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = in.Close() }()
	decoder, _, err := newBatchDecoder(in)
	if err != nil {
		return nil, &DamageError{path, err.Error()}
	}
	for _, field := range decoder.Schema().Fields() {
		names = append(names, field.Name)
	}
	return names, nil
}

// newBatchDecoder also returns the number of rows, where the format states it.
func newBatchDecoder(in *os.File) (decoder batchDecoder, rows int64, err error) {
	defer recoverInto(&err)
	if filepath.Ext(in.Name()) == "."+Arrow {
		reader, err := ipc.NewFileReader(in)
		if err != nil {
			return nil, 0, err
		}
		return reader, 0, nil
	}
	parquetFile, err := file.NewParquetReader(in)
	if err != nil {
		return nil, 0, err
	}
	return newParquetDecoder(parquetFile), parquetFile.NumRows(), nil
}

func nextRows[Row any](decoder batchDecoder, cs columns[Row]) (rows []Row, err error) {
	defer recoverInto(&err)
	batch, err := decoder.Read()
	if err != nil {
		return nil, err
	}
	return cs.rows(batch)
}
