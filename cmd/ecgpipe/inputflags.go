package main

import (
	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/internal/format"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

// addInputFlags adds the flags that supply what a file does not say.
func addInputFlags(cmd *cobra.Command, s *pipeline.Settings) {
	numberFlag(cmd, &s.InputRate, "input-rate", "HZ", bounds{format.LowestRate, format.HighestRate},
		"sampling rate of files that give none")
	checkedFlag(cmd, "input-unit", "mV|uV|V", "", "unit of files that give none", func(value string) (err error) {
		s.InputUnit, err = format.ParseUnit(value)
		return err
	}, "mV", "uV", "V")
	checkedFlag(cmd, "input-leads", "LIST", "", "leads of files that name none, in the file's order",
		func(value string) (err error) {
			s.InputLeads, err = format.ParseLeads(splitList(value))
			return err
		})
}
