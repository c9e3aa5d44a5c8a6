package store

import (
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"

	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
)

// ledger lists a shard's parts by name, so that a lost one is missed. A part
// that it lacks still counts: version 1 kept none, and a kill may come before the entry.
type ledger map[string]ledgerEntry

type ledgerEntry struct {
	Stamp uint64             `json:"stamp,string"` // the sum of its records' stamps
	Files map[string]fileSum `json:"files"`        // by table
}

type fileSum struct {
	CRC      uint32 `json:"crc32c"`
	Modified int64  `json:"modified"` // while this holds, a rerun does not read the file
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func ledgerPath(dir string, shard int) string {
	return filepath.Join(dir, stateDir, fmt.Sprintf("parts-%05d.json", shard))
}

// readLedger takes a damaged ledger for an empty one, which only costs checks.
func readLedger(dir string, shard int) ledger {
	if l, err := readState[ledger](ledgerPath(dir, shard)); err == nil && l != nil && *l != nil {
		return *l
	}
	return ledger{}
}

func (l ledger) save(dir string, shard int) error {
	return atomicfile.Write(ledgerPath(dir, shard), writeJSON(l))
}

func modified(path string) int64 {
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return info.ModTime().UnixNano()
}

func sumFile(path string) (fileSum, error) {
	file, err := openPartFile(path)
	if err != nil {
		return fileSum{}, err
	}
	defer func() { _ = file.Close() }()
	crc := crc32.New(castagnoli)
	_, err = io.Copy(crc, file)
	return fileSum{crc.Sum32(), modified(path)}, err
}

// verify reads a file whole, and returns its sum of today.
func (want fileSum) verify(path string) (fileSum, error) {
	got, err := sumFile(path)
	if err == nil && got.CRC != want.CRC {
		err = &DamageError{path, "its checksum is wrong"}
	}
	return got, err
}
