// Package sys names this build of the program. The packages below it deal with the system that it runs on.
package sys

import (
	"runtime/debug"
	"sync"
)

const release = "0.3.0"

// Version returns the release, with the commit where the build recorded one.
func Version() string { return name() }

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
