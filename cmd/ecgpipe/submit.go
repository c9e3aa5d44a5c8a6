package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/sys/shard"
	"github.com/ecgpipe/ecgpipe/internal/sys/slurm"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

func init() { register(func() *cobra.Command { return new(submitFlags).command() }) }

type submitFlags struct {
	array  slurm.Array
	dryRun bool

	lostSight bool // sbatch was stopped after it had queued the job
}

func (f *submitFlags) command() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "submit --shards N [flags] -- run INPUT... -o DIR [flags of run]",
		Short: "Submit a run as a Slurm job array",
		Long: `Submit checks a run, writes a batch script and submits it as a job array, a task a shard.

Each task uses the CPUs that Slurm grants it. A time limit or pre-emption stops a task
cleanly, and the same command again submits only the shards that have work left.`,
		Example: `  ecgpipe submit --shards 64 --cpus 8 --mem 2G --time 2:00:00 -- run mimic-iv-ecg -o out
  ecgpipe submit --shards 4 --sbatch=--mail-type=END --dry-run -- run ptbdb -o out`,
		RunE: f.run,
	}
	cmd.Flags().SortFlags = false
	numberFlag(cmd, &f.array.Shards, "shards", "N", bounds{1, shard.MaxCount}, "the number of tasks")
	_ = cmd.MarkFlagRequired("shards")
	addOption := func(option string) error {
		f.array.Options = append(f.array.Options, option)
		return slurm.CheckOption(option)
	}
	checkedFlag(cmd, "cpus", "N", "", "CPUs a task", func(value string) error {
		var cpus int
		if err := parseNumber(&cpus, value, bounds{1, maxWorkers}); err != nil {
			return err
		}
		return addOption(fmt.Sprint("--cpus-per-task=", cpus))
	})
	for _, name := range []string{"mem", "time", "partition", "account", "qos", "constraint", "job-name"} {
		checkedFlag(cmd, name, "VALUE", "", "sbatch's --"+name, func(value string) error {
			return addOption("--" + name + "=" + value)
		})
	}
	checkedFlag(cmd, "sbatch", "OPTION", "", "any other option of sbatch, as --name=value; may be repeated", addOption)
	numberFlag(cmd, &f.array.MaxRunning, "max-running", "N", bounds{1, shard.MaxCount},
		"run at most this many tasks at once")
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "print the script, and write and submit nothing")
	cmd.SetFlagErrorFunc(func(_ *cobra.Command, err error) error {
		if strings.HasPrefix(err.Error(), "unknown") {
			return fmt.Errorf("%w; give other sbatch options as --sbatch=--name=value, and flags of run after --", err)
		}
		return err
	})
	return cmd
}

func (f *submitFlags) run(cmd *cobra.Command, args []string) error {
	if cmd.ArgsLenAtDash() != 0 || len(args) == 0 || args[0] != "run" {
		return usageErrorf("give the run after --, as in: ecgpipe submit --shards 8 -- run INPUT -o DIR")
	}
	var run runFlags
	flags := run.command().Flags()
	if err := flags.Parse(args[1:]); err != nil {
		return usageErrorf("run: %w", err)
	}
	for _, name := range []string{"shard", "workers", "dry-run"} {
		if flags.Changed(name) {
			return usageErrorf("run's --%s cannot go with submit, which has --shards, --cpus and --dry-run of its own", name)
		}
	}
	run.shard.Count = f.array.Shards
	if _, err := run.complete(cmd, flags.Args()); err != nil {
		return err
	}
	if err := f.describeTask(flags, run.config.Dir); err != nil {
		return err
	}
	var err error
	if f.dryRun {
		if f.array.Tasks, err = pipeline.OpenShards(cmd.Context(), run.config); f.array.Tasks != nil {
			fmt.Fprint(cmd.OutOrStdout(), f.array.Script())
		}
	} else {
		err = pipeline.Launch(cmd.Context(), run.config, func(shards []int, ticket string) error {
			return f.submit(cmd, run.config, shards, ticket)
		})
	}
	switch {
	case errors.Is(err, errOnlyTested):
		fmt.Fprintln(cmd.OutOrStdout(), "Slurm would take the job. Nothing was submitted, and nothing has changed.")
		return nil
	case f.lostSight:
		return errors.New("interrupted; the job goes on, and scancel stops it")
	case err == nil && f.array.Tasks == nil:
		fmt.Fprintf(cmd.OutOrStdout(), "Nothing to submit: all %s are finished.\n", text.Count(f.array.Shards, "shard"))
	}
	return err
}

var errOnlyTested = errors.New("sbatch only tested the job")

// submit is the start function of [pipeline.Launch]: returning nil lets that erase the folder's run.
func (f *submitFlags) submit(cmd *cobra.Command, config pipeline.Config, shards []int, ticket string) error {
	if err := slurm.Available(); err != nil {
		return err
	}
	if strings.Contains(f.array.Command[0], "go-build") {
		warnAll(cmd, []string{"the tasks need this program, and 'go run' may delete it; use 'go install'"})
	}
	if f.array.Tasks = shards; ticket != "" {
		f.array.Args = slices.Insert(f.array.Args, 0, "--"+ticketFlag+"="+ticket)
	}
	out := cmd.OutOrStdout()
	job, err := f.array.Submit(cmd.Context(), func(id string) {
		fmt.Fprintf(out, "Submitted job %s: %d of %s.\nLogs: %s\nFollow it with 'ecgpipe status'.\n",
			id, len(shards), text.Count(f.array.Shards, "shard"), text.Printable(f.array.Logs()))
	})
	if err != nil {
		return err
	}
	for line := range strings.Lines(job.Remarks) {
		fmt.Fprintln(cmd.ErrOrStderr(), text.Printable(strings.TrimSpace(line)))
	}
	unreplaced := store.Ticket(ticket).Valid(config.Dir)
	switch job.State {
	case slurm.Tested:
		return errOnlyTested
	case slurm.Queued:
		return nil
	case slurm.Ended:
		if unreplaced {
			return fmt.Errorf("job %s ended before any task began its work, so the run in %s stays as it was",
				job.ID, config.Dir)
		}
		return judgeEnded(cmd, job, config)
	}
	if unreplaced {
		fmt.Fprintf(out, "The run in %s stays until the job's first task starts.\n", text.Printable(config.Dir))
	}
	f.lostSight = job.Status < 0
	return pipeline.ErrDeferred
}

// judgeEnded gives the exit status that run would give. It asks the folder,
// since sbatch --wait exits with 0 for tasks that were cancelled before they started.
func judgeEnded(cmd *cobra.Command, job slurm.Job, config pipeline.Config) error {
	unfinished := fmt.Errorf("job %s ended with work left (sbatch's status is %d); see its logs. "+
		"The same command, without --overwrite, finishes the run", job.ID, job.Status)
	folder, err := output.Open(config.Dir)
	if err != nil {
		return errors.Join(unfinished, err)
	}
	status, err := folder.Status()
	switch {
	case err != nil:
		return err
	case status.Finished && status.Done+status.Failed == 0:
		return errors.New("every record was skipped, so there are no tensors; the reasons are in the logs")
	case !status.Finished || job.Status != 0 && job.Status != exitSomeFailed:
		return unfinished
	case status.Failed > 0:
		return statusError{exitSomeFailed, fmt.Errorf("job %s has ended; %s failed",
			job.ID, text.Count(status.Failed, "record"))}
	}
	// A shard whose inputs have changed counts as finished until its task starts.
	config.Overwrite, config.Warn = false, nil
	if open, err := pipeline.OpenShards(cmd.Context(), config); err != nil || len(open) > 0 {
		return errors.Join(unfinished, err)
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Job %s has ended: %s done.\n", job.ID, text.Count(status.Done, "record"))
	return nil
}

// describeTask sets the command line that each task runs.
func (f *submitFlags) describeTask(run *pflag.FlagSet, dir string) error {
	program, err := os.Executable()
	if err != nil {
		return err
	}
	f.array.Command = []string{program, "run"}
	run.Visit(func(flag *pflag.Flag) {
		if flag.Name != "overwrite" { // a ticket sees to it that this is done once
			f.array.Args = append(f.array.Args, "--"+flag.Name+"="+flag.Value.String())
		}
	})
	f.array.Args = append(append(f.array.Args, "--"), run.Args()...)
	if f.array.WorkDir, err = os.Getwd(); err != nil {
		return err
	}
	f.array.LogDir, err = filepath.Abs(filepath.Join(dir, ".slurm"))
	return err
}
