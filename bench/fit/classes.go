package main

import (
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/internal/heart/classes"
	"github.com/ecgpipe/ecgpipe/internal/heart/perceptron"
	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
)

var (
	judges             = sync.Pool{New: func() any { return new(classes.Judge) }}
	fibrillationRecipe = recipe{sizes: []int{32, 16, 1}, steps: 10_000, decay: 0.1, noise: 0.1}
	classRecipe        = recipe{sizes: []int{48, 24, 2}, steps: 12_000, decay: 0.1, noise: 0.15}
)

// label is what is known of a beat. Either field may be unknown.
type label struct{ class, fibrillation int }

const unknown = -1

// labelled is a strip with a label for each beat.
type labelled struct {
	strip
	labels []label
}

// fitClasses fits the nets for fibrillation, and then those for the classes, which use their verdict.
func fitClasses(from sources) {
	noises, draws := readNoises(from.nstdb), slices.Concat(restingLabels(from), holterLabels(from))
	classes.FibrillationNets = nil
	for pass, net := range []struct {
		nets     *[]perceptron.Net
		file     string
		recipe   recipe
		examples func(*classes.Judge, []label, *rand.Rand) []example
	}{
		{&classes.FibrillationNets, "fibrillation", fibrillationRecipe, fibrillationExamples},
		{&classes.ClassNets, "classes", classRecipe, classExamples},
	} {
		examples := gather(len(draws), uint64(pass), func(i int, random *rand.Rand) []example {
			a := alterer{random, noises}
			judge := judges.Get().(*classes.Judge)
			defer judges.Put(judge)
			if labels := load(judge, a.vary(draws[i](a.Rand))); labels != nil {
				return net.examples(judge, labels, a.Rand)
			}
			return nil
		})
		log.Printf("%s: %d examples from %d strips", net.file, len(examples), len(draws))
		*net.nets = must(accuracy.Each([]uint64{1, 2}, func(seed uint64) (perceptron.Net, error) {
			return net.recipe.fit(examples, seed), nil
		}))
		save("internal/heart/classes/"+net.file+".json", *net.nets)
	}
}

// load finds a strip's beats as a run would, and returns their labels.
func load(judge *classes.Judge, s labelled) (labels []label) {
	finder := finders.Get().(*beats.Finder)
	defer finders.Put(finder)
	r := classes.Recording{Samples: s.signals, Rate: s.rate, Beats: slices.Clone(finder.Find(s.signals, s.rate))}
	for i, b := range r.Beats {
		if r.Intervals = append(r.Intervals, math.NaN()); i > 0 {
			r.Intervals[i] = (b.At - r.Beats[i-1].At) / s.rate
		}
		labels = append(labels, label{unknown, unknown})
		if k, _ := slices.BinarySearch(s.beats, b.At-0.1*s.rate); k < len(s.beats) && s.beats[k] < b.At+0.1*s.rate {
			labels[i] = s.labels[k]
		}
	}
	if !judge.Load(r) {
		return nil
	}
	return labels
}

func fibrillationExamples(judge *classes.Judge, labels []label, random *rand.Rand) (examples []example) {
	features := judge.FibrillationFeatures()
	for row := range features.Rows {
		from, to := judge.Window(row)
		var counts [3]int
		for _, l := range labels[from:to] {
			counts[l.fibrillation+1]++
		}
		// Windows overlap, and a long strip must not outweigh many patients.
		if counts[1]*counts[2] == 0 && counts[0] < (to-from)/2 && random.Float64() < 1.5/math.Sqrt(float64(features.Rows)) {
			examples = append(examples, newExample(features.Row(row), min(1, counts[2]), 1))
		}
	}
	return examples
}

func classExamples(judge *classes.Judge, labels []label, random *rand.Rand) (examples []example) {
	features := judge.ClassFeatures()
	for i, l := range labels {
		// Plain normal beats are kept in part, with more weight; the others count for more than their number.
		kept, weight := min(1, 30/float64(len(labels))+0.2), 0.3
		isEarly := i > 1 && judge.Intervals[i] < 0.9*judge.Intervals[i-1]
		if l.class == classes.Normal && judge.Beats[i].Kind == 0 && !isEarly {
			kept, weight = kept/4, 4*weight
		} else if l.class == classes.Supraventricular {
			weight *= 1.5
		}
		if l.class != unknown && random.Float64() < kept {
			examples = append(examples, newExample(features.Row(i), l.class, weight))
		}
	}
	return examples
}

// piece returns a copy of some leads between two samples.
func (s labelled) piece(leads []int, from, to int) labelled {
	piece := labelled{strip: s.cut(leads, from, to)}
	if len(piece.beats) > 0 {
		first, _ := slices.BinarySearch(s.beats, piece.beats[0]+float64(from)-0.5)
		piece.labels = slices.Clone(s.labels[first:][:len(piece.beats)])
	}
	return piece
}

func (a alterer) vary(s labelled) labelled {
	if len(s.beats) < 4 {
		return s
	}
	isOdd := func(l label) bool { return l.class > classes.Normal || l.fibrillation != 0 }
	if !slices.ContainsFunc(s.labels, isOdd) && a.Float64() < min(0.5, 0.1+float64(len(s.beats))/300) {
		a.atrialRuns(&s)
	}
	if a.Float64() < 0.3 {
		s.rate *= a.between(0.87, 1.15)
	}
	if a.Float64() < 0.25 {
		kind, heights := a.IntN(len(a.noises)+1), a.heights(&s.strip, 0.02, 0.2)
		for lead, x := range s.signals {
			floats.AddScaled(x, heights[lead], a.noise(kind, len(x), s.rate))
		}
	}
	return s
}

// atrialRuns gives a sinus rhythm runs of beats with another P wave, which may be the commoner. Either those come
// early, or the sinus beats are delayed. Some strips get only the delays, as between sinus pauses.
func (a alterer) atrialRuns(s *labelled) {
	starts, stops := a.between(0.03, 0.6), a.between(0.02, 0.9)
	delay, cycle, isEctopic := a.between(0.2, 1.6), s.usualInterval()*s.rate, a.IntN(6) > 0
	if hurried := a.between(0.5, 0.8) * cycle; !isEctopic {
		starts, stops, delay = 1, a.between(0.05, 0.4), max(delay, 0.6)
	} else if a.IntN(3) > 0 && hurried > 0.33*s.rate {
		cycle, delay = hurried, 0
	} else {
		starts, stops = a.between(0.3, 1), a.between(0.15, 0.8)
	}
	gains, shift := make([]float64, len(s.signals)), int((a.Float64()-0.5)*0.08*s.rate)
	for lead := range gains {
		gains[lead] = 2.2*a.Float64() - 1.1
	}
	// Each beat's waves are laid down anew, so an early one's P wave falls on the T wave before it.
	laid := labelled{strip: strip{leads: s.leads, rate: s.rate, signals: make([][]float64, len(s.signals))}}
	at, inRun := s.rate, false
	for i := 1; i+1 < len(s.beats); i++ {
		from, to := int(0.4*s.beats[i-1]+0.6*s.beats[i]), int(0.4*s.beats[i]+0.6*s.beats[i+1])
		if from < 0 || to > len(s.signals[0]) || to-from < 8 {
			continue
		}
		l, gap := label{}, s.beats[i]-s.beats[i-1]
		if inRun = inRun && a.Float64() > stops || !inRun && a.Float64() < starts; !inRun {
			gap += delay * a.between(0.9, 1.1) * s.rate
		} else if isEctopic {
			l.class, gap = classes.Supraventricular, cycle*a.between(0.95, 1.05)
		}
		at += gap
		start, peak := int(at)-(int(s.beats[i])-from), int(s.beats[i])-from
		for lead, x := range s.signals {
			beat := slices.Clone(x[from:to])
			dsp.LevelEnds(beat, 2)
			if first, last := max(0, peak-int(0.27*s.rate)), peak-int(0.065*s.rate); l.class > 0 && last > first+2 {
				p := slices.Clone(beat[first:last])
				dsp.LevelEnds(p, 1)
				dsp.AddAt(beat, first, -1, p)
				dsp.AddAt(beat, first+shift, gains[lead], p)
			}
			for len(laid.signals[lead]) < start+len(beat) {
				laid.signals[lead] = append(laid.signals[lead], 0.003*a.NormFloat64())
			}
			dsp.AddAt(laid.signals[lead], start, 1, beat)
		}
		laid.beats, laid.labels = append(laid.beats, at), append(laid.labels, l)
	}
	if len(laid.beats) > 3 {
		laid.labels[0].class = unknown
		*s = laid
	}
}

// restingLabels takes PTB-XL, which has statements on whole records only. Rules turn them into labels of beats.
func restingLabels(from sources) []func(*rand.Rand) labelled {
	records := must(accuracy.PTBXL(from.ptbxl, 1, 8))
	return slices.Concat(must(accuracy.Each(records, func(record accuracy.Resting) ([]func(*rand.Rand) labelled, error) {
		has := func(statements string) bool { return slices.ContainsFunc(strings.Fields(statements), record.Has) }
		r, err := record.Load()
		if err != nil || has("PACE") {
			return nil, err
		}
		finder := finders.Get().(*beats.Finder)
		defer finders.Put(finder)
		found, s := finder.Find(r.Signals, r.Rate), labelled{strip: strip{signals: r.Signals, leads: r.Leads, rate: r.Rate}}
		for _, b := range found {
			s.beats = append(s.beats, b.At)
		}
		if len(found) < 5 {
			return nil, nil
		}
		for i := range found {
			s.labels = append(s.labels, labelByRule(found, i, s.usualInterval()*r.Rate, has))
		}
		count := 1
		if has("PVC PAC BIGU TRIGU SVARR AFIB AFLT SARRH CLBBB CRBBB WPW 2AVB IVCD") {
			count = 4
		}
		return slices.Repeat([]func(*rand.Rand) labelled{func(random *rand.Rand) labelled {
			leads := random.Perm(len(s.signals))[:[]int{1, 1, 2, 2, 2, 3, 12}[random.IntN(7)]]
			if random.IntN(2) == 0 && !slices.Contains(leads, 1) {
				leads[0] = 1 // Holters favour lead II.
			}
			return s.piece(leads, 0, len(s.signals[0]))
		}}, count), nil
	}))...)
}

func labelByRule(found []beats.Beat, i int, usual float64, has func(string) bool) label {
	l, early := label{unknown, unknown}, 1.0
	if has("AFIB AFLT") {
		l.fibrillation = 1
	} else if has("SR SARRH SBRAD STACH PAC PSVT") {
		l.fibrillation = 0
	}
	if i > 0 {
		early = (found[i].At - found[i-1].At) / usual
	}
	if i > 1 && found[i-1].Kind == 0 && found[i-2].Kind == 0 {
		early = max(early, (found[i].At-found[i-1].At)/(found[i-1].At-found[i-2].At)-0.05)
	}
	switch isUsual := found[i].Kind == 0; {
	case has("PSVT SVTAC"), i == 0 || i == len(found)-1 && !isUsual:
	case isUsual && (early > 0.92 || l.fibrillation == 1 || has("SARRH") && !has("PAC SVARR") && early > 0.8):
		l.class = classes.Normal
	case !isUsual && has("PVC") && !has("PAC") && (early < 0.95 || l.fibrillation == 1):
		l.class = classes.Ventricular
	case early < 0.85 && l.fibrillation != 1 && (has("PAC") && (isUsual || !has("PVC")) || isUsual && has("SVARR")):
		l.class = classes.Supraventricular
	}
	return l
}

// holterLabels takes half a minute to five minutes of one lead or two, with cardiologists' labels.
func holterLabels(from sources) (draws []func(*rand.Rand) labelled) {
	for _, database := range []struct {
		dir   string
		count int
	}{{from.mitdb, 80}, {from.qtdb, 25}} {
		for _, path := range accuracy.Names(database.dir, "atr", from.half) {
			r := must(accuracy.Load(path, ecg.Options{Leads: []string{"#0", "#1"}}))
			s := labelled{strip: strip{signals: r.Signals, leads: r.Leads, rate: r.Rate}}
			for _, b := range accuracy.LabelledBeats(must(accuracy.Annotations(path+".atr")), r.Rate) {
				l := label{class: strings.Index("NSV", b.Class)}
				if b.Fibrillation {
					l.fibrillation = 1
				} else if b.Class == "Q" {
					l.fibrillation = unknown
				}
				s.beats, s.labels = append(s.beats, b.Seconds*r.Rate), append(s.labels, l)
			}
			draws = append(draws, slices.Repeat([]func(*rand.Rand) labelled{func(random *rand.Rand) labelled {
				length := int([]float64{30, 90, 180, 360}[random.IntN(4)] * s.rate)
				start := random.IntN(len(s.signals[0]) - length)
				return s.piece([][]int{{0}, {1}, {0, 1}, {0, 1}, {0, 1}}[random.IntN(5)], start, start+length)
			}}, database.count)...)
		}
	}
	return draws
}
