package method

import "github.com/ecgpipe/ecgpipe/internal/signal/robust"

var robustMethod = Method{Name: "robust", New: func(*Setup) Cleaner {
	var filter robust.Filter
	return func(in *Input) (Output, error) {
		return Output{Samples: filter.Apply(in.Samples, in.Rate, in.Leads)}, nil
	}
}}
