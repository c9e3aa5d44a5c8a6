package experiment

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/denoise"
)

// formatVersion changes with the columns, the generator or the files of a study.
const formatVersion = 1

// No field holds a comma, a quote or a user's text.
const header = "order,shape,size,rank,snr_db,trial,method,output_snr_db," +
	"dims,fitted_rank,stable_rank,lambda,sweeps,converged,oracle,seed,tune,format_version"

var columnCount = strings.Count(header, ",") + 1

// row is what one method made of one trial.
type row struct {
	trial
	method string
	output float64 // SNR in dB
	seed   uint64
	tune   bool
	line   string // the row as stored
}

func (r row) format(dims []int, info denoise.Info) string {
	optional := func(applies bool, value any) any {
		if applies {
			return value
		}
		return ""
	}
	return join([]any{
		r.order, r.shape, r.size, r.rank, r.snr, r.number, r.method, r.output,
		strings.ReplaceAll(join(dims), ",", "x"),
		optional(info.HasRank(), info.Rank), optional(info.HasStableRank(), info.StableRank),
		optional(info.HasLambda(), info.Lambda),
		info.Sweeps, info.Converged, info.Oracle, r.seed, r.tune, formatVersion,
	})
}

func parseRow(line string) (row, error) {
	f := strings.Split(line, ",")
	if len(f) != columnCount {
		return row{}, fmt.Errorf("%d columns where there should be %d", len(f), columnCount)
	}
	if version := f[17]; version != strconv.Itoa(formatVersion) {
		return row{}, fmt.Errorf("format version %q, where this program reads %d", version, formatVersion)
	}
	r := row{line: line, method: f[6]}
	r.shape = f[1]
	var errs [8]error
	r.order, errs[0] = strconv.Atoi(f[0])
	r.size, errs[1] = strconv.Atoi(f[2])
	r.rank, errs[2] = strconv.Atoi(f[3])
	r.snr, errs[3] = strconv.ParseFloat(f[4], 64)
	r.number, errs[4] = strconv.Atoi(f[5])
	r.output, errs[5] = strconv.ParseFloat(f[7], 64)
	r.seed, errs[6] = strconv.ParseUint(f[15], 10, 64)
	r.tune, errs[7] = strconv.ParseBool(f[16])
	if bad, ok := errors.AsType[*strconv.NumError](errors.Join(errs[:]...)); ok {
		return row{}, fmt.Errorf("%q is not a valid value", bad.Num)
	}
	return r, nil
}
