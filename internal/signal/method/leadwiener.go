package method

import "github.com/ecgpipe/ecgpipe/internal/signal/leadwiener"

// LeadWiener names the Wiener filter across time, frequency and leads.
const LeadWiener = "leadwiener"

var leadWiener = Method{Name: LeadWiener, New: func(setup *Setup) Cleaner {
	var filter leadwiener.Filter
	return func(in *Input) (Output, error) {
		if setup.Model == nil {
			return Output{Samples: filter.Apply(in.Samples, in.Rate, nil, nil)}, nil
		}
		// calibrated has to filter anyway.
		restored, err := setup.restore(in)
		if err != nil {
			return Output{}, err
		}
		return Output{Samples: setup.restorer.Filtered(), Strings: restored.LeadWiener}, nil
	}
}}
