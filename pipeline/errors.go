package pipeline

import (
	"errors"
	"fmt"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/sys/memory"
)

// Errors and warnings that a caller may want to tell apart, with [errors.Is].
var (
	ErrNoModel         = errors.New("needs a calibration model")
	ErrMemory          = memory.ErrTooLittle
	ErrNothingUsable   = errors.New("no record can be used")
	ErrOtherValues     = errors.New("gives other values")
	ErrMixedRates      = errors.New("this run mixes sampling rates")                    // a warning
	ErrUnknownPatients = errors.New("their folds are by record and may split a person") // a warning
	ErrMostlyUnread    = errors.New("most of the signal is left unread")                // a warning
)

// SettingError reports a setting that no run could have.
type SettingError struct {
	Setting string // its JSON name
	Err     error
}

func (e *SettingError) Error() string { return e.Setting + ": " + e.Err.Error() }
func (e *SettingError) Unwrap() error { return e.Err }

// ConflictError reports that a folder holds a run with other inputs or settings.
type ConflictError struct {
	Dir         string
	Differences []Difference
}

// Difference is one way in which two runs differ.
type Difference struct {
	Setting string // its JSON name, or "inputs"
	How     string
}

func (e *ConflictError) Error() string {
	lines := []string{e.Dir + " holds a run with other settings:"}
	for _, d := range e.Differences {
		lines = append(lines, fmt.Sprintf("  %s: %s", d.Setting, d.How))
	}
	return strings.Join(lines, "\n")
}
