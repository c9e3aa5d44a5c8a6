// Package version names this build of the program.
package version

import (
	"runtime/debug"
	"sync"
)

const release = "0.3.0"

// String returns the release, with the commit where the build recorded one.
func String() string { return name() }

// Every record's stamp asks, and the build's description is long.
var name = sync.OnceValue(func() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return release + "+" + setting.Value[:min(12, len(setting.Value))]
			}
		}
	}
	return release
})
