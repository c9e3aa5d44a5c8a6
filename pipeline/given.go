package pipeline

import (
	"strings"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/format"
)

// FindOptions says how a run with these settings lists and opens its records.
func (s Settings) FindOptions() data.Options {
	return data.Options{
		Labels: s.Labels, LabelsKey: s.LabelsKey,
		InputRate: s.InputRate, InputUnit: s.InputUnit, InputLeads: strings.Join(s.InputLeads, ","),
	}
}

// checkGiven gives the settings for what files do not say their one spelling.
func (s *Settings) checkGiven(note func(setting string, err error)) {
	var err error
	note("input_rate", format.CheckRate(s.InputRate))
	s.InputUnit, err = format.ParseUnit(s.InputUnit)
	note("input_unit", err)
	s.InputLeads, err = format.ParseLeads(s.InputLeads)
	note("input_leads", err)
}
