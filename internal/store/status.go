package store

import (
	"errors"
)

// Counts says how far a shard, or a whole run, has come.
type Counts struct {
	Done      int
	Skipped   int
	Failed    int
	Remaining int
	Finished  bool // each record has its row, though some may have failed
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
	Shards  []Counts
	Damaged []*DamageError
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
	damaged := map[int]bool{}
	for _, part := range r.parts {
		rows, err := readPart(r.Dir, &r.Manifest, part)
		if broken, ok := errors.AsType[*DamageError](err); ok {
			status.Damaged = append(status.Damaged, broken)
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
