// Package shard divides named work among processes that never talk to each other.
package shard

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
)

// MaxCount is the largest number of shards.
const MaxCount = 99_999

// Shard is number Index, from 0, of Count. It is a command-line flag value.
type Shard struct {
	Index, Count int
}

// Whole is the one shard of a job that is not divided.
var Whole = Shard{Index: 0, Count: 1}

// Owner returns the shard, of count, that does the named work. It depends on
// the name alone, so adding work moves none. Stored runs rely on this formula.
func Owner(name string, count int) int {
	if count == 1 {
		return 0
	}
	sum := sha256.Sum256([]byte(name))
	return int(binary.BigEndian.Uint64(sum[:]) % uint64(count))
}

// Owns reports whether the named work belongs to s.
func (s Shard) Owns(name string) bool { return Owner(name, s.Count) == s.Index }

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// Type names the flag's value in help texts.
func (s *Shard) Type() string { return "I/N" }

// Set reads "I/N".
func (s *Shard) Set(value string) error {
	before, after, _ := strings.Cut(value, "/")
	index, indexErr := strconv.Atoi(before)
	count, countErr := strconv.Atoi(after)
	if indexErr != nil || countErr != nil || index < 0 || index >= count || count > MaxCount {
		return fmt.Errorf("want I/N with I from 0 to N-1 and N from 1 to %d, such as 0/8", MaxCount)
	}
	*s = Shard{Index: index, Count: count}
	return nil
}
