// Package bookmark remembers places in files that can only be decoded forwards, so
// that reading one span after another does not start from the beginning each time.
package bookmark

import (
	"runtime"
	"slices"
	"sync"
)

// Set holds the latest few marks: enough for all workers, whose spans come slightly out of order.
// The zero value is ready, and safe for concurrent use.
type Set[File comparable, State any] struct {
	mu    sync.Mutex
	marks []mark[File, State]
}

type mark[File comparable, State any] struct {
	file     File
	position int64
	state    State
}

// Add notes what it takes to go on from a position. The state must not change afterwards.
func (s *Set[File, State]) Add(file File, position int64, state State) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.marks = slices.DeleteFunc(s.marks, func(m mark[File, State]) bool {
		return m.file == file && m.position == position
	})
	if len(s.marks) >= 32+4*runtime.NumCPU() {
		s.marks = slices.Delete(s.marks, 0, 1)
	}
	s.marks = append(s.marks, mark[File, State]{file, position, state})
}

// Before returns the last mark at or before a position.
func (s *Set[File, State]) Before(file File, position int64) (at int64, state State, found bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, m := range s.marks {
		if m.file == file && m.position <= position && m.position >= at {
			at, state, found = m.position, m.state, true
		}
	}
	return at, state, found
}
