// Package calibrate fits the calibrated method to clean records, and scores it
// by cross-validation over patients. It uses all cores and bounded memory, and
// its result does not depend on the number of workers.
package calibrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/restore/calibration"
	"github.com/ecgpipe/ecgpipe/internal/stage/intake"
	"github.com/ecgpipe/ecgpipe/internal/sys/pool"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/progress"
	"github.com/ecgpipe/ecgpipe/noise"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

const (
	mostFolds = 10
	// A small cohort gets more draws of noise a record, up to a total of about enoughDraws.
	leastDraws, mostDraws, enoughDraws = 1, 10, 10_000
	// Scoring keeps its records in memory, so it takes a sample of about this many bytes.
	scoredBytes = 128 << 20
	leastScored = 2 * mostFolds
)

// MostEpsilons bounds the memory of a fit, which grows with their square.
const MostEpsilons = 16

// Config says what to fit.
type Config struct {
	Settings pipeline.Settings // those that shape the signal, and the SNRs to score at
	Workers  int
	Messages io.Writer          // for warnings and progress
	Quiet    bool               // no progress
	Explain  func(error) string // words a record's error; nil keeps its own words
}

type job struct {
	Config
	reader intake.Reader
	noise  noise.Source
	draws  int
}

type patient struct{ database, id string }

// collection gathers the studies, in the order of their records.
type collection struct {
	Result
	firstID   string
	dealt     int // patients that have started a fold's turn; a copy of a recording follows the first
	folds     [mostFolds]calibration.Sums
	foldOf    map[patient]int
	foldOfKey map[string]int
	scored    [mostFolds][]*study
}

// Fit trains a model on the entries. A record that fails is reported and left out.
func Fit(ctx context.Context, entries []data.Entry, config Config) (*Result, error) {
	s := config.Settings
	j := &job{Config: config, draws: min(max(enoughDraws/max(len(entries), 1), leastDraws), mostDraws)}
	j.reader.Held, j.reader.Cleaners = scoredBytes, 1
	var err error
	if j.reader.Options, err = s.LoadOptions(); err != nil {
		return nil, err
	}
	if j.noise, err = noise.Parse(s.Noise); err != nil {
		return nil, err
	}
	c := &collection{foldOf: map[patient]int{}, foldOfKey: map[string]int{}}
	c.Model = &calibration.Model{
		Leads: s.Leads, Epsilons: s.Epsilons, Filter: s.Filter, Windows: s.Windows,
		Noise: calibration.NoiseName(j.noise, s.NoiseAt), NoiseDigest: j.noise.Digest(),
		Seed: s.Seed, Patients: map[string][]string{},
	}
	if err := j.studyAll(ctx, entries, c); err != nil {
		return nil, err
	}
	if c.Model.Records == 0 {
		return nil, fmt.Errorf("no record could be used (%d failed, %d skipped)", c.Failed, c.Skipped)
	}
	c.Model.Seconds = math.Round(10*c.Model.Seconds/float64(c.Model.Records)) / 10
	c.Patients, c.Model.Recordings = len(c.foldOf), slices.Sorted(maps.Keys(c.foldOfKey))
	for _, patients := range c.Model.Patients {
		slices.Sort(patients)
	}
	if err := c.Model.Fit(c.sumsWithout(-1)); err != nil {
		return nil, err
	}
	return &c.Result, c.crossValidate(ctx, config)
}

// scoredEvery returns the step between the records that are scored.
func (j *job) scoredEvery(records int) int {
	s := j.Settings
	// A lead and window holds about five sets of features at each SNR.
	each := 8 * len(s.SNRs) * len(s.Leads) * (1 + s.Windows) * (5*6*len(s.Epsilons) + 40)
	most := max(scoredBytes/max(each, 1), leastScored)
	return (records + most - 1) / most
}

// studyAll studies the entries on all workers, and collects them in order.
func (j *job) studyAll(ctx context.Context, entries []data.Entry, c *collection) error {
	workers := pool.New(j.Workers, func() (*worker, error) { return newWorker(j) })
	places, step := make([]int, len(entries)), j.scoredEvery(len(entries))
	for i := range places {
		places[i] = i
	}
	meter := progress.New(j.Messages, len(entries), "records")
	report := meter.Println
	if j.Quiet {
		meter, report = progress.New(io.Discard, len(entries), "records"), func(line string) {
			fmt.Fprintln(j.Messages, line)
		}
	}
	defer meter.Close()
	work := func(ctx context.Context, i int) *study { return j.study(ctx, workers, entries[i], i%step == 0) }
	return pool.Each(ctx, j.Workers, places, work, func(s *study) error {
		defer meter.Add(1)
		if s.err != nil && j.Explain != nil && !intake.IsSkip(s.err) {
			s.err = errors.New(j.Explain(s.err))
		}
		return c.add(s, func(message string) { report(text.Printable(s.id + ": " + strings.TrimPrefix(message, s.id+": "))) })
	})
}

func (c *collection) add(s *study, report func(message string)) error {
	for _, warning := range s.warnings {
		report(warning)
	}
	switch {
	case intake.IsSkip(s.err):
		c.Skipped++
	case s.err != nil:
		c.Failed++
	default:
		return c.learn(s)
	}
	report(s.err.Error())
	return nil
}

func (c *collection) learn(s *study) error {
	m := c.Model
	switch {
	case m.Records == 0:
		m.Rate, m.Band, c.firstID = s.rate, s.band, s.id
	case s.rate != m.Rate:
		return fmt.Errorf("%s has %s Hz and %s has %s Hz, but features do not compare across rates; choose one with --rate",
			c.firstID, text.Number(m.Rate), s.id, text.Number(s.rate))
	}
	m.Records++
	m.Seconds += s.seconds

	who := patient{s.info.Database, calibration.PatientID(s.info.Database, cmp.Or(s.info.Patient, s.id))}
	fold, known := c.foldOf[who]
	copyFold, copied := c.foldOfKey[s.key]
	if !known {
		if fold = copyFold; !copied {
			fold, c.dealt = c.dealt%mostFolds, c.dealt+1
		}
		c.foldOf[who] = fold
		m.Patients[who.database] = append(m.Patients[who.database], who.id)
	}
	if copied {
		fold = copyFold
	} else if s.key != "" {
		c.foldOfKey[s.key] = fold
	}
	c.folds[fold].Add(&s.lesson)
	if s.trials != nil {
		c.scored[fold] = append(c.scored[fold], &study{clean: s.clean, trials: s.trials})
	}
	return nil
}

// sumsWithout returns the lessons of all folds but one.
func (c *collection) sumsWithout(left int) *calibration.Sums {
	var sums calibration.Sums
	for fold := range c.folds {
		if fold != left {
			sums.Merge(&c.folds[fold])
		}
	}
	return &sums
}
