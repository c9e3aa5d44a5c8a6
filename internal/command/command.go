// Package command holds what commands share. Each package below it is what lies behind one command.
package command

import "fmt"

// UsageError is a wrong flag or argument, even one that shows only once the input is open.
type UsageError struct{ error }

func (e UsageError) Unwrap() error { return e.error }

// Usagef returns a [UsageError].
func Usagef(format string, args ...any) error { return UsageError{fmt.Errorf(format, args...)} }
