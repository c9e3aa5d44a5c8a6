package format

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/format/channel"
	"github.com/ecgpipe/ecgpipe/internal/format/timeline"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// complete adds what is given to what a file says. Where the two differ, the file's word
// stands, so that one run can take files of several kinds. A unit may stay unknown, since a gain can replace it.
func (f File) complete(source ecg.Source) (*Record, error) {
	r, given := &Record{Source: source}, f.Given
	r.Signals, r.Warnings = slices.Clone(r.Signals), slices.Clone(r.Warnings) // the cache's stay as they are
	if err := r.nameLeads(given.Leads); err != nil {
		return nil, err
	}
	otherUnit, lacksUnit := "", false
	for i := range r.Signals {
		s := &r.Signals[i]
		if s.Units = cmp.Or(s.Units, given.Unit); s.Units != given.Unit && channel.Volts(s.Units) != "" {
			otherUnit = s.Units
		}
		lacksUnit = lacksUnit || s.Units == ""
	}
	if given.Unit != "" && otherUnit != "" {
		r.warnOfOwn("unit", otherUnit, given.Unit)
	}
	r.checkRate(given.Rate)
	switch r.Rate = cmp.Or(r.Rate, given.Rate); {
	case r.Rate == 0 && lacksUnit:
		return nil, fmt.Errorf("%w; %w", ecg.ErrNoRate, ecg.ErrNoUnit)
	case r.Rate == 0:
		return nil, ecg.ErrNoRate
	case r.Rate > HighestRate:
		return nil, fmt.Errorf("it would have %g Hz, over the limit of 1 MHz", r.Rate)
	case float64(r.Frames)/r.Rate > timeline.MaxSeconds:
		return nil, timeline.ErrTooLong
	}
	return r, nil
}

func (r *Record) checkRate(given float64) {
	agrees := func(s ecg.Signal) bool { return math.Abs(r.Rate*float64(max(1, s.PerFrame))-given) <= 1e-6*given }
	if given != 0 && r.Rate != 0 && !slices.ContainsFunc(r.Signals, agrees) {
		r.warnOfOwn("rate", text.Number(r.Rate)+" Hz", text.Number(given)+" Hz")
	}
}

func (r *Record) warnOfOwn(what, own, given string) {
	r.Warnings = append(r.Warnings,
		fmt.Sprintf("the file's own %s (%.80s) is used, not the given %.80s", what, own, given))
}

// nameLeads names the signals of a file that names no standard lead.
func (r *Record) nameLeads(given []string) error {
	var own, standard []string
	var places []int
	for i, s := range r.Signals {
		if own, places = append(own, s.Name), append(places, i); channel.Standard(s.Name) != "" {
			standard = append(standard, channel.Standard(s.Name))
		}
	}
	// R titles the columns of a bare matrix V1, V2 and so on, which makes no chest leads of them.
	if len(own) > 9 && !slices.ContainsFunc(places, func(i int) bool { return own[i] != fmt.Sprint("V", i+1) }) {
		standard = nil
		for i := range own {
			own[i], r.Signals[i].Name = "", ""
		}
	}
	if len(places) != cmp.Or(len(given), 12) {
		places = channel.ECGs(r.Signals)
	}
	isUnnamed := strings.Join(own, "") == ""
	switch {
	case standard != nil:
		if given != nil && !slices.Equal(standard, slices.DeleteFunc(slices.Clone(given), isFurther)) {
			r.warnOfOwn("naming of leads", strings.Join(own, ","), strings.Join(given, ","))
		}
		return nil
	case given != nil && len(given) != len(places):
		return fmt.Errorf("it has %s, but %s given", text.Count(len(places), "signal"), namesAre(len(given)))
	case given == nil && len(places) == 12 && (isUnnamed || areNumbered(own, places)):
		var err error
		if given, err = findOrder(r.Source, places); err != nil {
			return err
		}
		if !slices.Equal(given, ecg.StandardLeads()) {
			r.Warnings = append(r.Warnings, "the file does not name its leads, and the limb leads add up only in the order "+
				strings.Join(given, ",")+", in which they are read")
		}
	}
	for k, name := range given {
		r.Signals[places[k]].Name = name
	}
	return nil
}

func isFurther(lead string) bool { return channel.Standard(lead) == "" }

func namesAre(n int) string {
	if n == 1 {
		return "1 lead's name is"
	}
	return fmt.Sprint(n, " leads' names are")
}

// areNumbered tells names such as ch1 to ch12, which say no more than none.
func areNumbered(names []string, places []int) bool {
	first := names[places[0]]
	prefix, from := strings.TrimRight(first, "01"), 0
	if strings.HasSuffix(first, "1") {
		from = 1
	}
	for k, i := range places {
		number, ok := strings.CutPrefix(names[i], prefix)
		if !ok || number == "" || cmp.Or(strings.TrimLeft(number, "0"), "0") != fmt.Sprint(from+k) {
			return false
		}
	}
	return true
}
