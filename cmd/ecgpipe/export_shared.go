package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/internal/stage/column"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/output"
)

func addPartialFlag(cmd *cobra.Command, partial *bool) {
	cmd.Flags().BoolVar(partial, "partial", false,
		"go on although shards are unfinished or parts damaged; the output says so")
}

// openWholeRun opens a run for a command that speaks for all of it. It warns of
// an unfinished run, and refuses unfinished shards unless partial is set.
func openWholeRun(cmd *cobra.Command, dir string, partial bool) (*output.Folder, output.Status, error) {
	run, err := output.Open(dir)
	if err != nil {
		return nil, output.Status{}, err
	}
	run.AssumeMeasures(column.Older())
	status, err := run.Status()
	if err != nil || status.Finished {
		return run, status, err
	}
	for _, damage := range status.Damaged {
		if !damage.Lost() && !partial {
			return nil, status, fmt.Errorf("%w, and --partial goes on without it", damage)
		}
	}
	run.SkipDamaged(status)
	if len(status.Shards) > 1 && !partial {
		return nil, status, fmt.Errorf("%s: %s; 'ecgpipe status' shows which, and --partial goes on with what is there", dir,
			status.Unfinished())
	}
	warnUnfinished(cmd, dir, status.Unfinished())
	return run, status, nil
}

func warnUnfinished(cmd *cobra.Command, dir, unfinished string) {
	fmt.Fprintf(cmd.ErrOrStderr(),
		"WARNING: %s: %s. Only the records done so far are covered; the run's own command finishes it.\n",
		text.Printable(dir), unfinished)
}

// explainInterruption serves commands that write their files whole, and last.
func explainInterruption(run func(*cobra.Command, []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		err := run(cmd, args)
		if errors.Is(err, context.Canceled) {
			return errors.New("interrupted; nothing was written")
		}
		return err
	}
}
