package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/denoise"
	"github.com/ecgpipe/ecgpipe/internal/format/npy"
	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
	"github.com/ecgpipe/ecgpipe/internal/sys/memory"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/tensor"
)

func init() { register(newDenoiseCommand) }

type denoiseJob struct {
	input, output, clean string
	method, rank         string
	opts                 denoise.Options
	tune                 bool
}

func newDenoiseCommand() *cobra.Command {
	var job denoiseJob
	cmd := &cobra.Command{
		Use:   "denoise IN.npy -o OUT.npy",
		Short: "Denoise any tensor in a NumPy file",
		Long: `Denoise a tensor of order 2 or more (amp: 3 or 4) and write it as float64.

The default method, auto, needs no settings: it estimates the rank and the noise level.
NaN marks a missing entry, which every method fills.`,
		Example: `  ecgpipe denoise noisy.npy -o out.npy
  ecgpipe denoise noisy.npy -o out.npy --method cp --rank 3 --clean clean.npy
  ecgpipe denoise noisy.npy -o out.npy --method hooi --rank 3,4,2
  ecgpipe denoise video.npy -o out.npy --method amp --map sharp --rounds 2`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			job.input = args[0]
			if err := job.parseRank(cmd); err != nil {
				return err
			}
			if err := job.check(cmd); err != nil {
				return err
			}
			return job.run(cmd.Context(), cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&job.output, "output", "o", "", "the .npy `file` to write")
	flags.StringVar(&job.method, "method", "auto", "one of "+strings.Join(denoise.Names(), ", "))
	flags.StringVar(&job.rank, "rank", "",
		"cp, hooi: the rank `R`, or for hooi one a mode, as in 3,4,2 (default: the smallest mode's size; hooi: one less)")
	flags.Float64Var(&job.opts.Lambda, "lambda", 0, "slicerank, xrank: the penalty (default 1; for xrank, 10)")
	flags.Float64Var(&job.opts.Accuracy, "accuracy", 0, "slicerank, xrank: when to stop, up to 1 (default 0.95)")
	flags.IntVar(&job.opts.Rounds, "rounds", 0, "amp: how many components to extract (default 1)")
	flags.StringVar(&job.opts.Map, "map", "", "amp, order 4: sigma4 or sharp (default sigma4)")
	flags.StringVar(&job.clean, "clean", "", "a `file` with the tensor free of noise, to print the SNR against")
	flags.BoolVar(&job.tune, "tune", false, "slicerank, xrank: keep the settings that come nearest to --clean (an oracle)")
	_ = cmd.MarkFlagRequired("output")
	_ = cmd.RegisterFlagCompletionFunc("method",
		cobra.FixedCompletions(denoise.Names(), cobra.ShellCompDirectiveNoFileComp))
	cmd.MarkFlagsMutuallyExclusive("tune", "lambda")
	cmd.MarkFlagsMutuallyExclusive("tune", "accuracy")
	return cmd
}

// parseRank reads one rank, or one for each mode.
func (j *denoiseJob) parseRank(cmd *cobra.Command) error {
	if !cmd.Flags().Changed("rank") {
		return nil
	}
	var ranks []int
	for word := range strings.SplitSeq(j.rank, ",") {
		rank, err := strconv.ParseInt(strings.TrimSpace(word), 0, 0)
		if err != nil {
			return usageErrorf("--rank takes a whole number, or one for each mode as in 3,4,2, not %q", j.rank)
		}
		ranks = append(ranks, int(rank))
	}
	switch {
	case len(ranks) == 1:
		j.opts.Rank = ranks[0]
	case j.method == "cp":
		return usageErrorf("cp has one rank; a rank for each mode is for --method hooi")
	default:
		j.opts.Ranks = denoise.RanksOf(ranks...)
	}
	return nil
}

// check refuses a flag that would have no effect, since the user expects one.
func (j denoiseJob) check(cmd *cobra.Command) error {
	if _, err := denoise.New(j.method, j.opts); err != nil {
		return usageErrorf("%w", err)
	}
	for _, flag := range [][]string{
		{"rank", "cp", "hooi"}, {"rounds", "amp"}, {"map", "amp"},
		{"lambda", "slicerank", "xrank"}, {"accuracy", "slicerank", "xrank"}, {"tune", "slicerank", "xrank"},
	} {
		name, methods := flag[0], flag[1:]
		switch {
		case !cmd.Flags().Changed(name):
		case !slices.Contains(methods, j.method):
			return usageErrorf("--%s is for --method %s, not %s", name, strings.Join(methods, " or "), j.method)
		case cmd.Flag(name).Value.String() == "0", name == "rank" && j.opts.Rank == 0 && j.opts.Ranks == denoise.Ranks{}:
			return usageErrorf("--%s must be above 0", name)
		}
	}
	if j.tune && j.clean == "" {
		return usageErrorf("--tune needs --clean")
	}
	if j.output == "" {
		return usageErrorf("-o needs a file name")
	}
	output, err := os.Stat(j.output)
	if err == nil && !output.Mode().IsRegular() {
		return usageErrorf("-o needs a file, and %s is not one", j.output)
	}
	for _, path := range []string{j.input, j.clean} {
		if input, err := os.Stat(path); err == nil && os.SameFile(input, output) {
			return usageErrorf("-o would overwrite the input %s", path)
		}
	}
	return nil
}

func (j denoiseJob) run(ctx context.Context, out, warnings io.Writer) error {
	file, err := atomicfile.Create(j.output)
	if err != nil {
		return err
	}
	defer file.Discard()
	// A method cannot be interrupted, so Ctrl-C does not wait for it.
	var result *tensor.Dense
	var summary string
	var info denoise.Info
	done := make(chan error, 1)
	go func() {
		var err error
		result, summary, info, err = j.compute()
		done <- err
	}()
	select {
	case err = <-done:
	case <-ctx.Done():
		err = fmt.Errorf("stopped before writing %s", j.output)
	}
	if err != nil {
		return err
	}
	if err := npy.Write(file, result); err != nil {
		return err
	}
	if err := file.Commit(); err != nil {
		return err
	}
	if info.Unsure > 0 {
		fmt.Fprintf(warnings, "warning: %s: do not trust %s of the filled entries: "+
			"their slices have too few known ones, or nothing stands above the noise\n",
			text.Printable(j.input), text.Thousands(info.Unsure))
	}
	if info.Stalled {
		fmt.Fprintf(warnings, "warning: %s: the filling did not converge, so the filled entries may be poor: "+
			"the rank is too high for it, or the noise is not independent\n", text.Printable(j.input))
	}
	_, err = io.WriteString(out, summary)
	return err
}

func (j denoiseJob) compute() (result *tensor.Dense, summary string, info denoise.Info, err error) {
	noisy, err := denoiseRead(j.input, func(shape []int) error { return j.checkMemory(shape, 0) })
	if err != nil {
		return nil, "", info, err
	}
	if slices.ContainsFunc(noisy.Data(), math.IsNaN) {
		if err := j.checkMemory(noisy.Shape(), denoise.FillMemory(noisy.Shape()...)); err != nil {
			return nil, "", info, fmt.Errorf("%s: %w", j.input, err)
		}
	}
	var clean *tensor.Dense
	if j.clean != "" {
		clean, err = denoiseRead(j.clean, func(shape []int) error {
			if !slices.Equal(shape, noisy.Shape()) {
				return fmt.Errorf("the shape is %v, but that of %s is %v", shape, j.input, noisy.Shape())
			}
			return nil
		})
		if err != nil {
			return nil, "", info, err
		}
		if slices.ContainsFunc(clean.Data(), func(v float64) bool { return v*0 != 0 }) {
			return nil, "", info, fmt.Errorf("%s holds NaN or Inf; every value must be finite", j.clean)
		}
	}
	found, info, err := j.apply(noisy, clean)
	if err != nil {
		return nil, "", info, fmt.Errorf("%s: %w", j.input, err)
	}
	return found.Denoised, j.describe(info, found, noisy, clean), info, nil
}

// apply runs the method. Only auto fills in more of found than the tensor.
func (j denoiseJob) apply(noisy, clean *tensor.Dense) (found denoise.Auto, info denoise.Info, err error) {
	if j.method == "auto" {
		return denoise.FitAuto(noisy)
	}
	method, err := denoise.New(j.method, j.opts)
	if err != nil {
		return found, info, err
	}
	if found.Denoised = tensor.New(noisy.Shape()...); j.tune {
		info, err = denoise.Tune(method, found.Denoised, noisy, clean)
	} else {
		info, err = method.Denoise(found.Denoised, noisy)
	}
	return found, info, err
}

// denoiseRead reads a tensor once its shape has been accepted.
func denoiseRead(path string, accept func(shape []int) error) (*tensor.Dense, error) {
	file, err := npy.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if err := accept(file.Shape()); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file.Read()
}

func (j denoiseJob) checkMemory(shape []int, filling int64) error {
	scratch, err := denoise.Memory(j.method, j.opts, shape...)
	if err != nil {
		return err
	}
	tensors := 2.0 * 8
	if j.clean != "" {
		tensors += 8
	}
	for _, size := range shape {
		tensors *= float64(size)
	}
	return memory.Require(fmt.Sprintf("%s on shape %v", j.method, shape), tensors+float64(scratch)+float64(filling))
}

func (j denoiseJob) describe(info denoise.Info, found denoise.Auto, noisy, clean *tensor.Dense) string {
	var b strings.Builder
	line := func(applies bool, name, format string, values ...any) {
		if applies {
			fmt.Fprintf(&b, "%-12s %s\n", name, fmt.Sprintf(format, values...))
		}
	}
	line(true, "method", "%s", j.method)
	line(true, "shape", "%s", strings.ReplaceAll(strings.Trim(fmt.Sprint(noisy.Shape()), "[]"), " ", "×"))
	line(info.Filled > 0, "filled", "%s of %s entries, which were missing",
		text.Thousands(info.Filled), text.Thousands(len(noisy.Data())))
	auto := j.method == "auto"
	line(auto && info.HasRank(), "model", "%.0f%% CP, %.0f%% Tucker", 100-100*found.TuckerShare, 100*found.TuckerShare)
	line(info.HasRank(), "rank", "%s", cmp.Or(j.opts.Ranks.String(), strconv.Itoa(info.Rank)))
	line(auto && !info.HasRank(), "rank", "0: nothing stands above the noise, so the result is zero")
	line(auto, "noise SD", "%.4g", found.Noise)
	line(info.HasStableRank(), "stable rank", "%.4g", info.StableRank)
	line(info.HasLambda(), "lambda", "%g", info.Lambda)
	line(true, "sweeps", "%d", info.Sweeps)
	line(info.Converged, "converged", "yes")
	line(info.Stalled, "converged", "no: the filling stalled with signal left over")
	line(!info.Converged && !info.Stalled, "converged", "no: stopped at its cap")
	line(info.Oracle, "oracle", "yes: tuned against the clean tensor")
	if clean != nil && info.Filled > 0 {
		line(true, "SNR", "%.2f dB on the known entries, from %.2f dB; %.2f dB on the filled",
			partialSNR(clean, found.Denoised, noisy, false), partialSNR(clean, noisy, noisy, false),
			partialSNR(clean, found.Denoised, noisy, true))
	} else if clean != nil {
		line(true, "SNR", "%.2f dB, from %.2f dB", tensor.SNR(clean, found.Denoised), tensor.SNR(clean, noisy))
	}
	return b.String()
}

// partialSNR is the SNR on the entries that are missing from input, or on the others.
func partialSNR(clean, other, input *tensor.Dense, missing bool) float64 {
	part := func(t *tensor.Dense) *tensor.Dense {
		var values []float64
		for i, v := range input.Data() {
			if math.IsNaN(v) == missing {
				values = append(values, t.Data()[i])
			}
		}
		return tensor.FromData(values, len(values))
	}
	return tensor.SNR(part(clean), part(other))
}
