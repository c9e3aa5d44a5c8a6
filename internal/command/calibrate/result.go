package calibrate

import (
	"context"
	"fmt"
	"io"

	"github.com/ecgpipe/ecgpipe/internal/restore/calibration"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/stage/method"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/score"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// fewPatients is the number below which a model is unlikely to suit others.
const fewPatients = 20

// Result is a model, with what became of the records and how it scores.
type Result struct {
	Model                     *calibration.Model
	Patients, Skipped, Failed int

	Folds, Scored  int          // 0 if there is only one patient
	Whole, Windows *score.Board // of records whose patient the model had not seen
}

// crossValidate scores each fold's records with a model fitted to the other folds.
func (c *collection) crossValidate(ctx context.Context, config Config) error {
	settings := config.Settings
	settings.Methods = []string{method.LeadWiener, method.Calibrated}
	c.Whole, c.Windows = score.NewBoard(settings, layout.Whole), score.NewBoard(settings, layout.Windows)
	if c.Patients < 2 {
		return nil
	}
	c.Folds = min(c.Patients, mostFolds)
	for fold, studies := range c.scored[:c.Folds] {
		model := *c.Model
		if err := model.Fit(c.sumsWithout(fold)); err != nil {
			return err
		}
		for _, s := range studies {
			if err := c.score(s, &model, settings.SNRs); err != nil {
				return err
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (r *Result) score(s *study, model *calibration.Model, snrs []float64) error {
	var whole, windows []output.Tensor
	add := func(method string, snr *float64, t tensorize.Tensors) {
		whole = append(whole, output.Tensor{Method: method, SNR: snr, Values: t.Whole.Data()})
		windows = append(windows, output.Tensor{Method: method, SNR: snr, Values: t.Windows.Data()})
	}
	add(output.NoMethod, nil, s.clean)
	for i, t := range s.trials {
		calibrated, err := model.Predict(t.view)
		if err != nil {
			return err
		}
		add(output.NoMethod, &snrs[i], t.noisy)
		add(method.LeadWiener, &snrs[i], t.filtered)
		add(method.Calibrated, &snrs[i], calibrated)
	}
	r.Whole.Add(whole)
	r.Windows.Add(windows)
	r.Scored++
	return nil
}

// Print writes what was fitted and its scores.
func (r *Result) Print(w io.Writer) {
	m := r.Model
	fmt.Fprintf(w, "Fitted to %s of %s at %s Hz, with noise %s; %d skipped, %d failed.\n",
		text.Count(m.Records, "record"), text.Count(r.Patients, "patient"), text.Number(m.Rate), text.Printable(m.Noise),
		r.Skipped, r.Failed)
	if r.Patients < fewPatients {
		fmt.Fprintf(w, "With under %d patients the model may not suit others.\n", fewPatients)
	}
	if r.Scored == 0 {
		fmt.Fprintln(w, "There are no scores: cross-validation needs records of two patients or more.")
		return
	}
	fmt.Fprintf(w, "Scores are of %s, from %d-fold cross-validation by patient.\n", text.Count(r.Scored, "record"),
		r.Folds)
	r.Whole.Print(w, layout.Whole)
	r.Windows.Print(w, layout.Windows)
}
