// Package memory tells how much memory this process can hope to use.
package memory

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

// Limit returns the machine's memory in bytes, or less where a container, Slurm
// or ulimit sets a cap. Where none is known, nothing is ruled out.
var Limit = sync.OnceValue(func() int64 {
	limit := uint64(math.MaxInt)
	for _, provider := range []memlimit.Provider{memlimit.FromSystem, memlimit.FromCgroup} {
		if bytes, err := provider(); err == nil && bytes > 0 {
			limit = min(limit, bytes)
		}
	}
	return int64(min(limit, underUlimit()))
})

// ErrTooLittle matches the errors of Require.
var ErrTooLittle = errors.New("too little memory")

type shortage string

func (s shortage) Error() string { return string(s) }
func (s shortage) Unwrap() error { return ErrTooLittle }

// Require returns an error that names the need if it is over the limit.
func Require(what string, bytes float64) error {
	if limit := float64(Limit()); bytes > limit {
		return shortage(fmt.Sprintf("%s needs about %s of memory, and there is %s", what, text.Bytes(bytes),
			text.Bytes(limit)))
	}
	return nil
}
