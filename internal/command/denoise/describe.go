package denoise

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/denoise"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/tensor"
)

func (j Job) describe(info denoise.Info, found denoise.Auto, noisy, clean *tensor.Dense) string {
	var b strings.Builder
	line := func(applies bool, name, format string, values ...any) {
		if applies {
			fmt.Fprintf(&b, "%-12s %s\n", name, fmt.Sprintf(format, values...))
		}
	}
	line(true, "method", "%s", j.Method)
	line(true, "shape", "%s", strings.ReplaceAll(strings.Trim(fmt.Sprint(noisy.Shape()), "[]"), " ", "×"))
	line(info.Filled > 0, "filled", "%s of %s entries, which were missing",
		text.Thousands(info.Filled), text.Thousands(len(noisy.Data())))
	auto := j.Method == "auto"
	line(auto && info.HasRank(), "model", "%.0f%% CP, %.0f%% Tucker", 100-100*found.TuckerShare, 100*found.TuckerShare)
	line(info.HasRank(), "rank", "%s", cmp.Or(j.Options.Ranks.String(), strconv.Itoa(info.Rank)))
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
