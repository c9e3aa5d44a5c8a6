package text

import (
	"runtime/debug"
	"sync"
)

const release = "0.3.0"

// ProgramVersion returns the release, with the commit where the build recorded one.
func ProgramVersion() string { return programVersion() }

// Every record's stamp asks, and the build's description is long.
var programVersion = sync.OnceValue(func() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return release + "+" + setting.Value[:min(12, len(setting.Value))]
			}
		}
	}
	return release
})
