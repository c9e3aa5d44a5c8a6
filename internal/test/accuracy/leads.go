package accuracy

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
)

// Loader reads a recording of the twelve standard leads.
type Loader func() (*ecg.Recording, error)

// Loaders returns one for each record.
func Loaders(records []Resting) (loaders []Loader) {
	for _, r := range records {
		loaders = append(loaders, r.Load)
	}
	return loaders
}

// FirstSeconds returns a loader for the first ten seconds of each WFDB record in a folder, or in its subfolders.
func FirstSeconds(dir string) (loaders []Loader) {
	for _, path := range slices.Concat(Names(dir, "hea", Both), Names(filepath.Join(dir, "*"), "hea", Both)) {
		loaders = append(loaders, func() (*ecg.Recording, error) { return Load(path, ecg.Options{Seconds: 10}) })
	}
	return loaders
}

// Noises are recordings of the MIT-BIH Noise Stress Test Database, which hold no heart.
type Noises struct{ Motion, Muscle *ecg.Recording }

// ReadNoises reads ma, and of em the first 15 minutes for Tuning, or else the rest.
func ReadNoises(dir string, half Half) (n Noises, err error) {
	opts := ecg.Options{Leads: []string{"#0", "#1"}, Seconds: 900}
	if n.Muscle, err = Load(filepath.Join(dir, "ma"), opts); err != nil {
		return n, err
	}
	if half != Tuning {
		opts.Start = 900
	}
	n.Motion, err = Load(filepath.Join(dir, "em"), opts)
	return n, err
}

// draw returns white noise, em, ma or their sum, by kind, of unit variance.
func (n Noises) draw(random *rand.Rand, kind, length int, rate float64) ([]float64, error) {
	sum := make([]float64, length)
	for part, source := range []*ecg.Recording{nil, n.Motion, n.Muscle} {
		if kind != part && kind != 3 {
			continue
		}
		x := make([]float64, length)
		for i := range x {
			x[i] = random.NormFloat64()
		}
		if source != nil {
			all, span := source.Signals[random.IntN(2)], int((float64(length)/rate+1)*source.Rate)
			var err error
			if x, err = ecg.Resample(all[random.IntN(len(all)-span):][:span], source.Rate, rate); err != nil {
				return nil, err
			}
		}
		mean, deviation := stat.MeanStdDev(x[:length], nil)
		for i := range sum {
			sum[i] += (x[i] - mean) / deviation
		}
	}
	deviation := stat.StdDev(sum, nil)
	for i := range sum {
		sum[i] /= deviation
	}
	return sum, nil
}

// Naming scores the bad leads of ECGs as recorded, and with one chest lead replaced by noise.
type Naming struct {
	Replaced    Share    // replaced leads that are named
	Others      Share    // leads beside them that are named
	Leads, ECGs Share    // as recorded: leads that are named, and ECGs with any
	Moved       Share    // ECGs in which another lead's median beat moves by over 0.05 mV rms
	Cases       []string // what is named as recorded
}

func (n Naming) String() string {
	return fmt.Sprintf("replaced leads named %v, others %v, another moved in %v; as recorded, leads %v in ECGs %v",
		n.Replaced, n.Others, n.Moved, n.Leads, n.ECGs)
}

// NameBadLeads replaces a chest lead of each ECG by one of four noises in turn, of 0.05 to 2 mV rms.
func NameBadLeads(records []Loader, noises Noises) (n Naming, err error) {
	type outcome struct {
		name          string
		lead          int
		before, after []int
		moved         bool
	}
	places := make([]int, len(records))
	for i := range places {
		places[i] = i
	}
	outcomes, err := Each(places, func(i int) (outcome, error) {
		r, err := records[i]()
		if err != nil {
			return outcome{}, err
		}
		random, spoilt := rand.New(rand.NewPCG(1, uint64(i))), *r
		lead, size := 6+random.IntN(6), 0.05*math.Pow(40, random.Float64())
		spoilt.Signals = slices.Clone(r.Signals)
		if spoilt.Signals[lead], err = noises.draw(random, i%4, len(r.Signals[0]), r.Rate); err != nil {
			return outcome{}, err
		}
		for k := range spoilt.Signals[lead] {
			spoilt.Signals[lead][k] *= size
		}
		before, after := heart.Analyse(r), heart.Analyse(&spoilt)
		return outcome{r.Name, lead, before.BadLeads(), after.BadLeads(), moved(before.Median(), after.Median(), lead)}, nil
	})
	for _, o := range outcomes {
		for lead := range 12 {
			if n.Leads.Add(slices.Contains(o.before, lead)); lead == o.lead {
				n.Replaced.Add(slices.Contains(o.after, lead))
			} else {
				n.Others.Add(slices.Contains(o.after, lead))
			}
		}
		n.Moved.Add(o.moved)
		if n.ECGs.Add(o.before != nil); o.before != nil {
			n.Cases = append(n.Cases, fmt.Sprint(o.name, o.before))
		}
	}
	return n, err
}

// moved compares all leads but one, at the best shift in time, since the beat's centre is that of all leads.
func moved(before, after *heart.Median, but int) bool {
	const most, reach = 0.05, 30 // mV; points
	for ms := range 61 {
		shift, worst := float64((ms+1)/2*(1-ms%2*2))/1000, 0.0
		for lead, x := range before.Leads {
			squares := 0.0
			for p := -reach; p < reach && lead != but; p++ {
				if d := x[heart.MedianCentre+p] - after.At(lead, float64(p)/heart.MedianRate+shift); !math.IsNaN(d) {
					squares += d * d / (2 * reach)
				}
			}
			worst = max(worst, squares)
		}
		if worst < most*most {
			return false
		}
	}
	return true
}

// ExchangeArms returns twelve standard leads, or the first six, as they are with the arms' electrodes exchanged.
func ExchangeArms(r *ecg.Recording) *ecg.Recording {
	exchanged, x := *r, slices.Clone(r.Signals)
	x[0], x[1], x[2], x[3], x[4] = slices.Clone(x[0]), x[2], x[1], x[4], x[3]
	for i := range x[0] {
		x[0][i] = -x[0][i]
	}
	exchanged.Signals = x
	return &exchanged
}

// Spans cuts a recording into pieces of so many seconds, and drops the rest.
func Spans(r *ecg.Recording, seconds float64) (spans []*ecg.Recording) {
	for from, step := 0, int(seconds*r.Rate); from+step <= len(r.Signals[0]); from += step {
		span := &ecg.Recording{Name: r.Name, Rate: r.Rate, Leads: r.Leads}
		for _, x := range r.Signals {
			span.Signals = append(span.Signals, x[from:from+step])
		}
		spans = append(spans, span)
	}
	return spans
}

func anyReadable(a *heart.Analysis, second int) bool {
	for lead := range a.Recording().Signals {
		if a.Readable(lead, second) {
			return true
		}
	}
	return false
}

// ReadableSeconds counts those in which any lead is readable, when a recording is analysed in spans.
func ReadableSeconds(r *ecg.Recording, seconds float64) (readable Share) {
	for _, span := range Spans(r, seconds) {
		a := heart.Analyse(span)
		for s := range int(seconds) {
			readable.Add(anyReadable(a, s))
		}
	}
	return readable
}

// LostBeats counts the labelled beats of a folder's records that lie in seconds with no readable lead.
// It analyses so many seconds from each record's start, in spans.
func LostBeats(dir string, leads []string, seconds, span float64) (lost Share, err error) {
	shares, err := Each(Names(dir, "atr", Both), func(path string) (lost Share, err error) {
		r, err := Load(path, ecg.Options{Leads: leads, Seconds: seconds})
		if err != nil {
			return lost, err
		}
		var analyses []*heart.Analysis
		for _, piece := range Spans(r, span) {
			analyses = append(analyses, heart.Analyse(piece))
		}
		labels, err := Annotations(path + ".atr")
		for _, label := range labels {
			at := float64(label.Sample) / r.Rate
			if i := int(at / span); label.IsBeat() && i < len(analyses) {
				lost.Add(!anyReadable(analyses[i], int(at-float64(i)*span)))
			}
		}
		return lost, err
	})
	for _, s := range shares {
		lost.Count, lost.Of = lost.Count+s.Count, lost.Of+s.Of
	}
	return lost, err
}
