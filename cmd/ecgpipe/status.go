package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/output"
)

func init() { register(newStatusCommand) }

func newStatusCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "status DIR",
		Short:   "Show how many records of a run are done, failed and remaining, by shard",
		Example: "  ecgpipe status out\n  ecgpipe status out --json",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			run, err := output.Open(args[0])
			if err != nil {
				return err
			}
			status, err := run.Status()
			if err != nil {
				return err
			}
			if asJSON {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(status)
			}
			printStatus(cmd.OutOrStdout(), status)
			return nil
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func printStatus(w io.Writer, status output.Status) {
	const format = "%-6s %9s %9s %9s %10s  %s\n"
	printRow := func(name string, c output.Counts) {
		state := "unfinished"
		if c.Finished {
			state = "finished"
		}
		fmt.Fprintf(w, format, name, text.Thousands(c.Done), text.Thousands(c.Skipped), text.Thousands(c.Failed),
			text.Thousands(c.Remaining), state)
	}
	fmt.Fprintf(w, format, "shard", "done", "skipped", "failed", "remaining", "state")
	if len(status.Shards) > 1 {
		for index, counts := range status.Shards {
			printRow(strconv.Itoa(index), counts)
		}
	}
	printRow("all", status.Counts)
	for _, damage := range status.Damaged {
		fmt.Fprintln(w, text.Printable(damage.Error()))
	}
	if !status.Finished {
		fmt.Fprintln(w, "\nUnless the run is still going on, the same run or submit command finishes it.")
	}
}
