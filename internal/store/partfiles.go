package store

import (
	"cmp"
	"hash"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
)

// createFile starts a part's file outside its table, where it would trip other readers.
func createFile(dir, table string, part partID) (*atomicfile.File, error) {
	scratch := filepath.Join(dir, stateDir)
	// A table that is a link may lie on another disk, to which nothing can be moved at once.
	if info, err := os.Lstat(filepath.Join(dir, table)); err == nil && !info.IsDir() {
		scratch = filepath.Join(dir, table)
	}
	return atomicfile.CreateVia(scratch, part.path(dir, table))
}

// rewriteFile replaces a part's file by the rows that fill adds.
func rewriteFile[Row any](
	dir, table string, part partID, cs columns[Row], metadata *arrow.Metadata, fill func(*tableEncoder[Row]) error,
) error {
	file, err := createFile(dir, table, part)
	if err != nil {
		return err
	}
	defer file.Discard()
	encoder, err := newTableEncoder(file, part.format, cs, metadata)
	if err == nil {
		err = fill(encoder)
	}
	if err == nil {
		err = encoder.close()
	}
	if err != nil {
		return cmp.Or(file.Err(), err)
	}
	return file.Commit()
}

// partFiles holds the files of a new part while they are written.
type partFiles struct {
	dir   string
	id    partID
	files []partFile // the records file first
}

type partFile struct {
	*atomicfile.File
	table string
	crc   hash.Hash32
}

func (p *partFiles) open(table string) (io.Writer, error) {
	file, err := createFile(p.dir, table, p.id)
	if err != nil {
		return nil, err
	}
	crc := crc32.New(castagnoli)
	p.files = append(p.files, partFile{file, table, crc})
	return io.MultiWriter(file, crc), nil
}

// explain prefers the file system's own error to what the encoder made of it, if anything.
func (p *partFiles) explain(encoderErr error) error {
	var cause error
	for _, file := range p.files {
		cause = cmp.Or(cause, file.Err())
	}
	return cmp.Or(cause, encoderErr)
}

// commit returns the sums of all files but that of the records.
func (p *partFiles) commit() (map[string]fileSum, error) {
	sums := map[string]fileSum{}
	for _, file := range slices.Backward(p.files) {
		if err := file.CommitNew(); err != nil {
			return nil, err
		}
		if file.table != recordsTable {
			sums[file.table] = fileSum{file.crc.Sum32(), modified(p.id.path(p.dir, file.table))}
		}
	}
	return sums, nil
}

func (p *partFiles) discard() {
	for _, file := range p.files {
		file.Discard()
	}
}
