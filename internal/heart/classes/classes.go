// Package classes tells normal, supraventricular and ventricular beats apart, and finds atrial fibrillation.
//
// Each beat is described as a reader would: how early it comes, the pause after it, its width and likeness to the
// usual beat, and the P wave before it. The same is taken of the mean of all beats of its shape, in which noise has
// cancelled. Small nets, which bench/fit fits, weigh those measures.
package classes

import (
	_ "embed"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/internal/heart/perceptron"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

var (
	//go:embed classes.json
	classFile []byte
	//go:embed fibrillation.json
	fibrillationFile []byte

	// The log odds of each list of nets are averaged. Only bench/fit changes them.
	ClassNets, FibrillationNets = perceptron.MustParse(classFile), perceptron.MustParse(fibrillationFile)
)

// The classes, in the order of the nets' outputs.
const (
	Normal = iota
	Supraventricular
	Ventricular
	Unclassified
)

// Recording is a signal and its beats.
type Recording struct {
	Samples   [][]float64 // in mV, finite and of one length
	Rate      float64
	Beats     []beats.Beat
	Intervals []float64 // seconds before each beat, or NaN
}

// Verdict is what a beat is.
type Verdict struct {
	Class        int
	Fibrillation bool
}

// Judge owns scratch space. The zero value is ready to use, by one goroutine at a time.
type Judge struct {
	Recording
	resampler       dsp.Resampler
	evaluator       perceptron.Evaluator
	grid            linalg.Matrix // a row for each lead, at gridRate
	views           linalg.Matrix // a row for each beat
	shapes          []shape
	lateP           []float64 // the P wave of the usual beats that come latest
	pWeights        []float64 // by lead
	rhythm          []float64 // for each beat, the log odds of fibrillation
	overallInterval float64
	features        linalg.Matrix
	list            []float64
}

// Judge returns a verdict for each beat, newly allocated.
func (j *Judge) Judge(r Recording) []Verdict {
	verdicts := make([]Verdict, len(r.Beats))
	if !j.Load(r) {
		for i := range verdicts {
			verdicts[i].Class = Unclassified
		}
		return verdicts
	}
	logOdds := j.evaluate(ClassNets, j.ClassFeatures(), Ventricular)
	for i, fibrillating := range likeliestRhythm(j.rhythm) {
		odds := []float64{0, logOdds.At(i, 0) + earlyBias, logOdds.At(i, 1)}
		if fibrillating { // no beat is early where none is due
			odds[Supraventricular] = -1
		}
		if verdicts[i] = (Verdict{slices.Index(odds, slices.Max(odds)), fibrillating}); j.isCut(i) || verdicts[i].Class < 0 {
			verdicts[i].Class = Unclassified
		}
	}
	return verdicts
}

// Load readies a recording for its features, and reports whether it has any.
func (j *Judge) Load(r Recording) bool {
	if j.Recording = r; len(r.Beats) == 0 || len(r.Samples) == 0 {
		return false
	}
	j.viewBeats()
	j.averageShapes()
	logOdds := j.evaluate(FibrillationNets, j.FibrillationFeatures(), 1)
	for i := range linalg.Resize(&j.rhythm, len(r.Beats)) {
		j.rhythm[i] = logOdds.Data[i/windowStep]
	}
	return true
}

func (j *Judge) evaluate(nets []perceptron.Net, features linalg.Matrix, outputs int) linalg.Matrix {
	mean := linalg.NewMatrix(features.Rows, outputs)
	for _, net := range nets {
		linalg.AddScaled(mean.Data, mean.Data, 1/float64(len(nets)), j.evaluator.Evaluate(net, features).Data)
	}
	return mean
}

func (j *Judge) isCut(i int) bool {
	edge := cutSeconds * j.Rate
	return j.Beats[i].At < edge || j.Beats[i].At > float64(len(j.Samples[0]))-edge
}
