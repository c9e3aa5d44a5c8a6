package pipeline

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/score"
)

// Summary says what a shard has stored. Its scores cover only the records of
// this command, since reading back a large run would take long.
type Summary struct {
	store.Counts
	Changes
	config     Config
	duplicates *store.Duplicates // nil until the whole run is finished
	nameless   int               // records that stand as their own patient
	longest    float64           // seconds of a short record
	earlier    int
	flags      map[string]int
	reasons    map[string][]string // by status
	rates      []float64
	rateWarned bool
	boards     map[string]*score.Board // by layout
}

func newSummary(config Config) *Summary {
	s := &Summary{config: config, flags: map[string]int{}, reasons: map[string][]string{}, boards: map[string]*score.Board{}}
	for _, layout := range config.Settings.Layouts {
		s.boards[layout] = score.NewBoard(config.Settings)
	}
	return s
}

func (s *Summary) addEarlier(row store.RecordRow) {
	s.count(row)
	s.earlier = s.Done
}

// add returns a warning the first time that the run proves to mix sampling rates.
func (s *Summary) add(result *store.Result) (warning string) {
	s.count(result.Row)
	s.Remaining--
	for layout, rows := range result.Tensors {
		s.boards[layout].Add(rows)
	}
	if len(s.rates) < 2 || s.rateWarned {
		return ""
	}
	s.rateWarned = true
	return fmt.Sprintf("this run mixes sampling rates (%g and %g Hz), so its features are not comparable; --rate %g resamples all records to one",
		s.rates[0], s.rates[1], slices.Min(s.rates))
}

func (s *Summary) count(row store.RecordRow) {
	s.Count(row.Status)
	if row.Status != store.OK {
		if len(s.reasons[row.Status]) < listedReasons {
			s.reasons[row.Status] = append(s.reasons[row.Status], text.Printable(row.Record+": "+row.Reason))
		}
		return
	}
	for _, flag := range row.Flags {
		if flag != ecg.FlagDuplicate {
			s.flags[flag]++
		}
		if flag == ecg.FlagShort && row.Seconds != nil {
			s.longest = max(s.longest, *row.Seconds)
		}
	}
	if row.PatientKnown != nil && !*row.PatientKnown {
		s.nameless++
	}
	if row.Rate != nil && len(s.rates) < 2 && !slices.Contains(s.rates, *row.Rate) {
		s.rates = append(s.rates, *row.Rate)
	}
}

// Print writes the summary for people.
func (s *Summary) Print(w io.Writer) {
	settings := s.config.Settings
	if settings.Demo {
		fmt.Fprint(w, "Synthetic demo cohort. ")
	}
	if settings.Shards > 1 {
		fmt.Fprintf(w, "Shard %d/%d. ", s.config.Shard, settings.Shards)
	}
	fmt.Fprintf(w, "%s done, %s skipped, %s failed", text.Count(s.Done, "record"), text.Thousands(s.Skipped), text.Thousands(s.Failed))
	if s.Remaining > 0 {
		fmt.Fprintf(w, ", %s remaining", text.Thousands(s.Remaining))
	}
	fmt.Fprintln(w, ".")
	s.printChanges(w)
	s.printFlags(w)
	s.printReasons(w, store.Skipped, s.Skipped)
	s.printReasons(w, store.Failed, s.Failed)
	if s.earlier > 0 {
		fmt.Fprintf(w, "%s had been done before; 'ecgpipe report' scores the whole run.\n", text.Count(s.earlier, "record"))
	}
	if s.Done > s.earlier && len(settings.Methods)+len(settings.SNRs) > 0 {
		s.boards[settings.Layouts[0]].Print(w, settings.Layouts[0])
		fmt.Fprintf(w, "\nResults that were zero: %s.\n", s.byMethod(func(c score.Cell) int { return c.Zero }))
		fmt.Fprintf(w, "Results that did not converge: %s.\n", s.byMethod(func(c score.Cell) int { return c.Unconverged }))
	}
	fmt.Fprintf(w, "Output: %s\n", text.Printable(s.config.Dir))
}

func (s *Summary) printReasons(w io.Writer, status string, total int) {
	for _, reason := range s.reasons[status] {
		fmt.Fprintf(w, "  %-8s%s\n", status, reason)
	}
	if more := total - len(s.reasons[status]); more > 0 {
		fmt.Fprintf(w, "  %-8s%s more; see the records table\n", status, text.Thousands(more))
	}
}

// byMethod adds up one of the boards' counts over the layouts.
func (s *Summary) byMethod(count func(score.Cell) int) string {
	var parts []string
	total := 0
	for _, method := range s.config.Settings.Methods {
		n := 0
		for _, board := range s.boards {
			n += count(board.Total(method))
		}
		if total += n; n > 0 {
			parts = append(parts, method+" "+text.Thousands(n))
		}
	}
	if total == 0 {
		return "0"
	}
	return fmt.Sprintf("%s (%s)", text.Thousands(total), strings.Join(parts, ", "))
}
