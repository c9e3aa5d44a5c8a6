package store

import (
	"fmt"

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
	Shards []Counts `json:"shards"`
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
	status := Status{Counts{Finished: true}, make([]Counts, len(r.finished))}
	for _, part := range r.parts {
		hasTensors, err := hasTensorFiles(r.Dir, &r.Manifest, part)
		if err != nil {
			return Status{}, err
		}
		err = readRows(part.path(r.Dir, recordsTable), recordColumns, func(row RecordRow) error {
			if hasTensors || row.Status != OK {
				status.Count(row.Status)
				status.Shards[part.shard].Count(row.Status)
			}
			return nil
		})
		if err != nil {
			return Status{}, err
		}
	}
	if plan == nil || len(*plan) != len(status.Shards) {
		status.Finished = false
		return status, nil
	}
	for index, share := range *plan {
		counts := &status.Shards[index]
		counts.Remaining = max(0, share.Records-counts.Done-counts.Skipped-counts.Failed)
		counts.Finished = counts.Remaining == 0 && (share.Records == 0 || r.finished[index] != nil && *r.finished[index] == share)
		status.Remaining += counts.Remaining
		status.Finished = status.Finished && counts.Finished
	}
	return status, nil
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
	return message
}
