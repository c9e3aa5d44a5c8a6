package store

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
	"github.com/ecgpipe/ecgpipe/internal/sys/shard"
)

const stateDir = ".shards"

// share is the work of one shard. Every shard lists the same inputs, so any of
// them can write the plan, which holds the share of each. A shard that has
// finished writes its share to a file of its own.
type share struct {
	Records int    `json:"records"`
	Digest  uint64 `json:"digest,string"` // of the records' names, in any order
}

// finished reports whether a shard has done this share, given its note of having finished.
func (s share) finished(done *share, hasParts bool) bool {
	return done != nil && *done == s || s.Records == 0 && !hasParts
}

// readDone returns nil unless a shard has left a sound note of having finished.
func readDone(dir string, index int) *share {
	done, _ := readState[share](donePath(dir, index))
	return done
}

func planPath(dir string) string { return filepath.Join(dir, stateDir, "plan.json") }

func donePath(dir string, index int) string {
	return filepath.Join(dir, stateDir, fmt.Sprintf("done-%05d.json", index))
}

func makePlan(records []string, shards int) []share {
	plan := make([]share, shards)
	for _, record := range records {
		sum := sha256.Sum256([]byte(record))
		owner := &plan[shard.Owner(record, shards)]
		owner.Records++
		owner.Digest += binary.BigEndian.Uint64(sum[8:])
	}
	return plan
}

func savePlan(dir string, plan []share) error {
	if saved, err := readState[[]share](planPath(dir)); err == nil && saved != nil && slices.Equal(*saved, plan) {
		return nil
	}
	return atomicfile.Write(planPath(dir), writeJSON(plan))
}

// readState returns nil for an absent file.
func readState[T any](path string) (*T, error) {
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	value := new(T)
	if err := json.Unmarshal(content, value); err != nil {
		return nil, &DamageError{path, err.Error()}
	}
	return value, nil
}
