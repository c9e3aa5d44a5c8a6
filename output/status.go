package output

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

// Status is the progress of a run, in all and by shard.
type Status struct {
	Counts
	Shards  []Counts       `json:"shards"`
	Damaged []*DamageError `json:"damaged,omitempty"` // a file for each part that is lost or cut short
}

// Status counts the run's records, and checks that no part is lost or cut short.
func (f *Folder) Status() (Status, error) {
	stored, err := f.run.Status()
	status := Status{Counts: Counts(stored.Counts), Damaged: stored.Damaged}
	for _, shard := range stored.Shards {
		status.Shards = append(status.Shards, Counts(shard))
	}
	return status, err
}

// SkipDamaged makes Records and Tensors pass over the parts that a status calls damaged.
func (f *Folder) SkipDamaged(status Status) { f.run.LeaveOut(status.Damaged) }

// Unfinished says in a sentence what a run lacks, or returns "" for a finished one.
func (s Status) Unfinished() string {
	if s.Finished {
		return ""
	}
	message := "the run is unfinished"
	if all := s.Done + s.Skipped + s.Failed + s.Remaining; s.Remaining > 0 {
		message += fmt.Sprintf(": %s of %s to go", text.Thousands(s.Remaining), text.Count(all, "record"))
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
	for _, damage := range s.Damaged {
		message += fmt.Sprintf("; %s is damaged (%s)", damage.Path, damage.Cause)
	}
	return message
}
