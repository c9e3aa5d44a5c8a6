package method

import "github.com/ecgpipe/ecgpipe/internal/restore/robust"

// Robust names the method for real noise.
const Robust = "robust"

var robustMethod = Method{Name: Robust, New: func(setup *Setup) Cleaner {
	var filter robust.Filter
	filter.Share(&setup.spare)
	return func(in *Input) (out Output, err error) {
		out.Samples = filter.ApplyBeside(in.Heart, func() [][]float64 {
			var white Output
			white, err = setup.leadWiener(in)
			return white.Samples
		})
		return out, err
	}
}}
