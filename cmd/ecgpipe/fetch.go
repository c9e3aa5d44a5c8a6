package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/internal/command/fetch"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

func init() { register(newFetchCommand) }

func newFetchCommand() *cobra.Command {
	var opts fetch.Options
	cmd := &cobra.Command{
		Use:   "fetch DATABASE [DIR]",
		Short: "Download a database from PhysioNet",
		Long: `Download an open database from PhysioNet into DIR (by default, a folder of its name).

Every file is verified against the database's SHA256SUMS.txt. The same command
again finishes an interrupted download and mends damaged files.

DATABASE is NAME/VERSION, as in PhysioNet's addresses. These need no version:
  ` + strings.Join(fetch.Known(), "\n  "),
		Example: `  ecgpipe fetch ptbdb
  ecgpipe fetch ptb-xl sample --limit 100
  ecgpipe fetch incartdb/1.0.0`,
		Args: cobra.RangeArgs(1, 2),
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			if len(args) == 0 {
				return fetch.Known(), cobra.ShellCompDirectiveNoFileComp
			}
			return nil, cobra.ShellCompDirectiveFilterDirs
		},
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if opts.Database, err = fetch.ParseDatabase(args[0]); err != nil {
				return usageErrorf("%w", err)
			}
			if opts.Mirror, err = fetch.ParseMirror(opts.Mirror); err != nil {
				return usageErrorf("--mirror: %w", err)
			}
			if cmd.Flags().Changed("limit") && opts.Limit < 1 {
				return usageErrorf("--limit must be 1 or more")
			}
			opts.Dir, opts.Progress = opts.Database.Name, cmd.ErrOrStderr()
			if len(args) > 1 {
				opts.Dir = args[1]
			}
			result, err := fetch.Run(cmd.Context(), opts)
			if cmd.Context().Err() != nil {
				return fmt.Errorf("interrupted after %s; the same command finishes the download",
					text.Count(result.Downloaded, "file"))
			} else if err != nil {
				return err
			}
			return fetchSummary(cmd.OutOrStdout(), opts, result)
		},
	}
	cmd.Flags().StringVar(&opts.Mirror, "mirror", fetch.PhysioNet, "`URL` below which NAME/VERSION lies")
	cmd.Flags().IntVar(&opts.Limit, "limit", 0, "download only the first `N` records, in the database's own order")
	return cmd
}

func fetchSummary(out io.Writer, opts fetch.Options, result fetch.Result) error {
	fmt.Fprintf(out, "%s in %s: %s downloaded (%s), %s already there, %s failed.\n",
		opts.Database, text.Printable(opts.Dir), text.Count(result.Downloaded, "file"), text.Bytes(float64(result.Bytes)),
		text.Thousands(result.Present), text.Thousands(len(result.Failed)))
	if len(result.Failed) == 0 {
		fmt.Fprintf(out, "Its licence and how to cite it: https://physionet.org/content/%s/\n", opts.Database)
		return nil
	}
	const shown = 20
	var lines strings.Builder
	for _, failure := range result.Failed[:min(shown, len(result.Failed))] {
		fmt.Fprintf(&lines, "\n  %s: %v", failure.Name, failure.Err)
	}
	if more := len(result.Failed) - shown; more > 0 {
		fmt.Fprintf(&lines, "\n  and %s more", text.Thousands(more))
	}
	status := exitSomeFailed
	if result.Downloaded+result.Present == 0 {
		status = exitCouldNotRun
	}
	failed := text.Count(len(result.Failed), "file")
	return statusError{status, fmt.Errorf("%s failed; the same command tries again:%s", failed, &lines)}
}
