// Command ecgpipe turns PhysioNet ECG recordings into denoised feature tensors.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/internal/command"
	"github.com/ecgpipe/ecgpipe/internal/sys/memory"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

const (
	exitCouldNotRun = 1
	exitUsage       = 2
	exitSomeFailed  = 3
)

// statusError is an error with its own exit status. Any other error exits with 1.
type statusError struct {
	status int
	error
}

func (e statusError) Unwrap() error { return e.error }

// usageErrorf reports a wrong flag or argument.
func usageErrorf(format string, args ...any) error { return command.Usagef(format, args...) }

func main() {
	limitGarbage(memory.Limit())
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// After the first signal, a second one ends the program at once.
	context.AfterFunc(ctx, stop)
	os.Exit(execute(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// execute runs one command line and returns its exit status.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	// What fails before a command starts is cobra's own check of the command line.
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		started = err == nil
		return err
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	status := exitCouldNotRun
	if known, ok := errors.AsType[statusError](err); ok {
		status = known.status
	} else if !started || isA[command.UsageError](err) || isA[*pipeline.SettingError](err) {
		status = exitUsage
	}
	fmt.Fprintln(stderr, "ecgpipe:", text.PrintableLines(explain(err)))
	if status == exitUsage {
		fmt.Fprintf(stderr, "See '%s --help'.\n", cmd.CommandPath())
	}
	return status
}

func warnAll(cmd *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", text.Printable(warning))
	}
}
