package calibration

import (
	"path/filepath"
	"strings"

	"github.com/ecgpipe/ecgpipe/noise"
)

// NoiseName words a kind of noise as a model notes it:
// "white", "record:em" or "mix:nstdb at electrodes"; at is empty for noise at the leads.
// It drops folders, since a model may be passed on and they are private.
func NoiseName(source noise.Source, at string) string {
	name := source.String()
	if kind, path, recorded := strings.Cut(name, ":"); recorded {
		if absolute, err := filepath.Abs(path); err == nil {
			path = absolute // "." has no name of its own
		}
		name = kind + ":" + filepath.Base(path)
	}
	if at != "" {
		name += " at " + at
	}
	return name
}
