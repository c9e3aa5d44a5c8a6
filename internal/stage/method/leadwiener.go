package method

// LeadWiener names the Wiener filter across time, frequency and leads.
const LeadWiener = "leadwiener"

var leadWiener = Method{Name: LeadWiener, New: func(setup *Setup) Cleaner { return setup.leadWiener }}

// leadWiener filters an input once, whichever methods ask.
func (s *Setup) leadWiener(in *Input) (Output, error) {
	if s.Model == nil {
		if in.filtered == nil {
			s.filter.Spare = &s.spare
			in.filtered = s.filter.Apply(in.Samples, in.Rate, nil, nil)
		}
		return Output{Samples: in.filtered}, nil
	}
	// calibrated has to filter anyway.
	restored, err := s.restore(in)
	if err != nil {
		return Output{}, err
	}
	return Output{Samples: s.restorer.Filtered(), Strings: restored.LeadWiener}, nil
}
