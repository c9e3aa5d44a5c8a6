package store

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

// Counts says how far a shard, or a whole run, has come.
type Counts struct {
	Done      int  `json:"done"`
	Skipped   int  `json:"skipped"`
	Failed    int  `json:"failed"`
	Remaining int  `json:"remaining"`
	Finished  bool `json:"finished"` // each record has its row, though some may have failed
}

// Count adds a record with the given status.
func (c *Counts) Count(status string) {
	switch status {
	case OK:
		c.Done++
	case Skipped:
		c.Skipped++
	default:
		c.Failed++
	}
}

// Status is the progress of a run, in all and by shard.
type Status struct {
	Counts
	Shards  []Counts `json:"shards"`
	Damaged []string `json:"damaged,omitempty"` // a sentence for each part that is lost or cannot be read

	damage map[partID]*DamageError
}

// Status counts the run's records.
func (r *Run) Status() (Status, error) {
	plan, err := readState[[]share](planPath(r.Dir))
	if err != nil {
		return Status{}, err
	}
	return r.statusAgainst(plan)
}

// StatusFor is Status for a new listing of the inputs, which may have grown since the run began.
func (r *Run) StatusFor(records []string) (Status, error) {
	return r.statusAgainst(new(makePlan(records, len(r.finished))))
}

func (r *Run) statusAgainst(plan *[]share) (Status, error) {
	status := Status{Counts: Counts{Finished: true}, Shards: make([]Counts, len(r.finished))}
	status.damage = map[partID]*DamageError{}
	damaged := map[int]bool{}
	for _, part := range r.parts {
		rows, err := readPart(r.Dir, &r.Manifest, part)
		if broken, ok := errors.AsType[*DamageError](err); ok {
			status.Damaged, status.damage[part] = append(status.Damaged, err.Error()), broken
			damaged[part.shard] = true
			continue
		} else if err != nil {
			return Status{}, err
		}
		for _, row := range rows {
			status.Count(row.Status)
			status.Shards[part.shard].Count(row.Status)
		}
	}
	if plan == nil || len(*plan) != len(status.Shards) {
		status.Finished = false
		return status, nil
	}
	for index, share := range *plan {
		counts := &status.Shards[index]
		stored := counts.Done + counts.Skipped + counts.Failed
		counts.Remaining = max(0, share.Records-stored)
		counts.Finished = counts.Remaining == 0 && !damaged[index] && share.finished(r.finished[index], stored > 0)
		status.Remaining += counts.Remaining
		status.Finished = status.Finished && counts.Finished
	}
	return status, nil
}

// Unreadable reports whether there are records whose files cannot be read. A part
// that has lost its records file has no records, and only leaves the run unfinished.
func (s Status) Unreadable() bool {
	for _, damage := range s.damage {
		if damage.Cause != missing || filepath.Base(filepath.Dir(damage.Path)) != recordsTable {
			return true
		}
	}
	return false
}

// Unfinished says in a sentence what a run lacks, or returns "" for a finished one.
func (s Status) Unfinished() string {
	if s.Finished {
		return ""
	}
	message := "the run is unfinished"
	if s.Remaining > 0 {
		message += fmt.Sprintf(": %s of %s to go", text.Thousands(s.Remaining), text.Count(s.Done+s.Skipped+s.Failed+s.Remaining, "record"))
	}
	if len(s.Shards) > 1 {
		open := 0
		for _, shard := range s.Shards {
			if !shard.Finished {
				open++
			}
		}
		message += fmt.Sprintf(" (%d of %d shards)", open, len(s.Shards))
	}
	for _, part := range slices.SortedFunc(maps.Keys(s.damage), compareParts) {
		message += fmt.Sprintf("; %s is damaged (%s)", s.damage[part].Path, s.damage[part].Cause)
	}
	return message
}
