package holter

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

// pairSeconds is how far a beat may lie from its label, as in ANSI/AAMI EC57.
const pairSeconds = 0.15

// label is an annotation of a beat.
type label struct {
	seconds float64
	symbol  byte
}

// AAMI returns the class, N, S, V, F or Q, in which ANSI/AAMI EC57 puts a beat's symbol. Escape beats
// from above the ventricles are N, as in de Chazal's grouping. A symbol that is none of the others is Q.
func AAMI(symbol string) string {
	switch symbol {
	case "N", "L", "R", "B", "e", "j", "n":
		return "N"
	case "A", "a", "J", "S":
		return "S"
	case "V", "E", "r":
		return "V"
	case "F":
		return "F"
	}
	return "Q"
}

// between returns the labels from one second up to, but without, another.
func between(labels []label, from, to float64) []label {
	at := func(seconds float64) int {
		return sort.Search(len(labels), func(i int) bool { return labels[i].seconds >= seconds })
	}
	return labels[at(from):at(to)]
}

// readLabels returns the beats of an annotation file in the order of time, or nil if no extension names one.
func (r *Recording) readLabels(entry data.Entry, extension string) ([]label, error) {
	if extension == "" {
		return nil, nil
	}
	companion := entry.Companion(extension)
	labels, err := r.labelsIn(companion)
	if err == nil {
		var found agreement
		if found, err = r.agreementOf(labels); err != nil {
			return nil, err // the signal's fault
		}
		err = found.check()
	}
	if err != nil {
		return nil, fmt.Errorf("annotation file %s: %w", companion.Path, err)
	}
	return labels, nil
}

func (r *Recording) labelsIn(companion data.Companion) ([]label, error) {
	file, err := companion.Open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	annotations, err := wfdb.ReadAnnotations(file)
	if err != nil {
		return nil, err
	}
	rate, labels := cmp.Or(annotations.Rate, r.rate), make([]label, 0, len(annotations.List))
	for _, a := range annotations.List {
		if seconds := float64(a.Sample) / rate; a.IsBeat() && seconds > r.Seconds()+pairSeconds {
			return nil, fmt.Errorf("it labels a beat at %.3f s, but the record ends at %.3f s; "+
				"it belongs to another record or another sampling rate", seconds, r.Seconds())
		} else if a.IsBeat() {
			labels = append(labels, label{r.inside(seconds), a.Symbol[0]})
		}
	}
	if len(labels) == 0 {
		return nil, errors.New("it labels no beat")
	}
	slices.SortStableFunc(labels, func(a, b label) int { return cmp.Compare(a.seconds, b.seconds) })
	// A file may label one beat in each of several signals.
	return slices.CompactFunc(labels, func(a, b label) bool { return a.seconds == b.seconds }), nil
}

// agreement counts the labels that lie between two clear beats.
type agreement struct {
	labels, near int
	byChance     float64 // how many would be near a beat if they lay anywhere
}

// agreementOf looks at the blocks of the first, middle and last label, so that all spans get the same verdict.
func (r *Recording) agreementOf(labels []label) (found agreement, err error) {
	blockOf := func(i int) int { return r.blockAt(labels[i].seconds) }
	for _, k := range slices.Compact([]int{blockOf(0), blockOf(len(labels) / 2), blockOf(len(labels) - 1)}) {
		b, err := r.block(k, nil)
		if err != nil {
			return found, err
		}
		for _, beat := range b.beats {
			if math.IsNaN(beat.NextRR) {
				continue
			}
			// At a fast rate, any moment is within pairSeconds of a beat.
			reach, next := min(pairSeconds, beat.NextRR/4), beat.Seconds+beat.NextRR
			for _, l := range between(labels, beat.Seconds, next) {
				found.labels, found.byChance = found.labels+1, found.byChance+2*reach/beat.NextRR
				if min(l.seconds-beat.Seconds, next-l.seconds) <= reach {
					found.near++
				}
			}
		}
	}
	return found, nil
}

func (a agreement) check() error {
	const fewestLabels, leastShare = 5, 0.4 // the share is of the way from chance to all; by hand
	if a.labels < fewestLabels || float64(a.near)-a.byChance >= leastShare*(float64(a.labels)-a.byChance) {
		return nil
	}
	return fmt.Errorf("of %s checked where the signal is clear, only %s lie at a beat, and chance would put %.0f there; "+
		"it belongs to another record or another sampling rate",
		text.Count(a.labels, "label"), text.Thousands(a.near), a.byChance)
}

// paired returns a block's beats with their labels, and the labels that are left over. The closest pairs come first.
func (r *Recording) paired(b *block) []Beat {
	labels := between(r.reference, b.From, b.To)
	if len(labels) == 0 {
		return b.beats
	}
	type pair struct {
		beat, label int
		apart       float64
	}
	var pairs []pair
	for i, l := range labels {
		at := sort.Search(len(b.beats), func(i int) bool { return b.beats[i].Seconds >= l.seconds-pairSeconds })
		for ; at < len(b.beats) && b.beats[at].Seconds <= l.seconds+pairSeconds; at++ {
			pairs = append(pairs, pair{at, i, math.Abs(b.beats[at].Seconds - l.seconds)})
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(a.apart, b.apart) })
	beats, used := slices.Clone(b.beats), make([]bool, len(labels))
	for _, p := range pairs {
		if !used[p.label] && beats[p.beat].Reference == "" {
			used[p.label], beats[p.beat].Reference = true, string(labels[p.label].symbol)
		}
	}
	for i, l := range labels {
		if !used[i] {
			beats = append(beats, Beat{
				Seconds: l.seconds, Sample: r.frameAt(l.seconds), RR: math.NaN(), NextRR: math.NaN(),
				Reference: string(l.symbol), Missed: true,
			})
		}
	}
	slices.SortStableFunc(beats, func(a, b Beat) int { return cmp.Compare(a.Seconds, b.Seconds) })
	return beats
}
