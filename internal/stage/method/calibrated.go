package method

import "github.com/ecgpipe/ecgpipe/restore"

// Calibrated names the regression that "ecgpipe calibrate" fits.
const Calibrated = "calibrated"

var calibrated = Method{Name: Calibrated, NeedsModel: true, TensorsOnly: true, New: func(setup *Setup) Cleaner {
	return func(in *Input) (Output, error) {
		restored, err := setup.restore(in)
		seen := setup.Model.Saw(in.Info.Database, in.Info.Patient, in.Record, in.Key)
		return Output{Strings: restored.Calibrated, InTraining: &seen}, err
	}
}}

// restore applies the model to an input, once.
func (s *Setup) restore(in *Input) (result restore.Result, err error) {
	if in.restored != nil {
		return *in.restored, nil
	}
	if s.restorer == nil {
		if s.restorer, err = restore.New(s.Spec, s.Model); err != nil {
			return result, err
		}
	}
	result, err = s.restorer.Restore(restore.Signal{Rate: in.Rate, Leads: in.Leads, Samples: in.Samples}, in.Strings)
	if err == nil {
		in.restored = &result
	}
	return result, err
}
