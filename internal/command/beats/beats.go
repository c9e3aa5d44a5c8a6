// Package beats prints the heartbeats of one record, or stores them as a WFDB annotation file.
package beats

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/command"
	"github.com/ecgpipe/ecgpipe/internal/stage/holter"
	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// Job says whose beats are wanted, and where they go.
type Job struct {
	Record         string // a path, as [command.FindRecord] takes it
	Find           data.Options
	Options        holter.Options
	Start, Seconds float64 // 0 seconds last to the record's end
	Output         string  // the annotation file to write; "" prints CSV
}

// Run does the job. CSV goes to stdout, and warnings to stderr.
func Run(ctx context.Context, j Job, stdout, stderr io.Writer) error {
	catalog, entry, err := command.FindRecord(ctx, j.Record, j.Find)
	if err != nil {
		return err
	}
	defer func() { _ = catalog.Close() }()
	if err := j.checkOutput(catalog, entry); err != nil {
		return err
	}
	recording, err := holter.Open(entry, j.Options)
	if err != nil {
		return fmt.Errorf("%s: %w", j.Record, err)
	}
	if j.Start >= recording.Seconds() {
		return command.Usagef("--start %s is beyond the record's %.3f s", text.Number(j.Start), recording.Seconds())
	}
	s := &survey{record: j.Record, recording: recording, from: j.Start, to: math.Inf(1), stderr: stderr}
	if j.Seconds > 0 {
		s.to = j.Start + j.Seconds
	}
	if j.Output == "" {
		err = printCSV(stdout, s.beats(ctx), j.Options.Annotations != "")
	} else {
		err = atomicfile.Write(j.Output, func(out io.Writer) error {
			return writeAnnotations(out, s.beats(ctx), recording.Rate())
		})
	}
	if err != nil {
		return err
	}
	if s.report(j.Options.Annotations != ""); j.Output != "" {
		fmt.Fprintf(stderr, "Wrote %s to %s\n", text.Count(s.found, "beat"), text.Printable(j.Output))
	}
	return nil
}

func (j Job) checkOutput(catalog *data.Catalog, entry data.Entry) error {
	if strings.EqualFold(filepath.Ext(j.Output), ".csv") {
		return command.Usagef("-o writes a WFDB annotation file; for CSV, use > %s", j.Output)
	}
	target, err := os.Stat(j.Output)
	if err != nil {
		return nil //nolint:nilerr // Nothing is there to lose, and writing reports any other cause.
	}
	isTarget := func(extension string) bool {
		info, err := os.Stat(entry.Companion(extension).Path)
		return extension != "" && err == nil && os.SameFile(info, target)
	}
	switch {
	case !target.Mode().IsRegular():
		return command.Usagef("-o: %s is not a file", j.Output)
	case catalog.Reads(j.Output) || slices.ContainsFunc([]string{j.Options.Annotations, j.Options.At}, isTarget):
		return command.Usagef("-o would overwrite the input %s", j.Output)
	case isTarget("atr"):
		return command.Usagef("-o would overwrite the record's reference labels, %s; use another extension", j.Output)
	}
	return nil
}
