package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

// addSpanFlags adds the flags that say how long spans are, and how many a record gives.
func addSpanFlags(cmd *cobra.Command, s *pipeline.Settings) {
	addSecondsFlag(cmd, s)
	numberFlag(cmd, &s.Every, "every", "SECONDS", bounds{0.001, 1e9},
		"make a record, NAME@START, of each span that starts this long after the last")
}

func addSecondsFlag(cmd *cobra.Command, s *pipeline.Settings) {
	shown := "all"
	if s.Seconds > 0 {
		shown = text.Number(s.Seconds)
	}
	checkedFlag(cmd, "seconds", "SECONDS", shown, "length of the span, or all", func(value string) error {
		if strings.EqualFold(value, "all") {
			s.Seconds = 0
		} else if err := parseNumber(&s.Seconds, value, bounds{2, 1e9}); err != nil {
			return fmt.Errorf("%w, or all", err)
		}
		return nil
	}, "all")
}
