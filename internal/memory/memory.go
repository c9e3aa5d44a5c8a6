// Package memory tells how much memory this process can hope to use.
package memory

import (
	"math"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// Limit returns the machine's memory in bytes, or less where a container or
// Slurm sets a limit. Where neither is known, nothing is ruled out.
func Limit() int64 {
	limit := uint64(math.MaxInt)
	for _, provider := range []memlimit.Provider{memlimit.FromSystem, memlimit.FromCgroup} {
		if bytes, err := provider(); err == nil && bytes > 0 {
			limit = min(limit, bytes)
		}
	}
	return int64(limit)
}
