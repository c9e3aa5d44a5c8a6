package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/internal/command/export"
)

func (f *exportFlags) addTableFlags(cmd *cobra.Command) {
	f.Window = export.DefaultWindow
	checkedFlag(cmd, "table", "NAME", "", "export the rows of a table that 'run --tables' wrote, and no tensors",
		func(value string) error {
			if f.Table = strings.ToLower(strings.TrimSpace(value)); f.Table == "" || strings.Contains(value, ",") {
				return errors.New("want one table, such as beats or episodes")
			}
			return nil
		}, export.Beats, "episodes")
	checkedFlag(cmd, "window", "BEFORE,AFTER", fmt.Sprintf("%g,%g", f.Window.Before, f.Window.After),
		"seconds of samples around each beat's R peak, or none", f.setWindow, "none")
	numberFlag(cmd, &f.Window.Rate, "window-rate", "HZ", bounds{10, 10000},
		"the windows' sampling rate (default: the highest of the run's records)")
	cmd.Flags().StringArrayVar(&f.Recordings, "recordings", nil, "the `PATH` of the beats' recordings, if they have moved")
}

func (f *exportFlags) setWindow(value string) error {
	if strings.EqualFold(value, "none") {
		f.Window.Before, f.Window.After = 0, 0
		return nil
	}
	before, after, _ := strings.Cut(value, ",")
	var errBefore, errAfter error
	f.Window.Before, errBefore = bounds{0, export.LongestReach}.parse(strings.TrimSpace(before))
	f.Window.After, errAfter = bounds{0, export.LongestReach}.parse(strings.TrimSpace(after))
	if errBefore != nil || errAfter != nil || f.Window.Before+f.Window.After == 0 {
		return fmt.Errorf("want the seconds before and after the R peak, each up to %d, such as 0.25,0.45; or none",
			export.LongestReach)
	}
	return nil
}

// checkTableFlags refuses flags that would have no effect.
func (f *exportFlags) checkTableFlags(cmd *cobra.Command) error {
	hasWindows := f.HasWindows()
	for _, rule := range []struct {
		flags  []string
		broken bool
		why    string
	}{
		{[]string{"layout", "method", "snr", "allow-oracle"}, f.Table != "", "chooses tensors, and --table exports none"},
		{[]string{"window"}, f.Table != export.Beats, "needs --table beats"},
		{[]string{"window-rate", "recordings"}, !hasWindows, "applies to the windows of --table beats"},
		{[]string{"tensor-column", "fixed-shape-tensor", "float32"}, f.Table != "" && !hasWindows,
			"applies to tensors and to beats' windows, and this export has neither"},
	} {
		for _, name := range rule.flags {
			if rule.broken && cmd.Flags().Changed(name) {
				return usageErrorf("--%s %s", name, rule.why)
			}
		}
	}
	return nil
}
